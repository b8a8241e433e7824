package online

import (
	"math"
	"math/bits"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// A species learns from its own errors at leads 1, 2, 4 and 8, whatever leads
// are published. Leads between these anchors interpolate, and later ones use
// the last.
const (
	anchors    = 4
	lastAnchor = 1 << (anchors - 1)
)

// anchorsAround returns the anchors on either side of a lead, and the share of the upper.
func anchorsAround(lead int) (lower, upper int, share float32) {
	if lead >= lastAnchor {
		return anchors - 1, anchors - 1, 0
	}
	lower = bits.Len(uint(lead)) - 1
	return lower, lower + 1, float32(lead-1<<lower) / float32(int(1)<<lower)
}

// The corrections that are added, each with a learned weight, to the filter's forecast.
const (
	ownPast   = iota // the forecast from the species' own lags, less the filter's
	recent           // the medium and fast departures at the origin
	lastNoise        // the white noise at the origin
	otherPast        // what other species and inputs add to that in the MAR
	detail           // the change since the origin in the season's harmonics above the first
	bias             // one, which takes up a steady trend

	corrections
)

var (
	priorWeight   = [corrections]float32{ownPast: 0.4, lastNoise: 0.8, otherPast: 1, detail: -0.05}
	priorVariance = [corrections]float32{ownPast: 0.04, recent: 0.1, lastNoise: 0.3, otherPast: 0.05, detail: 0.02, bias: 0.001}
)

const (
	// weightDrift is the share of its prior variance that a weight gains with each count.
	weightDrift = 5e-4
	// The errors' size starts at the filter's, with the weight of missWeight counts.
	missWeight, missKeep = 4, 0.99
	// robustness is how soon a large error counts by its sign alone, as it does in a score.
	robustness = 0.5
)

// blend learns the corrections' weights at one lead by recursive least squares.
type blend struct {
	weight     [corrections]float32
	covariance [corrections * (corrections + 1) / 2]float32
	// miss is the errors' size over what the filter expects. With it a steady
	// series, whose corrections are small, learns as fast as an erratic one.
	miss average
}

func newBlend() blend {
	b := blend{weight: priorWeight}
	for i, v := range priorVariance {
		b.covariance[i*(i+3)/2] = v
	}
	return b
}

func (b *blend) apply(correction *[corrections]float32) (sum float32) {
	for i, w := range &b.weight {
		sum += w * correction[i]
	}
	return sum
}

// learn takes the evidence of a count about a prediction, under the present weights.
func (b *blend) learn(p *prediction, surprise, information float64) {
	variance := float64(p.variance)
	size := float64(b.miss.mean(1, missWeight))
	// A normal error's standard deviation is 1.25 times its mean size.
	b.miss.add(float32(min(1.25*math.Abs(surprise)/math.Sqrt(information*variance), 4*size)), float32(information), missKeep)
	variance *= size * size
	var gain [corrections]float32
	total := variance + information*float64(max(0, linalg.MulSymmetric(gain[:], b.covariance[:], p.correction[:])))
	step := float32(surprise / (total * math.Sqrt(1+robustness*surprise*surprise/variance)))
	linalg.SubOuter(b.covariance[:], gain[:], float32(information/total))
	for i, g := range gain {
		b.weight[i] += g * step
		b.covariance[i*(i+3)/2] += weightDrift * priorVariance[i]
	}
}

func (b *blend) layout(c *wire.Codec) {
	c.Singles(b.weight[:])
	c.Singles(b.covariance[:])
	b.miss.layout(c)
}
