// Package spread says how wrong a forecast is likely to be. Its scale is the
// mean absolute error on the stabilized scale of package distribution:
//
//	scale = nominal · ratio(lead) · unrest · e^(tilt·height)
//
// The nominal scale is what can be said before any error of the species is seen:
//
//	ln nominal = LogNominal + young·YoungScale + TurnScale·turn
//	           + (VariancePower + young·YoungPower)·ln variance
//	           + SparsePower·ln(x/(1 + x)) + AbundantPower·ln(1 + x)
//
// Here young falls from 1 toward 0 with the series' age, turn is how far the
// season moves before the forecast's period, variance is the filter's, and x is
// the expected count; SparseFloor keeps its term finite at zero.
//
// The rest is learned from errors in nominal scales. ratio is their mean at the
// lead, shrunk toward that of all leads. unrest is the fourth root of the recent
// errors over the usual. tilt is the slope of their size on height, which is how
// far the forecast stood above its norm.
//
// The form is this project's own, fitted as docs/accuracy.md says. Its parts are
// a power law of variance and mean (Taylor 1961) and the
// smoothed absolute error of Brown (1963).
package spread

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/anchor"
	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/params"
	"github.com/forecastd/forecastd/internal/model/rolling"
)

// Beyond these bounds a term of the nominal scale grows no more.
const (
	maxTurn         = 3  // in logs
	maxVariance     = 16 // the filter's, where it knows nothing
	maxLogAbundance = 8  // some 4,000 insects
)

// Youth returns young for a series of an age in periods. At steps longer than a
// month, it takes as many counts to grow up as at a month.
func Youth(p *params.Spread, age int, perYear float64) float64 {
	return 1 / (1 + float64(age)/(p.YoungYears*max(perYear, 12)))
}

// Nominal returns the nominal scale of a forecast.
func Nominal(p *params.Spread, expected, variance, turn, young float64) float64 {
	logScale := p.LogNominal + young*p.YoungScale + p.TurnScale*min(math.Abs(turn), maxTurn)
	logScale += (p.VariancePower + young*p.YoungPower) * fastmath.Log(min(variance, maxVariance))
	return fastmath.Exp(logScale + abundanceTerms(p, expected))
}

// NominalOfNorm returns the nominal scale of a seasonal norm, which has only an expected count.
func NominalOfNorm(p *params.Spread, expected float64) float64 {
	return fastmath.Exp(p.LogNominal + abundanceTerms(p, expected))
}

// abundanceTerms returns the terms of ln nominal in the expected count.
func abundanceTerms(p *params.Spread, x float64) float64 {
	presence := (x/(1+x) + p.SparseFloor) / (1 + p.SparseFloor)
	return p.SparsePower*fastmath.Log(presence) + p.AbundantPower*min(fastmath.Log(1+x), maxLogAbundance)
}

// Height returns a forecast's height, from −1 to 1, given its anomaly and season in logs.
func Height(p *params.Spread, anomaly, season float32) float32 {
	return min(max(anomaly+float32(1-p.SeasonInHeight)*season, -2), 2) / 2
}

// Miss is a count's absolute error in nominal scales, and the weight that it deserves.
type Miss struct{ Size, Weight float32 }

// NewMiss compares a count seen with the count expected, both as x.
func NewMiss(p *params.Spread, seen, expected, nominal float64) Miss {
	// The stabilized count is 2·ln(√x + √(1 + x)), so a difference takes one logarithm.
	difference := 2 * fastmath.Log((math.Sqrt(seen)+math.Sqrt(1+seen))/(math.Sqrt(expected)+math.Sqrt(1+expected)))
	larger := max(seen, expected)
	return Miss{
		Size:   float32(min(math.Abs(difference)/nominal, p.MaxError)),
		Weight: float32(larger / (p.QuietCount + larger)),
	}
}

// Spread is what a species' errors have shown. Its zero value has seen none.
type Spread struct {
	byAnchor [anchor.Count]rolling.Average
	recent   rolling.Average
	// tilt is a regression through the origin: Σ height·excess over Σ height².
	tilt rolling.Average
}

// maxTiltError is the most that one error counts for in the tilt, in usual errors.
const maxTiltError = 4

// Learn notes the miss of a forecast at an anchor. newest says that no later
// origin had forecast the same period, so that each count is recent only once.
func (s *Spread) Learn(p *params.Spread, at int, miss Miss, height float32, newest bool) {
	keep := rolling.Keep(p.Memory)
	excess := min(miss.Size/s.byAnchor[at].Mean(1, float32(p.NominalWeight)), maxTiltError) - 1
	s.tilt.Sum = s.tilt.Sum*keep + miss.Weight*height*excess
	s.tilt.Weight = s.tilt.Weight*keep + miss.Weight*height*height
	s.byAnchor[at].Add(miss.Size, miss.Weight, keep)
	if newest {
		s.recent.Add(miss.Size, miss.Weight, rolling.Keep(p.RecentMemory))
	}
}

// Limit lets the errors so far weigh no more than so many counts, and none of them be recent.
func (s *Spread) Limit(weight float32) {
	for i := range s.byAnchor {
		s.byAnchor[i].Limit(weight)
	}
	s.tilt.Limit(weight)
	s.recent = rolling.Average{}
}

// Factors is what multiplies the nominal scales of one origin's forecasts.
type Factors struct {
	byAnchor [anchor.Count]float32 // ratio·unrest
	tilt     float32
}

// Factors returns what has been learned so far.
func (s *Spread) Factors(p *params.Spread) (f Factors) {
	var all rolling.Average
	for _, a := range s.byAnchor {
		all.Sum += a.Sum
		all.Weight += a.Weight
	}
	pooled := all.Mean(1, float32(p.NominalWeight))
	recent := s.recent.Mean(pooled, float32(p.RecentWeight))
	unrest := float32(math.Sqrt(math.Sqrt(float64(recent / pooled))))
	for i, a := range s.byAnchor {
		f.byAnchor[i] = a.Mean(pooled, float32(p.PooledWeight)) * unrest
	}
	f.tilt = s.tilt.Mean(0, float32(p.TiltWeight))
	return f
}

// Scale returns the mean absolute error expected of a forecast at a lead.
func (f *Factors) Scale(lead int, nominal, height float32) float64 {
	lower, upper, share := anchor.Around(lead)
	ratio := (1-share)*f.byAnchor[lower] + share*f.byAnchor[upper]
	if lead > anchor.LastLead {
		// Errors that were still growing between the last two anchors grow as much
		// again by twice the last, and at most twice as much.
		growth := max(0, ratio/f.byAnchor[anchor.Count-2]-1)
		ratio *= 1 + 2*min(growth, 0.5)*(1-anchor.LastLead/float32(lead))
	}
	// The tilt counts as e^x to second order, which never falls below a half.
	x := f.tilt * height
	return float64(nominal * ratio * (1 + x + x*x/2))
}

// Layout writes or reads the spread.
func (s *Spread) Layout(c *wire.Codec) {
	for i := range s.byAnchor {
		s.byAnchor[i].Layout(c)
	}
	s.recent.Layout(c)
	s.tilt.Layout(c)
}
