package alerts

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/limits"
)

// minCounted is the number of counts of a species from which a forecast or a norm
// is worth comparing a count with.
const minCounted = 6

// judgeThreshold compares the chance of passing the action threshold, at any lead
// that the rule looks at, with the rule's probability.
func (sp *species) judgeThreshold(rule *config.ThresholdAlert, period int, r *Reading) {
	if rule.Enabled && len(r.Exceedances) > 0 {
		e := evidence{period: period, value: chanceOfAny(r.Exceedances), limit: rule.Probability, reference: r.Threshold}
		sp.threshold.step(e, rule.FireAfter, rule.ClearAfter)
	}
}

// judgeOutbreak compares the rate with the highest of three limits: a far quantile
// of its forecast, a multiple of the median, and the smallest catch that matters.
func (sp *species) judgeOutbreak(rule *config.OutbreakAlert, period int, r *Reading) {
	if !rule.Enabled || !r.Expected || sp.counted < minCounted {
		return
	}
	limit := min(max(r.Ceiling, rule.Ratio*r.Median, rule.MinCount/r.Effort), limits.Magnitude)
	e := evidence{period: period, value: r.Rate(), limit: limit, reference: r.Median}
	sp.outbreak.step(e, rule.FireAfter, rule.ClearAfter)
}

// hermite is the seven-point Gauss-Hermite rule for the weight exp(−u²)/√π.
var hermite = [...]struct{ node, weight float64 }{
	{0, 0.457142857142857},
	{0.816287882858965, 0.240123178605013}, {-0.816287882858965, 0.240123178605013},
	{1.673551628767471, 0.030757123967587}, {-1.673551628767471, 0.030757123967587},
	{2.651961356835233, 0.000548268855972}, {-2.651961356835233, 0.000548268855972},
}

// chanceOfAny returns the chance that at least one lead passes, given each one's
// own chance. It joins them by a Gaussian copula with a correlation of ½. The
// errors at the first two leads of an AR(1) have φ/√(1+φ²), from 0.37 at φ = 0.4
// to 0.71 at 1, and over that range the result is within 0.05.
func chanceOfAny(chances []float64) float64 {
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
