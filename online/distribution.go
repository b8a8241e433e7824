package online

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/internal/limits"
)

// distribution is a forecast of ln(1 + rate), censored at zero.
type distribution struct{ center, scale float64 }

// quantile returns the rate that is not passed with probability p.
func (d distribution) quantile(p float64) float64 {
	return toRate(d.center + d.scale*distuv.UnitNormal.Quantile(p))
}

// exceedance returns the probability of a rate above the given one.
func (d distribution) exceedance(rate float64) float64 {
	return distuv.UnitNormal.Survival((math.Log1p(rate) - d.center) / d.scale)
}

func (d distribution) mean() float64 { return toRate(d.center + min(d.scale*d.scale/2, 2)) }

func toRate(y float64) float64 { return min(max(0, math.Expm1(y)), limits.Magnitude) }
