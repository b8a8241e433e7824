package online

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/linalg"
)

// The shape of a forecast.
const (
	// countScale turns a number of units into the argument of [stabilize].
	countScale = 0.75
	// sparseShift, in scales, is how far the median of a rare catch lies below its expectation.
	sparseShift = 0.3
	// skew widens the lower side and narrows the upper, for each unit of scale up to maxSkewed.
	skew, maxSkewed = 0.12, 1.5
	// countingVariance over 1 + x is the squared scale of Poisson noise alone, and
	// countingSkew the skew for each unit of that scale.
	countingVariance, countingSkew = 0.5, 0.15
	// From kneeMargin below the species' record, the upper side narrows by kneeBend more.
	kneeMargin, kneeBend = 0.7, 0.13
	// From headroom above the record, about five times it, the upper side grows
	// only as its logarithm: a surge in a short series must not be projected to millions.
	headroom = 1.5
	// rareCount is the expected count at which the mean is half that count itself.
	rareCount = 0.5
	// In the mean a rate counts for at most meanRoom above the record, or
	// meanHeadroom above the median if that is more.
	meanRoom, meanHeadroom = -0.2, 0.9
	// A small record that is being broken is no bound. Each rise adds roomGain times
	// itself to the room above, up to likelyRecord, which is some 1,000 insects.
	leastRise, likelyRecord, roomGain, roomKeep = 0.3, 7.5, 3, 0.85
	// leastError, in insects, bounds the scale of whole counts from below.
	leastError = 0.35
)

// stabilize returns 2·asinh √x. It is like a square root for small counts and a
// logarithm for large ones, so errors on its scale vary little with the count.
func stabilize(x float64) float64 { return 2 * linalg.Log(math.Sqrt(x)+math.Sqrt(1+x)) }

// halfUnit is the stabilized count below which a catch rounds to none.
var halfUnit = stabilize(countScale / 2)

// distribution is the forecast of one species' rate in one period: a logistic
// distribution of the stabilized count, with a scale for each side, in which
// less than half a catch is none.
type distribution struct {
	// resolution is the rate at which the argument of stabilize is 1, and expected
	// is that argument at the center.
	resolution, expected   float64
	location, below, above float64
	tails                  tails
	// Past knee the upper side goes on with a lesser slope.
	knee, slope float64
	// Past ceiling it grows only as a logarithm.
	ceiling float64
	// most is the most that a rate counts for in the mean.
	most float64
	// constant says that the rate has never changed.
	constant bool
}

// extent is what a species' counts so far have shown of the range of its rates.
type extent struct {
	// resolution is a distribution's, and record the highest rate, stabilized.
	resolution, record float64
	// room is how far the record is likely to be passed, where it was broken lately.
	room  float64
	tails tails
}

// newDistribution takes the expected count as the argument of stabilize, the
// sparseShift in use, and the mean absolute error on the stabilized scale.
func newDistribution(expected, shift, scale float64, e *extent) distribution {
	location := stabilize(expected) - shift*scale/(1+expected)
	logistic, width := scale/(2*math.Ln2), min(scale, maxSkewed)
	// Where counting noise is most of the error, a count falls further than it rises.
	counting := countingVariance / (1 + expected)
	lean := 1 + skew*width + countingSkew*math.Sqrt(counting)*counting/max(scale*scale, counting)
	return distribution{
		resolution: e.resolution, expected: expected, location: location,
		below: logistic * lean, above: logistic / lean, tails: e.tails,
		knee: max(e.record-kneeMargin, location), slope: 1 - kneeBend*width,
		ceiling: max(e.record+e.room, location) + headroom,
		most:    max(e.record+e.room+meanRoom, location+meanHeadroom),
	}
}

func logit(p float64) float64 { return math.Log(p / (1 - p)) }

// at returns the quantile whose probability has the given logit.
func (d *distribution) at(z float64) float64 {
	value := [1]float64{d.stabilized(z)}
	d.rates(value[:])
	return value[0]
}

func (d *distribution) stabilized(z float64) float64 {
	if z <= 0 {
		return d.location - bend(-z, d.tails.low)*d.below
	}
	t := d.location + bend(z, d.tails.high)*d.above
	if t > d.knee {
		t = d.knee + d.slope*(t-d.knee)
	}
	if t > d.ceiling {
		t = d.ceiling + linalg.Log(1+t-d.ceiling)
	}
	return t
}

// rates undoes stabilize, in place.
func (d *distribution) rates(values []float64) {
	for i, t := range values {
		e := linalg.Exp(t)
		if values[i] = min((e+1/e-2)/4*d.resolution, limits.Magnitude); t < halfUnit {
			values[i] = 0
		}
	}
}

// exceedance returns the probability of a rate above the given one.
func (d distribution) exceedance(rate float64) float64 {
	if d.constant && math.Abs(rate/d.resolution-d.expected) <= 1e-9*d.expected {
		// A rate that stays at the threshold does not pass it: that takes another insect.
		rate += d.resolution * countScale / 2
	}
	t := max(stabilize(min(rate, limits.Magnitude)/d.resolution), halfUnit)
	if t > d.ceiling {
		t = d.ceiling + math.Expm1(t-d.ceiling)
	}
	if t > d.knee {
		t = d.knee + (t-d.knee)/d.slope
	}
	if t > d.location {
		return 1 / (1 + math.Exp(unbend((t-d.location)/d.above, d.tails.high)))
	}
	return 1 / (1 + math.Exp(-unbend((d.location-t)/d.below, d.tails.low)))
}

// meanNodes is a quadrature of the standard logistic distribution. Its last
// node, passed once in 90 times, stands for the whole tail.
var meanNodes = [...]struct{ z, weight float64 }{
	{-3, 0.0953}, {-1.5, 0.2255}, {1.5, 0.2255}, {3, 0.0723}, {4.5, 0.023},
}

// medianWeight is the weight of the node at zero.
const medianWeight = 0.3584

// quantileLogits returns the logits of the mean's nodes, of the median, and of
// the lower and upper bound of each level.
func quantileLogits(levels []float64) (logits []float64) {
	for _, node := range meanNodes {
		logits = append(logits, node.z)
	}
	logits = append(logits, 0)
	for _, level := range levels {
		z := logit((1 + level) / 2)
		logits = append(logits, -z, z)
	}
	return logits
}

// quantiles writes into dst the rates at the result of [quantileLogits].
func (d *distribution) quantiles(dst, logits []float64) {
	for i, z := range logits {
		dst[i] = d.stabilized(z)
	}
	for i := range meanNodes {
		dst[i] = min(dst[i], d.most)
	}
	d.rates(dst)
}

// mean integrates the result of quantiles. For a rare catch it leans on the expected
// count instead, which is learned as a Poisson mean and owes nothing to the tail's shape.
func (d *distribution) mean(quantiles []float64) float64 {
	sum := medianWeight * quantiles[len(meanNodes)]
	for i, node := range meanNodes {
		sum += node.weight * quantiles[i]
	}
	return min((sum+d.resolution*rareCount)*d.expected/(d.expected+rareCount), limits.Magnitude)
}
