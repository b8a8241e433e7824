package online

import (
	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
)

const (
	maxLevels = 11
	// recordYears is the memory of the track record, in years of counted periods.
	recordYears = 3
	// minChecked is the number of checked forecasts from which a record is published.
	minChecked = 10
)

// tally is a site's running track record.
type tally struct {
	checked int
	weight  float32
	covered [maxLevels]float32
	// loss and climateLoss sum the weighted interval scores of the forecasts and of climatology.
	loss, climateLoss float32
}

// age lets the record forget one period's worth.
func (t *tally) age(m *Model) {
	keep := float32(1 - 1/max(recordYears*m.dynamics.perYear, 30))
	t.weight, t.loss, t.climateLoss = t.weight*keep, t.loss*keep, t.climateLoss*keep
	for i := range m.cfg.Levels {
		t.covered[i] *= keep
	}
}

// check scores a forecast and climatology against the rate that came.
func (t *tally) check(m *Model, forecast, climate *distribution, rate float64) {
	t.checked++
	t.weight++
	var unused [maxLevels]float32
	t.loss += m.score(forecast, rate, &t.covered)
	t.climateLoss += m.score(climate, rate, &unused)
}

// score returns the sum of the quantile losses of the median and the intervals'
// bounds on ln(1 + rate), which is the weighted interval score but for a factor.
// It adds one to covered for each interval that holds the rate.
func (m *Model) score(d *distribution, rate float64, covered *[maxLevels]float32) float32 {
	var room [1 + 2*maxLevels]float64
	logits := m.quantiles[len(meanNodes):]
	quantiles := room[:len(logits)]
	for i, z := range logits {
		quantiles[i] = d.stabilized(z)
	}
	d.rates(quantiles)
	seen := linalg.Log(1 + rate)
	loss := func(p, quantile float64) float64 {
		miss := seen - linalg.Log(1+quantile)
		return max(p*miss, (p-1)*miss)
	}
	sum := loss(0.5, quantiles[0])
	for i, level := range m.cfg.Levels {
		lower, upper, tail := quantiles[1+2*i], quantiles[2+2*i], (1-level)/2
		sum += loss(tail, lower) + loss(1-tail, upper)
		if lower <= rate && rate <= upper {
			covered[i]++
		}
	}
	return float32(sum)
}

func (t *tally) record(levels []float64) *Record {
	if t.checked < minChecked {
		return nil
	}
	r := &Record{Forecasts: t.checked, Coverage: make([]Coverage, len(levels))}
	for i, level := range levels {
		r.Coverage[i] = Coverage{Level: level, Covered: roundShare(float64(t.covered[i] / t.weight))}
	}
	if t.climateLoss > 1e-6*t.weight {
		r.Skill = new(roundShare(float64(1 - t.loss/t.climateLoss)))
	}
	return r
}

func (t *tally) layout(c *wire.Codec, levels int) {
	c.Int(&t.checked)
	c.Single(&t.weight)
	c.Singles(t.covered[:levels])
	c.Single(&t.loss)
	c.Single(&t.climateLoss)
}
