package whatif

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/online"
)

// curve is a published forecast as a function from a normal score z to the
// quantile of ln(1 + rate). It passes through every quantile in the message, and
// is straight between and beyond them, so it assumes nothing about their source.
type curve []knot

type knot struct{ z, y float64 }

// normalScore returns the z below which a standard normal falls with chance p.
func normalScore(p float64) float64 { return distuv.UnitNormal.Quantile(p) }

// toRate undoes y = ln(1 + rate), within the rates that a message may hold.
func toRate(y float64) float64 { return max(0, min(math.Expm1(y), limits.Magnitude)) }

// newCurve takes its knots from the median, the intervals' ends, and the chance
// of passing the threshold unless that is all but certain either way.
func newCurve(p online.Prediction, threshold *float64) curve {
	c := curve{{0, math.Log1p(p.Median)}}
	for _, i := range p.Intervals {
		z := normalScore((1 + i.Level) / 2)
		c = append(c, knot{-z, math.Log1p(i.Lower)}, knot{z, math.Log1p(i.Upper)})
	}
	if p.Exceedance != nil && *p.Exceedance > 0.001 && *p.Exceedance < 0.999 {
		extra := knot{-normalScore(*p.Exceedance), math.Log1p(*threshold)}
		// The message is rounded, so a knot close to another could be out of order.
		if !slices.ContainsFunc(c, func(k knot) bool { return math.Abs(k.z-extra.z) < 0.05 || (k.z-extra.z)*(k.y-extra.y) < 0 }) {
			c = append(c, extra)
		}
	}
	slices.SortFunc(c, func(a, b knot) int { return cmp.Compare(a.z, b.z) })
	// A rate of zero stands for anything at or below it: carry on the line above.
	if first := slices.IndexFunc(c, func(k knot) bool { return k.y > 0 }); first > 0 {
		above := c[min(first, len(c)-2):]
		for i := range first {
			c[i].y = min(0, above.at(c[i].z))
		}
	}
	return c
}

// at returns the quantile at z, from the nearest stretch between two knots.
func (c curve) at(z float64) float64 {
	i := 1
	for i < len(c)-1 && c[i].z < z {
		i++
	}
	a, b := c[i-1], c[i]
	return a.y + (b.y-a.y)*(z-a.z)/(b.z-a.z)
}

// margin returns how far the quantile at z lies from the median, once a shift
// with the given standard error has been added. The two variances add.
func (c curve) margin(z, stdErr float64) float64 {
	return math.Copysign(math.Hypot(c.at(z)-c.at(0), z*stdErr), z)
}

// shifted returns the forecast after a shift.
func (c curve) shifted(from Outlook, threshold *float64, shift, stdErr float64) Outlook {
	if shift == 0 && stdErr == 0 {
		return from
	}
	quantile := func(z float64) float64 { return c.at(0) + shift + c.margin(z, stdErr) }
	o := Outlook{Median: toRate(quantile(0))}
	for _, i := range from.Intervals {
		z := normalScore((1 + i.Level) / 2)
		o.Intervals = append(o.Intervals, online.Interval{Level: i.Level, Lower: toRate(quantile(-z)), Upper: toRate(quantile(z))})
	}
	if threshold != nil {
		// Bisect for the z at which the quantile reaches the threshold.
		low, high := -8.0, 8.0
		for range 50 {
			if middle := (low + high) / 2; quantile(middle) > math.Log1p(*threshold) {
				high = middle
			} else {
				low = middle
			}
		}
		o.Exceedance = new(distuv.UnitNormal.Survival(high))
	}
	return o
}
