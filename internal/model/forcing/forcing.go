// Package forcing learns how far a species' catches follow the weather of the
// weeks before. It adds three terms to a forecast's center:
//
//	early  = warmth·(S′(target) − what the departures already hold of S′(origin))
//	warm   = warmth
//	wet    = mean wetness from 21 to 49 days before the end of the target period
//
// warmth is the mean temperature of the last seven weeks less the usual, and S′ the
// slope of the seasonal curve by the day, so the first weight is the days by which
// a degree brings the season forward. Wetness is the square root of a week's daily
// rain less the usual. Weather after the origin counts as usual.
//
// The weights are learned as in package blend, but are shared by all leads.
package forcing

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/params"
)

// Weeks is how far back a [Reading] goes.
const Weeks = 7

// Reading is how the weather up to a period's last day departed from the usual.
// Its zero value is usual weather, or none.
type Reading struct {
	// Warmth is in °C.
	Warmth float32
	// Wetness holds each week's, the latest first, in √mm.
	Wetness [Weeks]float32
}

// Layout writes or reads the reading.
func (r *Reading) Layout(c *wire.Codec) {
	c.Single(&r.Warmth)
	c.Singles(r.Wetness[:])
}

const (
	early = iota
	warm
	wet

	terms
)

// Terms holds a number for each term.
type Terms [terms]float32

// wetFrom is the weeks that rain takes to show in a catch. It does so until [Weeks].
const wetFrom = 3

// Terms returns those of a period that ends some days after the reading's, where
// the season's slope has changed by so many logs a day.
func (r *Reading) Terms(daysAhead, slope float32) Terms {
	t := Terms{early: r.Warmth * slope, warm: r.Warmth}
	for week, wetness := range r.Wetness {
		before := float32(week) + daysAhead/7
		overlap := min(before+1, Weeks) - max(before, wetFrom)
		t[wet] += wetness * max(overlap, 0) / (Weeks - wetFrom)
	}
	return t
}

// Response is one species' weights.
type Response struct {
	weights    Terms
	covariance [terms * (terms + 1) / 2]float32 // the lower triangle, by rows
}

func priorVariances(p *params.Weather) Terms {
	return Terms{early: float32(p.EarlyVariance), warm: float32(p.WarmVariance), wet: float32(p.WetVariance)}
}

// New returns a response at its prior.
func New(p *params.Weather) Response {
	r := Response{weights: Terms{early: float32(p.EarlyDays)}}
	for i, v := range priorVariances(p) {
		r.covariance[linalg.PackedDiagonal(i)] = v
	}
	return r
}

// Apply returns what the terms add to a center.
func (r *Response) Apply(t *Terms) float32 {
	return r.weights[early]*t[early] + r.weights[warm]*t[warm] + r.weights[wet]*t[wet]
}

// Learn takes a count's evidence about a forecast that had the terms t and the
// filter's variance, with its center under the present weights.
func (r *Response) Learn(p *params.Weather, b *params.Blend, t *Terms, variance, surprise, information float64) {
	var gain Terms
	total := variance + information*float64(max(0, linalg.MulSymmetric(gain[:], r.covariance[:], t[:])))
	step := float32(surprise / (total * math.Sqrt(1+b.Robustness*surprise*surprise/variance)))
	linalg.SubOuter(r.covariance[:], gain[:], float32(information/total))
	for i, prior := range priorVariances(p) {
		r.weights[i] += gain[i] * step
		r.covariance[linalg.PackedDiagonal(i)] += float32(b.Drift) * prior
	}
}

// Layout writes or reads the response.
func (r *Response) Layout(c *wire.Codec) {
	c.Singles(r.weights[:])
	c.Singles(r.covariance[:])
}
