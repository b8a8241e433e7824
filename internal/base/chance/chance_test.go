package chance

import (
	"math"
	"slices"
	"testing"
)

// k normals with a correlation of ½ are all below their medians with chance 1/(k+1).
func TestOfAny(t *testing.T) {
	for k := 1; k <= 12; k++ {
		if got, want := OfAny(slices.Repeat([]float64{0.5}, k)), 1-1/float64(k+1); math.Abs(got-want) > 0.01 {
			t.Errorf("%d even chances: %v, want %v", k, got, want)
		}
	}
	for _, p := range []float64{0, 1e-9, 0.03, 0.9, 1} {
		if got := OfAny([]float64{0, p}); math.Abs(got-p) > 1e-4 {
			t.Errorf("%v beside no chance: %v", p, got)
		}
	}
}

// By symmetry, they are all above their medians with the same chance.
func TestOfAll(t *testing.T) {
	for k := 1; k <= 6; k++ {
		if got, want := OfAll(slices.Repeat([]float64{0.5}, k)), 1/float64(k+1); math.Abs(got-want) > 0.01 {
			t.Errorf("%d even chances: %v, want %v", k, got, want)
		}
	}
}
