// Package distribution turns an expected count and a scale into the forecast of
// a rate, from which quantiles, the mean and the chance of passing a threshold are read.
//
// It works on the stabilized count
//
//	t = 2·asinh √x,  x = rate/resolution = CountScale·insects
//
// which is like a square root for small counts and a logarithm for large ones, so
// that errors vary little with the count (Anscombe 1948).
// There a forecast is logistic, with a width for each side. Its quantile at
// probability p, with z = ln(p/(1 − p)), is
//
//	t = location + below·z  where z ≤ 0
//	t = location + above·z  where z > 0
//
// Four things then bend it, in this order:
//
//  1. Each of the [Tails] stretches z between the 80% and 95% bounds.
//  2. Past a knee a little under the species' record, t grows more slowly.
//  3. Past a ceiling well above that record, t grows only as its logarithm.
//  4. Less than half an insect is none.
//
// Each can be undone, so an exceedance is exact. The bends are this project's
// own, fitted as docs/accuracy.md says.
package distribution

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/params"
)

// stabilize returns 2·asinh √x.
func stabilize(x float64) float64 { return 2 * fastmath.Log(math.Sqrt(x)+math.Sqrt(1+x)) }

// Logit returns ln(p/(1 − p)).
func Logit(p float64) float64 { return math.Log(p / (1 - p)) }

// Family makes the distributions of one set of parameters.
type Family struct {
	params *params.Distribution
	// halfInsect is the stabilized count below which a catch rounds to none.
	halfInsect float64
}

// NewFamily returns the family of p, which must not change afterwards.
func NewFamily(p *params.Distribution) *Family {
	return &Family{params: p, halfInsect: stabilize(p.CountScale / 2)}
}

// Distribution is the forecast of one species' rate in one period.
type Distribution struct {
	family *Family
	// resolution is the rate at which x is 1, and expected is x at the center.
	resolution, expected   float64
	location, below, above float64
	tails                  Tails
	// Past knee the upper side goes on with a lesser slope, and past ceiling as a logarithm.
	knee, slope, ceiling float64
	// meanBound is the most that a stabilized count counts for in the mean.
	meanBound float64
	// exact says that the center is a rate that has been seen at every count.
	exact bool
}

// New returns the distribution with an expected count, as x, and a mean absolute
// error on the stabilized scale. exact says that the center is the very rate
// that every count so far has had, rather than an estimate of a Poisson mean.
func (f *Family) New(expected, scale float64, e *Extent, exact bool) Distribution {
	p := f.params
	location := stabilize(expected)
	if !exact {
		location -= (p.SparseShift - e.Tails.Shift) * scale / (1 + expected)
	}
	// A logistic's mean absolute error is 2·ln 2 times its width.
	width := scale / (2 * math.Ln2)
	vagueness := min(scale, p.MaxSkewed)
	// Where counting noise is most of the error, a count falls further than it rises.
	counting := p.CountingVariance / (1 + expected)
	lean := 1 + p.Skew*vagueness + p.CountingSkew*math.Sqrt(counting)*counting/max(scale*scale, counting)
	likelyRecord := e.record + e.allowance
	return Distribution{
		family:     f,
		resolution: e.resolution,
		expected:   expected,
		location:   location,
		below:      width * lean,
		above:      width / lean,
		tails:      e.Tails,
		knee:       max(e.record-p.KneeMargin, location),
		slope:      1 - p.KneeBend*vagueness,
		ceiling:    max(likelyRecord, location) + p.Headroom,
		meanBound:  max(likelyRecord+p.MeanOverRecord-p.MeanCaution*scale*scale, location+p.MeanOverMedian),
		exact:      exact,
	}
}

// Expected returns the expected count, as x.
func (d *Distribution) Expected() float64 { return d.expected }

// At returns the quantile whose probability has the logit z.
func (d *Distribution) At(z float64) float64 {
	value := []float64{d.stabilizedAt(z)}
	d.toRates(value)
	return value[0]
}

func (d *Distribution) stabilizedAt(z float64) float64 {
	if z <= 0 {
		return d.location - stretch(-z, d.tails.Low)*d.below
	}
	t := d.location + stretch(z, d.tails.High)*d.above
	if t > d.knee {
		t = d.knee + d.slope*(t-d.knee)
	}
	if t > d.ceiling {
		t = d.ceiling + fastmath.Log(1+t-d.ceiling)
	}
	return t
}

// toRates replaces stabilized counts t by their rates, resolution·sinh²(t/2).
func (d *Distribution) toRates(values []float64) {
	for i, t := range values {
		if t < d.family.halfInsect {
			values[i] = 0
			continue
		}
		e := fastmath.Exp(t)
		values[i] = min((e+1/e-2)/4*d.resolution, limits.Magnitude)
	}
}

// Exceedance returns the probability of a rate above the given one.
func (d *Distribution) Exceedance(rate float64) float64 {
	if d.exact && math.Abs(rate/d.resolution-d.expected) <= 1e-9*d.expected {
		// A rate that stays at the threshold does not pass it: that takes another insect.
		rate += d.resolution * d.family.params.CountScale / 2
	}
	t := max(stabilize(min(rate, limits.Magnitude)/d.resolution), d.family.halfInsect)
	if t > d.ceiling {
		t = d.ceiling + math.Expm1(t-d.ceiling)
	}
	if t > d.knee {
		t = d.knee + (t-d.knee)/d.slope
	}
	if t > d.location {
		return 1 / (1 + math.Exp(unstretch((t-d.location)/d.above, d.tails.High)))
	}
	return 1 / (1 + math.Exp(-unstretch((d.location-t)/d.below, d.tails.Low)))
}

// meanNodes, with medianWeight at zero, is a quadrature of the standard logistic
// distribution. Its last node, passed once in 90 times, stands for the whole tail.
var meanNodes = [...]struct{ z, weight float64 }{
	{-3, 0.0953}, {-1.5, 0.2255}, {1.5, 0.2255}, {3, 0.0723}, {4.5, 0.023},
}

const medianWeight = 0.3584

// Mean returns the mean rate, given the quantiles at some levels. It is the integral
// of all quantiles, each up to meanBound, and for a rare catch the expected count,
// which is learned as a Poisson mean and owes nothing to the tail's shape:
//
//	mean = w·integral + (1 − w)·x·resolution,  w = x/(x + RareCount)
//
// It is never less than the given quantiles allow.
func (d *Distribution) Mean(q Quantiles, l *Levels) float64 {
	var values [len(meanNodes)]float64
	for i, node := range &meanNodes {
		values[i] = min(d.stabilizedAt(node.z), d.meanBound)
	}
	d.toRates(values[:])
	integral := medianWeight * q.Median()
	for i, node := range &meanNodes {
		integral += node.weight * values[i]
	}
	rare := d.family.params.RareCount
	mean := (integral + d.resolution*rare) * d.expected / (d.expected + rare)
	const rounding = 1e-4 // So that it still holds at the digits that are published.
	return min(max(mean, (1+rounding)*q.leastMean(l)), limits.Magnitude)
}
