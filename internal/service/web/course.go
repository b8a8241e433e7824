package web

import (
	"cmp"
	"math"
	"slices"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/online"
)

// A course is one species' part of a forecast.
type course struct {
	// Observed has only its Species if the message was cut to fit.
	online.Observed
	Ahead []online.Prediction
	// Unit is the one in which people are told of its rates.
	Unit alerts.Unit
}

// courses splits a forecast by species, the leading one first.
func courses(f *online.Forecast) []course {
	list := make([]course, 0, len(f.Observed))
	for rest := f.Forecasts; len(rest) > 0; {
		species := rest[0].Species
		n := 1
		for n < len(rest) && rest[n].Species == species {
			n++
		}
		c := course{Observed: online.Observed{Species: species}, Ahead: rest[:n], Unit: f.UnitOf(species)}
		if at := slices.IndexFunc(f.Observed, func(o online.Observed) bool { return o.Species == species }); at >= 0 {
			c.Observed = f.Observed[at]
		}
		list = append(list, c)
		rest = rest[n:]
	}
	slices.SortStableFunc(list, func(a, b course) int {
		return cmp.Or(cmp.Compare(chance(b.most(chance)), chance(a.most(chance))), cmp.Compare(b.peak(), a.peak()))
	})
	return list
}

// chance is that of passing the threshold, or -1 where there is none or nothing is trapped.
func chance(p online.Prediction) float64 {
	if p.Exceedance == nil || p.OutOfSeason() {
		return -1
	}
	return *p.Exceedance
}

// Risk returns the period in which the threshold is likeliest to be passed, or
// nil for a species with no threshold.
func (c course) Risk() *risk {
	p := c.most(chance)
	if chance(p) < 0 {
		return nil
	}
	return &risk{p.Start, c.ThresholdIn(p), *p.Exceedance}
}

// ThresholdIn returns the rate that a prediction's exceedance is the chance of passing, or nil.
func (c course) ThresholdIn(p online.Prediction) *float64 {
	if p.Exceedance == nil {
		return nil
	}
	return cmp.Or(p.Threshold, c.Threshold)
}

func (c course) peak() float64 {
	return c.most(func(p online.Prediction) float64 { return p.Median }).Median
}

// turning returns the period whose median is farthest from the last count.
func (c course) turning() online.Prediction {
	return c.most(func(p online.Prediction) float64 { return math.Abs(change(c.Rate, p.Median)) })
}

// most returns the prediction for which a measure is greatest, of those in season if any is.
func (c course) most(measure func(online.Prediction) float64) online.Prediction {
	return slices.MaxFunc(c.Ahead, func(a, b online.Prediction) int {
		return cmp.Or(trueFirst(a.OutOfSeason(), b.OutOfSeason()), cmp.Compare(measure(a), measure(b)))
	})
}

// change is the log of a ratio of rates, damped where both are next to nothing.
func change(from, to float64) float64 { return math.Log((to + 0.2) / (from + 0.2)) }

// trend calls a change of less than 30% steady.
func trend(from, to float64) string {
	switch by := change(from, to); {
	case by > math.Log(1.3):
		return "rising"
	case by < -math.Log(1.3):
		return "falling"
	default:
		return "steady"
	}
}

// Usual returns the first period's usual interval.
func (c course) Usual() online.Interval { return usualInterval(c.Ahead[0].Intervals) }

// usualInterval returns the interval to show where only one fits: that nearest to 80%.
func usualInterval(intervals []online.Interval) online.Interval {
	if len(intervals) == 0 {
		return online.Interval{}
	}
	return slices.MinFunc(intervals, func(a, b online.Interval) int {
		return cmp.Compare(math.Abs(a.Level-0.8), math.Abs(b.Level-0.8))
	})
}
