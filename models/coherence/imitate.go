package coherence

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/forecastd/forecastd/models/arma"
	"github.com/forecastd/forecastd/models/series"
)

// original is a series taken apart so that it can be imitated:
//
//	x = season + rest,  rest(t) = Σ φ_k rest(t−k) + shock(t)
//
// An imitation gives each shock a random sign (the wild bootstrap). Shifting a
// series in time would not do: unrelated species that are absent in the same
// winters, or peak in the same summer, correlate more than their shifts do.
type original struct {
	// season is NaN in the gaps, and is all of x where the species is absent.
	// shocks are NaN in both.
	season, shocks []float64
	phi            []float64
	stretches      []stretch
	// size is the length of rest as a vector.
	size float64
}

const (
	// mostOrder bounds the autoregression, which has a lag for every valuesPerLag values.
	mostOrder    = 8
	valuesPerLag = 20
)

func newOriginal(x, timeOfYear []float64, known Season) *original {
	rest := slices.Clone(x)
	floats.Add(rest[:len(known.Removed)], known.Removed)
	for t, absent := range known.Absent {
		if absent {
			rest[t] = math.NaN()
		}
	}
	o := &original{stretches: divideYear(rest, timeOfYear), season: slices.Clone(x), shocks: make([]float64, len(x))}
	o.size = o.removeSeason(rest)

	values := len(slices.DeleteFunc(slices.Clone(rest), math.IsNaN))
	covariances, _ := series.Covariances(rest, rest, min(1+values/valuesPerLag, mostOrder))
	if fits := arma.Durbin(covariances); fits != nil {
		o.phi = fits[len(fits)-1].Phi
	}
	for t, v := range rest {
		expected := o.carry(rest, t)
		o.shocks[t] = v - expected
		if math.IsNaN(v) {
			rest[t] = expected
		} else {
			o.season[t] -= v
		}
	}
	return o
}

// carry returns Σ φ_k rest(t−k).
func (o *original) carry(rest []float64, t int) (sum float64) {
	for k, phi := range o.phi[:min(t, len(o.phi))] {
		sum += phi * rest[t-1-k]
	}
	return sum
}

// flip returns x with the sign changed in each marked period. With no marks it is a copy.
func flip(x []float64, marked []bool) []float64 {
	x = slices.Clone(x)
	for t := range marked {
		if marked[t] {
			x[t] = -x[t]
		}
	}
	return x
}

// whole returns the series with the marked periods' shocks flipped.
func (o *original) whole(marked []bool) []float64 {
	rest := flip(o.shocks, marked)
	for t, shock := range rest {
		rest[t] = o.carry(rest, t)
		if !math.IsNaN(shock) {
			rest[t] += shock
		}
	}
	// The original's rest has no season left in it, so this must have none.
	scale := 1.0
	if size := o.removeSeason(rest); size > 0 {
		scale = o.size / size
	}
	x := slices.Clone(o.season)
	for t, shock := range o.shocks {
		if !math.IsNaN(shock) {
			x[t] += scale * rest[t]
		}
	}
	return x
}

// news returns the shocks alone, with the marked periods' flipped and with no
// season left in them.
func (o *original) news(marked []bool) []float64 {
	shocks := slices.Clone(o.shocks)
	o.removeSeason(shocks)
	shocks = flip(shocks, marked)
	o.removeSeason(shocks)
	return shocks
}

// stretch is the periods with a value in one part of the year, over all years.
// The season is a straight line in each, and so can have any shape.
type stretch struct {
	periods []int
	// offsets are their times of year less the mean, scaled to a length of 1.
	offsets []float64
	// exact says that the line passes through every value.
	exact bool
}

const (
	// A stretch takes leastStretch values, or two of every year if that is more,
	// unless that would make it longer than longestStretch of a year.
	leastStretch   = 6
	longestStretch = 1.0 / 8
)

// divideYear returns x's stretches. With no times of year there is one, and it is level.
func divideYear(x, timeOfYear []float64) (stretches []stretch) {
	var periods []int
	for t, v := range x {
		if !math.IsNaN(v) {
			periods = append(periods, t)
		}
	}
	if timeOfYear == nil {
		return []stretch{{periods: periods, offsets: make([]float64, len(periods))}}
	}
	years := 1
	for k := 1; k < len(periods); k++ {
		if timeOfYear[periods[k]] <= timeOfYear[periods[k-1]] {
			years++
		}
	}
	slices.SortStableFunc(periods, func(a, b int) int { return cmp.Compare(timeOfYear[a], timeOfYear[b]) })
	for len(periods) > 0 {
		end := 1
		for ; end < len(periods); end++ {
			next := timeOfYear[periods[end]]
			full := end >= max(leastStretch, 2*years) && next > timeOfYear[periods[end-1]]
			if full || next-timeOfYear[periods[0]] > longestStretch {
				break
			}
		}
		stretches = append(stretches, newStretch(periods[:end], timeOfYear))
		periods = periods[end:]
	}
	return stretches
}

func newStretch(periods []int, timeOfYear []float64) stretch {
	offsets := make([]float64, len(periods))
	for k, t := range periods {
		offsets[k] = timeOfYear[t] - timeOfYear[periods[0]]
	}
	floats.AddConst(-floats.Sum(offsets)/float64(len(offsets)), offsets)
	length := floats.Norm(offsets, 2)
	if length > 0 {
		floats.Scale(1/length, offsets)
	}
	return stretch{periods: periods, offsets: offsets, exact: len(periods) == 2 && length > 0}
}

// removeSeason takes each stretch's least-squares line from x, and returns the
// length of what is left.
func (o *original) removeSeason(x []float64) (size float64) {
	var squares float64
	for _, s := range o.stretches {
		var mean, slope float64
		for k, t := range s.periods {
			mean += x[t] / float64(len(s.periods))
			slope += x[t] * s.offsets[k]
		}
		for k, t := range s.periods {
			x[t] -= mean + slope*s.offsets[k]
			if s.exact {
				x[t] = 0 // Or rounding errors would be correlated.
			}
			squares += x[t] * x[t]
		}
	}
	return math.Sqrt(squares)
}
