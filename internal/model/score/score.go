// Package score judges a forecast's quantiles against what came.
//
// The weighted interval score of K quantiles q_k, at probabilities p_k, for an
// outcome y is twice their mean quantile loss:
//
//	WIS = (2/K) Σ (p_k − 1{y < q_k})·(y − q_k)
//
// With the median and both bounds of some central intervals it is the score of
// Bracher, Ray, Gneiting and Reich (2021), "Evaluating epidemic forecasts in an
// interval format", PLoS Computational Biology 17(2). It is in the unit of y,
// and lower is better. For a median alone it is the absolute error.
package score

// WeightedInterval returns the weighted interval score of quantiles, one for
// each of the probabilities, in any order. It is NaN if there are none.
func WeightedInterval(probabilities, quantiles []float64, truth float64) float64 {
	var loss float64
	for k, p := range probabilities {
		miss := truth - quantiles[k]
		if miss < 0 {
			p--
		}
		loss += p * miss
	}
	return 2 * loss / float64(len(probabilities))
}
