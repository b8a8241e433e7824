package alerts

import (
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/limits"
)

// minCounted is the number of counts of a species from which a forecast or a norm
// is worth comparing a count with.
const minCounted = 6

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
