package score

import (
	"math"
	"testing"
)

// The reference is the score's other form, equation 1 of Bracher et al.: the
// interval's width, plus 2/α times the distance by which it is missed.
func TestAgreesWithTheIntervalForm(t *testing.T) {
	const lower, median, upper, alpha = 2.0, 5.0, 11.0, 0.2
	for _, truth := range []float64{0, 2, 4, 5, 9, 30} {
		interval := upper - lower + 2/alpha*(max(0, lower-truth)+max(0, truth-upper))
		want := (math.Abs(truth-median)/2 + alpha/2*interval) / 1.5
		got := WeightedInterval([]float64{0.1, 0.5, 0.9}, []float64{lower, median, upper}, truth)
		if math.Abs(got-want) > 1e-12 {
			t.Errorf("at %v the score is %v, want %v", truth, got, want)
		}
	}
}
