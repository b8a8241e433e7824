package chance

import "math"

// OfAnySoFar returns, for each lead, the chance that it or an earlier one passes,
// joined as in [OfAny].
func OfAnySoFar(chances []float64) []float64 {
	soFar := make([]float64, len(chances))
	var noneAt [len(hermite)]float64
	for i, h := range hermite {
		noneAt[i] = h.weight
	}
	latest := 0.0
	for k, p := range chances {
		if p > 0 {
			z := math.Sqrt2 * math.Erfinv(1-2*p)
			none := 0.0
			for i, h := range hermite {
				noneAt[i] *= math.Erfc(h.node-z) / 2
				none += noneAt[i]
			}
			latest = min(max(latest, p, 1-none), 1)
		}
		soFar[k] = latest
	}
	return soFar
}
