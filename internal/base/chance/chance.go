// Package chance joins the chances that a forecast gives for its several leads.
package chance

import (
	"math"
	"slices"
)

// hermite is the seven-point Gauss-Hermite rule for the weight exp(−u²)/√π.
var hermite = [...]struct{ node, weight float64 }{
	{0, 0.457142857142857},
	{0.816287882858965, 0.240123178605013}, {-0.816287882858965, 0.240123178605013},
	{1.673551628767471, 0.030757123967587}, {-1.673551628767471, 0.030757123967587},
	{2.651961356835233, 0.000548268855972}, {-2.651961356835233, 0.000548268855972},
}

// OfAny returns the chance that at least one lead passes, given each one's
// own chance. It joins them by a Gaussian copula with a correlation of ½. The
// errors at the first two leads of an AR(1) have φ/√(1+φ²), from 0.37 at φ = 0.4
// to 0.71 at 1, and over that range the result is within 0.05.
func OfAny(chances []float64) float64 {
	likeliest := slices.Max(chances)
	if len(chances) == 1 || likeliest < 1e-6 || likeliest >= 1 {
		return likeliest
	}
	// noneAt holds, for each value of the error that the leads share, its weight
	// times the chance that no lead passes.
	var noneAt [len(hermite)]float64
	for i, h := range hermite {
		noneAt[i] = h.weight
	}
	for _, p := range chances {
		// A lead stays below z with chance Φ(√2·z − v), given the shared error v = √2·u.
		z := math.Sqrt2 * math.Erfinv(1-2*p)
		for i, h := range hermite {
			noneAt[i] *= math.Erfc(h.node-z) / 2
		}
	}
	chance := 1.0
	for _, p := range noneAt {
		chance -= p
	}
	return max(chance, likeliest)
}

// OfAll returns the chance that every lead passes, joined as in [OfAny].
func OfAll(chances []float64) float64 {
	misses := make([]float64, len(chances))
	for i, p := range chances {
		misses[i] = 1 - p
	}
	return 1 - OfAny(misses)
}
