package filter

import (
	"math"
	"testing"
)

func TestWrightOmegaSolvesItsEquation(t *testing.T) {
	for z := -30.0; z < 1e120; z += max(0.1, z/10) {
		omega, logOmega := wrightOmega(z)
		if !(math.Abs(math.Log(omega)-logOmega) < 0.01 && math.Abs(omega+logOmega-z) < 0.01*max(1, z/100)) {
			t.Fatalf("z = %v gave ω = %v and ln ω = %v", z, omega, logOmega)
		}
	}
}
