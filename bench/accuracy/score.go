package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/model/score"
)

// Every forecaster gives the median and three central intervals, at four leads.
const leads = 4

var (
	levels        = []float64{0.5, 0.8, 0.95}
	probabilities = quantiles{0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975}
)

// quantiles holds a forecast of ln(1 + rate), at the probabilities.
type quantiles [7]float64

// question is what a forecast answers: a series, by its index in the data set,
// some periods on from an origin.
type question struct{ series, origin, lead int }

type forecasts map[question]quantiles

// scoredCase is a question with the value that was then counted.
type scoredCase struct {
	question
	truth float64
}

// cases returns the questions whose origin and target were both counted, and
// whose origin, given as an index into the series' points, is chosen.
func (d *dataSet) cases(chosen func(s series, origin int) bool) []scoredCase {
	var cases []scoredCase
	for index, s := range d.series {
		for i, origin := range s.points {
			if !chosen(s, i) {
				continue
			}
			for _, target := range s.points[i+1:] {
				lead := target.period - origin.period
				if lead > d.cfg.Leads {
					break
				}
				cases = append(cases, scoredCase{question{index, origin.period, lead}, target.value})
			}
		}
	}
	return cases
}

// scores holds means over cases.
type scores struct {
	// wis is the weighted interval score.
	wis float64
	// in80 and in95 are the shares within those intervals, bounds included.
	in80, in95 float64
	// above95 is the share above the 95% interval.
	above95 float64
}

// score fails unless every case has a sound forecast, so that no forecaster
// gains by passing over the hard ones.
func (d *dataSet) score(cases []scoredCase, made forecasts) (scores, error) {
	if len(cases) == 0 {
		return scores{}, errors.New("no series is long enough to score")
	}
	var sum scores
	for _, c := range cases {
		q, found := made[c.question]
		if !found || !q.sound() {
			s := d.series[c.series]
			return scores{}, fmt.Errorf("the forecast of %q at %s from period %d, lead %d, is missing or unsound: %v",
				s.species, s.siteID, c.origin, c.lead, q)
		}
		sum.wis += score.WeightedInterval(probabilities[:], q[:], c.truth)
		if within(c.truth, q[1], q[5]) {
			sum.in80++
		}
		if within(c.truth, q[0], q[6]) {
			sum.in95++
		} else if c.truth > q[6] {
			sum.above95++
		}
	}
	n := float64(len(cases))
	return scores{sum.wis / n, sum.in80 / n, sum.in95 / n, sum.above95 / n}, nil
}

// sound reports whether the quantiles are finite, ascending and not negative.
// NaN sorts first, and so fails one of the first two tests.
func (q quantiles) sound() bool {
	return q[0] >= 0 && slices.IsSorted(q[:]) && !math.IsInf(q[len(q)-1], 0)
}

func within(value, lower, upper float64) bool {
	const rounding = 1e-9
	return lower-rounding <= value && value <= upper+rounding
}
