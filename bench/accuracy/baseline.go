package main

import (
	"math"
	"slices"
	"sort"
)

// A baseline forecasts from a series' past alone, whose last point is the origin.
// Unlike those of the backtest command, these forget nothing, and favour plainness
// over speed.
type baseline func(past []point, lead int, perYear float64) quantiles

func (b baseline) forecast(set *dataSet, cases []scoredCase) forecasts {
	made := forecasts{}
	for _, c := range cases {
		points := set.series[c.series].points
		seen := sort.Search(len(points), func(i int) bool { return points[i].period > c.origin })
		made[c.question] = b(points[:seen], c.lead, set.perYear)
	}
	return made
}

// persistence is the last value plus the quantiles of the past changes over this
// lead, each taken both up and down.
func persistence(past []point, lead int, _ float64) quantiles {
	var changes []float64
	for i, from := range past {
		for _, to := range past[i+1 : min(i+1+lead, len(past))] {
			if to.period-from.period == lead {
				changes = append(changes, to.value-from.value, from.value-to.value)
			}
		}
	}
	q := sampleQuantiles(changes)
	for i := range q {
		q[i] = max(0, past[len(past)-1].value+q[i])
	}
	return q
}

// climatology is the quantiles of past values at the target's time of year, or of
// all past values if those are too few.
func climatology(past []point, lead int, perYear float64) quantiles {
	const fewest = 3
	// The reach either side is two weeks, to the nearest period and at least one.
	reach := max(1, math.Round(perYear*2/52))
	target := past[len(past)-1].period + lead
	var all, inSeason []float64
	for _, p := range past {
		all = append(all, p.value)
		offSeason := math.Remainder(float64(target-p.period), perYear)
		if math.Abs(math.Round(offSeason)) <= reach {
			inSeason = append(inSeason, p.value)
		}
	}
	if len(inSeason) < fewest {
		return sampleQuantiles(all)
	}
	return sampleQuantiles(inSeason)
}

// sampleQuantiles sorts the values, and interpolates between them as R does by
// default. With no values the quantiles are 0.
func sampleQuantiles(values []float64) quantiles {
	var q quantiles
	if len(values) == 0 {
		return q
	}
	slices.Sort(values)
	for i, p := range probabilities {
		whole, fraction := math.Modf(p * float64(len(values)-1))
		below := int(whole)
		above := min(below+1, len(values)-1)
		q[i] = values[below] + fraction*(values[above]-values[below])
	}
	return q
}
