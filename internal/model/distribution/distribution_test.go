package distribution

import (
	"math"
	"testing"

	"github.com/forecastd/forecastd/internal/model/params"
)

var family = NewFamily(new(params.Default().Distribution))

func TestExceedanceInvertsQuantile(t *testing.T) {
	for i, d := range []Distribution{
		family.New(40, 0.3, &Extent{resolution: 1, record: 9, Tails: Tails{Low: 1, High: 1}}, true),
		family.New(40, 2, &Extent{resolution: 0.1, record: 4, allowance: 1, Tails: Tails{Low: 1.5, High: 0.6}}, false),
		family.New(1, 1, &Extent{resolution: 7, record: 3, Tails: Tails{Low: 0.6, High: 1.5}}, false),
	} {
		for _, p := range []float64{0.01, 0.05, 0.4, 0.51, 0.6, 0.9, 0.95, 0.999} {
			quantile := d.At(Logit(p))
			if p < 0.4 && quantile == 0 {
				continue // Zero holds all the probability below it.
			}
			if got := d.Exceedance(quantile); !(math.Abs(got-(1-p)) < 1e-8) {
				t.Errorf("distribution %d passes its %v quantile with probability %v", i, p, got)
			}
		}
	}
}

var levels = NewLevels([]float64{0.5, 0.8, 0.95})

func TestMeanIsThatOfTheQuantiles(t *testing.T) {
	for _, scale := range []float64{0.05, 0.3, 0.6} {
		d := family.New(40, scale, &Extent{resolution: 1, record: 20, Tails: Tails{Low: 1, High: 1}}, true)
		var want float64
		for k := range 10_000 {
			want += d.At(Logit((float64(k)+0.5)/10_000)) / 10_000
		}
		if got := d.Mean(d.Quantiles(new([MaxQuantiles]float64), levels), levels); !(math.Abs(got/want-1) < 0.02) {
			t.Errorf("at scale %v the mean is %v, want %v", scale, got, want)
		}
	}
}
