// Package blend learns how far to trust the MAR beside the filter, from a
// species' own errors at one lead.
//
// A forecast's center is the filter's, plus corrections c with weights w:
//
//	center = base + w′c
//
// The weights are the states of a recursive least squares with covariance P,
// which drift as random walks (Ljung and Söderström 1983, Theory and Practice of
// Recursive Identification). A count with surprise e and information i gives
//
//	F = v + i·c′Pc
//	w ← w + Pc·e / (F·√(1 + Robustness·e²/v))
//	P ← P − Pcc′P·i/F + Drift·P₀
//
// where v is the filter's variance, scaled to the size of the species' errors,
// and P₀ the prior. The root is the pseudo-Huber loss: a large error counts by
// its sign alone.
package blend

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/params"
	"github.com/forecastd/forecastd/internal/model/rolling"
)

// The corrections, each in logs. A new one needs a line here, its prior below,
// and its value where the model makes a prediction.
const (
	OwnPast   = iota // the forecast from the species' own lags, less the filter's
	Recent           // the medium and fast departures at the origin
	LastNoise        // the white noise at the origin
	OtherPast        // what other species and inputs add to the own lags in the MAR
	Profile          // the season's fine shape, less what the departures already hold of it
	Turn             // Recent times the season's rise since the origin
	Bias             // one, which takes up a steady trend

	terms
)

// Corrections holds a number for each correction.
type Corrections [terms]float32

// Layout writes or reads the corrections, but for Bias, which is always one.
func (c *Corrections) Layout(codec *wire.Codec) {
	codec.Singles(c[:Bias])
	if codec.Reading() {
		c[Bias] = 1
	}
}

func priorWeights(p *params.Blend) Corrections {
	return Corrections{
		OwnPast:   float32(p.OwnPastWeight),
		LastNoise: float32(p.LastNoiseWeight),
		OtherPast: float32(p.OtherPastWeight),
		Profile:   float32(p.ProfileWeight),
		Turn:      float32(p.TurnWeight),
	}
}

func priorVariances(p *params.Blend) Corrections {
	return Corrections{
		OwnPast:   float32(p.OwnPastVariance),
		Recent:    float32(p.RecentVariance),
		LastNoise: float32(p.LastNoiseVariance),
		OtherPast: float32(p.OtherPastVariance),
		Profile:   float32(p.ProfileVariance),
		Turn:      float32(p.TurnVariance),
		Bias:      float32(p.BiasVariance),
	}
}

// Blend is the weights of one species at one lead.
type Blend struct {
	weights    Corrections
	covariance [terms * (terms + 1) / 2]float32 // the lower triangle, by rows
	// errorSize is the errors' size over what the filter expects. With it a steady
	// series, whose corrections are small, learns as fast as an erratic one.
	errorSize rolling.Average
}

// New returns a blend at its prior.
func New(p *params.Blend) Blend {
	b := Blend{weights: priorWeights(p)}
	for i, v := range priorVariances(p) {
		b.covariance[linalg.PackedDiagonal(i)] = v
	}
	return b
}

// Apply returns w′c.
func (b *Blend) Apply(c *Corrections) (sum float32) {
	for i, w := range &b.weights {
		sum += w * c[i]
	}
	return sum
}

const (
	// deviationPerSize is a normal error's standard deviation over its mean size, √(π/2).
	deviationPerSize = 1.25
	// maxErrorSize is the most that one error counts for, in the sizes so far.
	maxErrorSize = 4
)

// Learn takes a count's evidence about a forecast that had the corrections c and
// the filter's variance, with its center under the present weights.
func (b *Blend) Learn(p *params.Blend, c *Corrections, variance, surprise, information float64) {
	size := float64(b.errorSize.Mean(1, float32(p.ErrorWeight)))
	latest := deviationPerSize * math.Abs(surprise) / math.Sqrt(information*variance)
	b.errorSize.Add(float32(min(latest, maxErrorSize*size)), float32(information), rolling.Keep(p.ErrorMemory))
	variance *= size * size

	var gain Corrections // Pc
	total := variance + information*float64(max(0, linalg.MulSymmetric(gain[:], b.covariance[:], c[:])))
	step := float32(surprise / (total * math.Sqrt(1+p.Robustness*surprise*surprise/variance)))
	linalg.SubOuter(b.covariance[:], gain[:], float32(information/total))
	for i, prior := range priorVariances(p) {
		b.weights[i] += gain[i] * step
		b.covariance[linalg.PackedDiagonal(i)] += float32(p.Drift) * prior
	}
}

// Layout writes or reads the blend.
func (b *Blend) Layout(c *wire.Codec) {
	c.Singles(b.weights[:])
	c.Singles(b.covariance[:])
	b.errorSize.Layout(c)
}
