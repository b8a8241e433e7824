package analysis

import (
	"fmt"
	"math"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/models/series"
)

// lacks says why a series cannot be modelled, if it cannot.
func (v *variable) lacks(isSpecies bool) string {
	n := series.Count(v.x)
	size := 0.0 // of the largest value, beside which some variance is only rounding
	for _, value := range v.values {
		if !math.IsNaN(value) {
			size = max(size, math.Abs(value))
		}
	}
	c, pairs := series.Covariances(v.x, v.x, 1)
	switch {
	case n < leastValues && n < series.Count(v.values):
		return fmt.Sprintf("needs at least %d periods left after differencing, and has %d", leastValues, n)
	case n < leastValues:
		return fmt.Sprintf("needs at least %d periods with a value, and has %d", leastValues, n)
	case isSpecies && v.caught < leastCatches:
		return fmt.Sprintf("needs a catch in at least %d periods, and has one in %d", leastCatches, v.caught)
	case math.Sqrt(c[0]) <= 1e-10*size:
		return "is constant as prepared, and needs to vary"
	case pairs[1] < leastPairs:
		v.scattered = true
		return fmt.Sprintf("needs values in at least %d pairs of successive periods, and has %d; a longer --step may give them", leastPairs, pairs[1])
	}
	return ""
}

// longerStep returns the least multiple of the step, up to six, at which a
// scattered series would have periods enough and three in five would follow
// another. The series starts at the period first.
func (a *Analyzer) longerStep(values []float64, first int) (config.Step, bool) {
	for times := 2; times <= 6; times++ {
		periods, pairs := 0, 0
		last := math.MinInt
		for t, v := range values {
			period := int(math.Floor(float64(first+t) / float64(times)))
			if math.IsNaN(v) || period == last {
				continue
			}
			periods++
			if period == last+1 {
				pairs++
			}
			last = period
		}
		if periods >= leastValues && pairs >= max(leastPairs, 3*periods/5) {
			return config.Step{N: a.cfg.Step.N * times, Unit: a.cfg.Step.Unit}, true
		}
	}
	return config.Step{}, false
}
