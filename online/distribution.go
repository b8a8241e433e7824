package online

import (
	"math"

	"github.com/forecastd/forecastd/internal/limits"
)

// The shape of a forecast.
const (
	// countScale turns a number of units into the argument of [stabilize].
	countScale = 0.75
	// sparseShift, in scales, is how far the median of a rare catch lies below its expectation.
	sparseShift = 0.3
	// skew widens the lower side and narrows the upper, for each unit of scale up to maxSkewed.
	skew, maxSkewed = 0.1, 1.5
	// From kneeMargin below the species' record, the upper side narrows by kneeBend more.
	kneeMargin, kneeBend = 0.7, 0.15
)

// stabilize returns 2·asinh √x. It is like a square root for small counts and a
// logarithm for large ones, so errors on its scale vary little with the count.
func stabilize(x float64) float64 { return 2 * math.Log(math.Sqrt(x)+math.Sqrt(1+x)) }

// halfUnit is the stabilized count below which a catch rounds to none.
var halfUnit = stabilize(countScale / 2)

// distribution is the forecast of one species' rate in one period: a logistic
// distribution of the stabilized count, with a scale for each side, in which
// less than half a catch is none.
type distribution struct {
	// resolution is the rate at which the argument of stabilize is 1.
	resolution             float64
	location, below, above float64
	// Past knee the upper side goes on with a lesser slope.
	knee, slope float64
}

// newDistribution takes the location, the mean absolute error and the species'
// record on the stabilized scale.
func newDistribution(location, scale, record, resolution float64) distribution {
	logistic, width := scale/(2*math.Ln2), min(scale, maxSkewed)
	return distribution{
		resolution: resolution, location: location,
		below: logistic * (1 + skew*width), above: logistic / (1 + skew*width),
		knee: max(record-kneeMargin, location), slope: 1 - kneeBend*width,
	}
}

// quantile returns the rate that is not passed with probability p.
func (d distribution) quantile(p float64) float64 { return d.at(logit(p)) }

func logit(p float64) float64 { return math.Log(p / (1 - p)) }

// at returns the quantile whose probability has the given logit.
func (d *distribution) at(z float64) float64 {
	t := d.location + z*d.below
	if z > 0 {
		if t = d.location + z*d.above; t > d.knee {
			t = d.knee + d.slope*(t-d.knee)
		}
	}
	if t < halfUnit {
		return 0
	}
	e := math.Exp(t)
	return min((e+1/e-2)/4*d.resolution, limits.Magnitude)
}

// exceedance returns the probability of a rate above the given one.
func (d distribution) exceedance(rate float64) float64 {
	t, scale := max(stabilize(rate/d.resolution), halfUnit), d.below
	if t > d.knee {
		t = d.knee + (t-d.knee)/d.slope
	}
	if t > d.location {
		scale = d.above
	}
	return 1 / (1 + math.Exp((t-d.location)/scale))
}

// meanNodes is a quadrature of the standard logistic distribution. Its last
// node, passed once in 90 times, stands for the whole tail: that is the cap
// without which a wide forecast would have no mean.
var meanNodes = [...]struct{ z, weight float64 }{
	{-3, 0.0953}, {-1.5, 0.2255}, {1.5, 0.2255}, {3, 0.0723}, {4.5, 0.023},
}

// medianWeight is the weight of the node at zero.
const medianWeight = 0.3584

func (d *distribution) mean(median float64) float64 {
	sum := medianWeight * median
	for _, node := range meanNodes {
		sum += node.weight * d.at(node.z)
	}
	return min(sum, limits.Magnitude)
}
