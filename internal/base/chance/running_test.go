package chance

import (
	"math"
	"testing"
)

func TestOfAnySoFarIsOfAnyOfEachBeginning(t *testing.T) {
	chances := []float64{0, 0.1, 0, 0.4, 0.05, 1, 0.2}
	for k, got := range OfAnySoFar(chances) {
		if want := OfAny(chances[:k+1]); math.Abs(got-want) > 1e-4 {
			t.Errorf("by lead %d the chance is %v, want %v", k+1, got, want)
		}
	}
}
