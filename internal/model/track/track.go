// Package track keeps a site's track record: how its forecasts fared against
// the counts that came.
//
//	coverage = Σ w·1{lower ≤ rate ≤ upper} / Σ w
//	skill    = 1 − Σ w·WIS(forecast) / Σ w·WIS(climatology)
//
// The sums run over all the site's species, and a check's weight w shrinks with
// each counted period after it. WIS is the score of package score, on
// ln(1 + rate). Skill scores are those of Murphy (1973), Journal of Applied
// Meteorology.
package track

import (
	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/distribution"
	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/params"
	"github.com/forecastd/forecastd/internal/model/rolling"
	"github.com/forecastd/forecastd/internal/model/score"
)

// Record is a running track record. Its zero value has checked nothing.
type Record struct {
	checked int
	// The rest are the weighted sums.
	weight            float32
	covered           [distribution.MaxLevels]float32
	loss, climateLoss float32
}

// Age lets the record forget one counted period's worth.
func (r *Record) Age(p *params.Track, perYear float64) {
	keep := rolling.Keep(max(p.MemoryYears*perYear, p.LeastMemory))
	r.weight *= keep
	r.loss *= keep
	r.climateLoss *= keep
	for i := range r.covered {
		r.covered[i] *= keep
	}
}

// Check scores a forecast and climatology against the rate that came.
func (r *Record) Check(levels *distribution.Levels, forecast, climate *distribution.Distribution, rate float64) {
	r.checked++
	r.weight++
	var buffer [distribution.MaxQuantiles]float64
	quantiles := forecast.Quantiles(&buffer, levels)
	for i := range levels.Levels {
		if lower, upper := quantiles.Interval(i); lower <= rate && rate <= upper {
			r.covered[i]++
		}
	}
	truth := fastmath.Log(1 + rate)
	r.loss += logScore(levels, quantiles, truth)
	r.climateLoss += logScore(levels, climate.Quantiles(&buffer, levels), truth)
}

// logScore returns the WIS on ln(1 + rate), and leaves the quantiles on that scale.
func logScore(levels *distribution.Levels, quantiles []float64, truth float64) float32 {
	for i, rate := range quantiles {
		quantiles[i] = fastmath.Log(1 + rate)
	}
	return float32(score.WeightedInterval(levels.Probabilities, quantiles, truth))
}

// Checked returns the number of forecasts checked, and whether that is enough to publish.
func (r *Record) Checked(p *params.Track) (forecasts int, enough bool) {
	return r.checked, float64(r.checked) >= p.LeastChecked
}

// Coverage returns the share of counts that fell within the interval of level i.
func (r *Record) Coverage(i int) float64 { return float64(r.covered[i] / r.weight) }

// Skill returns the skill, unless climatology has been all but perfect: that is
// where its quantile losses, which sum to K/2 times the WIS, are under a millionth.
func (r *Record) Skill(levels *distribution.Levels) (skill float64, ok bool) {
	quantileLosses := r.climateLoss * float32(len(levels.Probabilities)) / 2
	if quantileLosses > 1e-6*r.weight {
		return float64(1 - r.loss/r.climateLoss), true
	}
	return 0, false
}

// Layout writes or reads the record.
func (r *Record) Layout(c *wire.Codec, levels *distribution.Levels) {
	c.Int(&r.checked)
	c.Single(&r.weight)
	c.Singles(r.covered[:len(levels.Levels)])
	c.Single(&r.loss)
	c.Single(&r.climateLoss)
}
