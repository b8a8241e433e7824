package online

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// The constants of a forecast's nominal scale: its mean absolute error, on the
// scale of [stabilize], before any error of the species has been seen.
const (
	logNominal = 0.45
	// variancePower is the power of the filter's variance.
	variancePower = 0.15
	// A young series adds youngScale, and youngPower to variancePower; both halve in youngYears.
	youngScale, youngPower, youngYears = 0.25, 0.55, 0.5
	// The scale falls toward zero counts and toward large ones.
	sparsePower, sparseFloor, abundantPower = 0.17, 0.025, -0.1
	// turnScale widens a forecast across a rise or fall of the season.
	turnScale = 0.09
)

// logLevelScale returns the part of the log nominal scale that is due to the
// expected count.
func logLevelScale(expected float64) float64 {
	return sparsePower*linalg.Log((expected/(1+expected)+sparseFloor)/(1+sparseFloor)) + abundantPower*min(linalg.Log(1+expected), 8)
}

// The constants of learning from errors. Weights are in counts.
const (
	errorKeep, recentKeep = 1 - 1.0/250, 1 - 1.0/5
	// The weights of the nominal scale in that of all leads, of that in one
	// lead's and in the recent errors', and of no tilt.
	nominalWeight, pooledWeight, recentWeight, tiltWeight = 10, 20, 5, 20
	// margin allows for the error in the learned scale itself. A rare catch takes
	// sparseMargin from it: its errors are learned mostly when something is caught.
	margin, sparseMargin = 1.05, 0.15
	// maxError, in nominal scales, bounds what one count can do to the intervals.
	maxError = 6
	// quietCount is the expected count below which a zero is no test of a forecast.
	quietCount = 0.2
)

// spread learns how large a species' errors are, in nominal scales.
type spread struct {
	byAnchor [anchors]average
	recent   average
	// tilt regresses the errors' size on how high the forecast was for its season.
	tilt average
}

// relativeError returns a count's absolute error in units of a scale, and the weight
// that it deserves. Both counts are on the scale of [stabilize]'s argument.
func relativeError(seen, expected, scale float64) (size, weight float32) {
	// The difference of the two stabilized counts takes one logarithm.
	miss := 2 * linalg.Log((math.Sqrt(seen)+math.Sqrt(1+seen))/(math.Sqrt(expected)+math.Sqrt(1+expected)))
	larger := max(seen, expected)
	return float32(min(math.Abs(miss)/scale, maxError)), float32(larger / (quietCount + larger))
}

// learn notes the error of a prediction at an anchor. newest says that no later
// origin had forecast the same period.
func (s *spread) learn(anchor int, p *prediction, seen count, newest bool) {
	expected := countScale * seen.exposure * linalg.Exp(float64(p.center))
	size, weight := relativeError(countScale*seen.units, expected, float64(p.nominal))
	excess := min(size/s.byAnchor[anchor].mean(1, nominalWeight), 4) - 1
	s.tilt.sum = s.tilt.sum*errorKeep + weight*p.height*excess
	s.tilt.weight = s.tilt.weight*errorKeep + weight*p.height*p.height
	s.byAnchor[anchor].add(size, weight, errorKeep)
	if newest {
		s.recent.add(size, weight, recentKeep)
	}
}

// factors is what multiplies the nominal scales of one origin's forecasts.
type factors struct {
	byAnchor [anchors]float32
	tilt     float32
}

func (s *spread) factors() (f factors) {
	var all average
	for _, a := range s.byAnchor {
		all.sum, all.weight = all.sum+a.sum, all.weight+a.weight
	}
	pooled := all.mean(1, nominalWeight)
	// Recent errors count with their fourth root.
	unrest := float32(math.Sqrt(math.Sqrt(float64(s.recent.mean(pooled, recentWeight) / pooled))))
	for i, a := range s.byAnchor {
		f.byAnchor[i] = a.mean(pooled, pooledWeight) * unrest
	}
	f.tilt = s.tilt.mean(0, tiltWeight)
	return f
}

// scale returns the mean absolute error expected of a prediction at a lead.
func (f *factors) scale(lead int, p *prediction) float64 {
	lower, upper, share := anchorsAround(lead)
	ratio := (1-share)*f.byAnchor[lower] + share*f.byAnchor[upper]
	if lead > lastAnchor {
		// Errors that were still growing between the last two anchors grow as much
		// again by twice the last, and at most twice as much.
		growth := max(0, ratio/f.byAnchor[anchors-2]-1)
		ratio *= 1 + 2*min(growth, 0.5)*(1-lastAnchor/float32(lead))
	}
	// The tilt counts as e^x to second order.
	x := f.tilt * p.height
	return float64(p.nominal * ratio * (1 + x + x*x/2))
}

func (s *spread) layout(c *wire.Codec) {
	for i := range s.byAnchor {
		s.byAnchor[i].layout(c)
	}
	s.recent.layout(c)
	s.tilt.layout(c)
}
