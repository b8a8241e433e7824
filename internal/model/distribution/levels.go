package distribution

import "slices"

// MaxLevels is the most intervals that the settings allow, and MaxQuantiles the
// number of their bounds with the median.
const (
	MaxLevels    = 11
	MaxQuantiles = 1 + 2*MaxLevels
)

// Levels is the quantiles that central intervals are read from: the median, and
// then the lower and upper bound of each level.
type Levels struct {
	Levels        []float64
	Probabilities []float64
	logits        []float64
}

// NewLevels returns the quantiles of up to [MaxLevels] levels.
func NewLevels(levels []float64) *Levels {
	l := &Levels{Levels: levels, Probabilities: []float64{0.5}, logits: []float64{0}}
	for _, level := range levels {
		upper := (1 + level) / 2
		l.Probabilities = append(l.Probabilities, 1-upper, upper)
		l.logits = append(l.logits, -Logit(upper), Logit(upper))
	}
	return l
}

// Quantiles holds a rate for each of the probabilities of some [Levels].
type Quantiles []float64

// Median returns the median.
func (q Quantiles) Median() float64 { return q[0] }

// Interval returns the bounds of level i.
func (q Quantiles) Interval(i int) (lower, upper float64) { return q[1+2*i], q[2+2*i] }

// Quantiles returns the distribution's quantiles, in dst's memory.
func (d *Distribution) Quantiles(dst *[MaxQuantiles]float64, l *Levels) Quantiles {
	quantiles := dst[:len(l.logits)]
	for i, z := range l.logits {
		quantiles[i] = d.stabilizedAt(z)
	}
	d.toRates(quantiles)
	return quantiles
}

// leastMean returns the least mean that a rate with these quantiles can have: that
// with all the probability above each quantile, up to the next, at the quantile itself.
func (q Quantiles) leastMean(l *Levels) (mean float64) {
	// From the outermost interval inward. tail is the probability beyond each bound of the one before.
	var tail, outerLower float64
	for i, level := range slices.Backward(l.Levels) {
		lower, upper := q.Interval(i)
		share := (1-level)/2 - tail
		mean += share * (outerLower + upper)
		tail, outerLower = tail+share, lower
	}
	return mean + (0.5-tail)*(outerLower+q.Median())
}
