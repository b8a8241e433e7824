package fastmath

import (
	"math"
	"testing"
)

func TestAgreesWithMath(t *testing.T) {
	for x := -690.0; x < 700; x += 0.0137 {
		want := math.Exp(x)
		if !(math.Abs(Exp(x)/want-1) < 1e-10 && math.Abs(Log(want)-x) < 1e-10) {
			t.Fatalf("at %v, Exp is %v and its Log %v", x, Exp(x), Log(want))
		}
	}
}
