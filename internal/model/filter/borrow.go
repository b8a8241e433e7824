package filter

import (
	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/model/params"
)

// Borrow turns the filter of a region's typical series into the prior, at a
// period, of one site's. The site's curve is the region's, S, with a level, an
// amplitude and a shape of its own:
//
//	S_site = S + level + amplitude·(S − pivot) + shape
//
// All three have a mean of zero, so they only add to the covariance, and the
// site's counts then estimate them. pivot is the curve's value at a usual catch.
// An amplitude of −1 undoes the loan.
func (f *Filter) Borrow(d *Dynamics, p *params.Region, period int, pivot float32) {
	f.last = min(f.last, period)
	f.advance(d, period)

	var stretch [maxStates]float32
	stretch[constant] = -pivot
	copy(stretch[wave:], f.mean[wave:])
	linalg.SubOuter(f.covariance[:], stretch[:d.states], -float32(p.AmplitudeVariance))

	f.covariance[linalg.PackedDiagonal(constant)] += float32(p.LevelVariance)
	for i := wave; i < d.states; i++ {
		f.covariance[linalg.PackedDiagonal(i)] += float32(p.ShapeShare) * d.prior[i]
	}
	f.level.Limit(float32(p.Weight))
}
