// Package degreedays measures the warmth by which insects develop, and says when
// a pest's sum of it starts.
//
// A [Formula] is a [weather.Measure], so station.Series(formula) gives its sums,
// those of earlier years, and the dates at which a sum is reached.
package degreedays

import (
	"math"

	"github.com/forecastd/forecastd/internal/network/weather"
)

// Method is the shape assumed for a day's temperatures.
type Method string

// The methods. A double one draws the evening down to the next day's minimum.
const (
	SingleSine      Method = "single-sine"
	DoubleSine      Method = "double-sine"
	SingleTriangle  Method = "single-triangle"
	DoubleTriangle  Method = "double-triangle"
	Average         Method = "average"
	ModifiedAverage Method = "modified-average"
)

// Cutoff is what happens to development above the upper threshold.
type Cutoff string

// The cutoffs. The two averages know only the first.
const (
	// Horizontal goes on at the threshold's rate.
	Horizontal Cutoff = "horizontal"
	// Vertical stops.
	Vertical Cutoff = "vertical"
	// Intermediate slows by as much as it would have quickened.
	Intermediate Cutoff = "intermediate"
)

// Formula gives a day's degree-days. Formula{Lower: 7} is a single sine over 7 °C.
type Formula struct {
	// Lower and Upper are the thresholds, in °C. An Upper that is not above Lower,
	// or is 0, stands for none.
	Lower, Upper float64
	Method       Method
	Cutoff       Cutoff
	// Fahrenheit gives results in Fahrenheit degree-days, 9/5 of Celsius ones.
	Fahrenheit bool
}

// Unit returns "°C" or "°F".
func (f Formula) Unit() string {
	if f.Fahrenheit {
		return "°F"
	}
	return "°C"
}

// Of implements [weather.Measure]. A double method is single where the next day's
// minimum is not known.
func (f Formula) Of(day, next weather.Day) float64 {
	if !day.HasTemperatures() {
		return math.NaN()
	}
	sum := f.single(day.Min, day.Max)
	isDouble := f.Method == DoubleSine || f.Method == DoubleTriangle
	if isDouble && !math.IsNaN(next.Min) {
		// After a cold day, the next minimum may lie above this maximum.
		evening := f.single(min(next.Min, day.Max), max(next.Min, day.Max))
		sum = (sum + evening) / 2
	}
	if f.Fahrenheit {
		return sum * 9 / 5
	}
	return sum
}

// single returns the Celsius degree-days of a day that runs from low to high and
// back. With thresholds L and U, E(t) the day's mean excess over t, and P(t) its
// share above t:
//
//	horizontal    E(L) − E(U)
//	vertical      E(L) − E(U) − (U − L) P(U)
//	intermediate  E(L) − 2 E(U) + E(2U − L)
func (f Formula) single(low, high float64) float64 {
	L, U := f.Lower, f.Upper
	if U <= L || U == 0 {
		U = math.Inf(1)
	}
	clamp := func(t float64) float64 { return min(max(t, L), U) }
	switch f.Method {
	case Average:
		return clamp((low+high)/2) - L
	case ModifiedAverage:
		return (clamp(low)+clamp(high))/2 - L
	}
	sum, _ := f.above(L, low, high)
	if high <= U {
		return sum
	}
	excess, share := f.above(U, low, high)
	sum -= excess
	switch f.Cutoff {
	case Vertical:
		sum -= (U - L) * share
	case Intermediate:
		beyond, _ := f.above(2*U-L, low, high)
		sum += beyond - excess
	}
	return max(sum, 0)
}

// above returns E(t) and P(t). With m the day's middle and w half its range:
//
//	triangle  P = (high − t) / 2w    E = P (high − t) / 2
//	sine      P = 1/2 − h/π          E = (m − t) P + w cos(h) / π,  h = asin((t − m)/w)
//
// after Zalom et al. 1983, University of California Leaflet 21373.
func (f Formula) above(t, low, high float64) (excess, share float64) {
	m, w := (low+high)/2, (high-low)/2
	switch {
	case t >= high:
		return 0, 0
	case t <= low:
		return m - t, 1
	case f.Method == SingleTriangle || f.Method == DoubleTriangle:
		share = (high - t) / (2 * w)
		return share * (high - t) / 2, share
	}
	sine := min(max((t-m)/w, -1), 1)
	share = 0.5 - math.Asin(sine)/math.Pi
	return (m-t)*share + w*math.Sqrt(1-sine*sine)/math.Pi, share
}
