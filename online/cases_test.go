package online

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

func TestConstantSpeciesIsForecastAsItself(t *testing.T) {
	for _, rate := range []float64{0, 2, 0.125, 1e100} {
		for _, n := range []int{1, 5, 30, 200} {
			steady := generate(n, func(int) float64 { return rate })
			f := checked(t, fold(testModel(t), weeks(steady, typical.counts(seeded(1), n))))
			for _, p := range f.Forecasts[:8] {
				if p.Median != rate {
					t.Errorf("%d times %v: lead %d has the median %v", n, rate, p.Lead, p.Median)
				}
				if i := widest(p); n >= 30 && (math.Abs(p.Mean-rate) > 0.03*max(rate, 1) || i.Upper-i.Lower > max(0.2*rate, 0.9)) {
					t.Errorf("%d times %v: %+v", n, rate, p)
				}
			}
		}
	}
}

func TestIdenticalSpeciesGetOneForecast(t *testing.T) {
	counts := typical.counts(seeded(2), 300)
	alone := checked(t, fold(testModel(t), weeks(counts)))
	f := checked(t, fold(testModel(t), weeks(counts, counts)))
	for l, want := range alone.Forecasts {
		for _, p := range []Prediction{f.Forecasts[l], f.Forecasts[8+l]} {
			within(t, "median over that of the species alone", p.Median/want.Median, 0.99, 1.01)
		}
	}
	within(t, "coherence", f.Coherence.R, 0.995, 1)
	within(t, "radius over that of the species alone", f.Stability.SpectralRadius/alone.Stability.SpectralRadius, 0.98, 1.02)
}

func TestLaggedCopyIsForecastFromItsOriginal(t *testing.T) {
	for _, lag := range []int{1, 3} {
		counts := typical.counts(seeded(3), 400+lag)
		var joint, alone scores
		s := joint.replay(testModel(t), weeks(counts[lag:], counts[:400]), 1, 1, 200)
		alone.replay(testModel(t), weeks(counts[:400]), 0, 1, 200)
		within(t, "coefficient", coefficient(s, speciesName(1), speciesName(0), lag), 0.85, 1.05)
		within(t, "score over that without the original", joint.wis()/alone.wis(), 0, 0.35)
		checked(t, s)
	}
}

func TestMoreSpeciesThanTheDataCanFit(t *testing.T) {
	random := seeded(4)
	var columns [][]float64
	for range 8 {
		columns = append(columns, population{level: 3, persistence: 0.5, noise: 0.4}.counts(random, 12))
	}
	for _, order := range []int{0, 12} {
		f := checked(t, fold(testModel(t, func(c *config.Config) { c.Model.Order = order }), weeks(columns...)))
		for _, p := range f.Forecasts {
			if i := widest(p); p.Median < 5 || p.Median > 60 || i.Lower > 14 || i.Upper < 30 || i.Upper > 600 {
				t.Errorf("order %d, counts around 20: %+v", order, p)
			}
		}
	}
}

func TestCatchesAfterHundredsOfZeros(t *testing.T) {
	counts := append(make([]float64, 400), 12, 25, 18, 30, 22, 26)
	for n := 401; n <= len(counts); n++ {
		p := checked(t, fold(testModel(t), weeks(counts[:n]))).Forecasts[0]
		t.Logf("%+v", p)
		if n >= 403 {
			within(t, fmt.Sprintf("median after %d catches", n-400), p.Median, 6, 40)
			within(t, "upper bound", widest(p).Upper, 30, 1000)
		}
	}
}

func TestShortSeries(t *testing.T) {
	m := testModel(t, withLeads(13))
	for _, p := range checked(t, fold(m, weeks([]float64{0, 0, 1, 30, 900}))).Forecasts {
		within(t, "median after a surge", p.Median, 1, 2000)
		within(t, "mean after a surge", p.Mean, p.Median, 2000)
		within(t, "upper bound after a surge", widest(p).Upper, 900, 3e4)
	}
	for _, p := range checked(t, fold(m, weeks([]float64{9, 5, 2, 1, 0, 0, 1, 0}))).Forecasts {
		within(t, "median after a decline", p.Median, 0, 2)
	}
	f := checked(t, fold(m, weeks([]float64{10, 12, 11, 13, 12})))
	for _, p := range f.Forecasts {
		within(t, "median of a flat start", p.Median, 10, 13)
		within(t, "width after a flat start", widest(p).Upper-widest(p).Lower, 6, 250)
	}
	if want := (Fit{Kind: "level", Periods: 5}); f.Model != want || f.Stability != nil || f.Coherence != nil || f.Record != nil {
		t.Errorf("five periods gave %+v", f)
	}
}

// The counts are so large that they show the anomalies exactly.
func TestKnownMAR2WithOpposedNoise(t *testing.T) {
	a := [2][2][2]float64{{{0.9, 0.3}, {-0.3, 0.6}}, {{-0.4, 0}, {0.2, -0.3}}}
	step := func(x, before [2]float64) (next [2]float64) {
		for i := range next {
			next[i] = a[0][i][0]*x[0] + a[0][i][1]*x[1] + a[1][i][0]*before[0] + a[1][i][1]*before[1]
		}
		return next
	}
	const level, n = 9, 1500
	random, s := seeded(5), testModel(t, withLeads(24)).NewSite("north")
	var x, before [2]float64
	var miss [24]float64
	for period := range n {
		e0, e1 := 0.3*random.NormFloat64(), 0.3*random.NormFloat64()
		x, before = step(x, before), x
		x[0], x[1] = x[0]+e0, x[1]-0.8*e0+0.6*e1
		s.Observe(ingest.Observation{Period: period, Catches: []ingest.Catch{
			{Species: "a", Count: math.Exp(level + x[0]), Effort: 1}, {Species: "b", Count: math.Exp(level + x[1]), Effort: 1},
		}})
		if period < n-200 {
			continue
		}
		f, want, wantBefore := s.Forecast(""), x, before
		for l := range miss {
			want, wantBefore = step(want, wantBefore), want
			for i := range want {
				miss[l] += math.Pow(math.Log(f.Forecasts[24*i+l].Median)-level-want[i], 2) / 400
			}
		}
	}
	// The innovations have a standard deviation of 0.3.
	within(t, "worst root mean square distance from the true forecast", math.Sqrt(slices.Max(miss[:])), 0, 0.1)
	within(t, "effect of a on b", coefficient(s, "b", "a", 1), -0.42, -0.18)
	f := checked(t, s)
	within(t, "order", float64(f.Model.Order), 2, 4)
	within(t, "coherence", f.Coherence.R, 0.5, 0.9)
}

func TestHugeCountFades(t *testing.T) {
	counts := typical.counts(seeded(6), 300)
	clean := checked(t, fold(testModel(t), weeks(counts)))
	counts[200] = 1e12
	for l, p := range checked(t, fold(testModel(t), weeks(counts))).Forecasts {
		within(t, "median over the clean one", p.Median/clean.Forecasts[l].Median, 0.5, 2)
		within(t, "upper bound over the clean one", widest(p).Upper/widest(clean.Forecasts[l]).Upper, 0.5, 2)
	}
}

func summers(counts []float64) []float64 {
	return generate(len(counts), func(t int) float64 {
		if math.Mod(float64(t), 52.1775) >= 22 {
			return math.NaN()
		}
		return counts[t]
	})
}

func TestWinterGapForgetsTheAutumn(t *testing.T) {
	const autumn = 6*52 + 22
	counts := summers(typical.counts(seeded(7), autumn))
	for k := autumn - 3; k < autumn; k++ {
		counts[k] *= 5
	}
	f := checked(t, fold(testModel(t, withLeads(40)), weeks(counts)))
	for lead, bounds := range map[int][2]float64{1: {2, 6}, 36: {0.75, 1.6}} {
		usual := math.Exp(typical.season(autumn - 1 + lead))
		within(t, fmt.Sprintf("median at lead %d over the usual", lead), f.Forecasts[lead-1].Median/usual, bounds[0], bounds[1])
	}
}

func TestUncountedSeasonStaysLow(t *testing.T) {
	random := seeded(8)
	counts := summers(generate(8*52+23, func(t int) float64 {
		week := math.Mod(float64(t), 52.1775)
		return poisson(random, 200*math.Exp(-(week-10)*(week-10)/22+0.5*random.NormFloat64()))
	}))
	for _, p := range checked(t, fold(testModel(t, withLeads(26)), weeks(counts))).Forecasts {
		within(t, fmt.Sprintf("median %d weeks into the winter", p.Lead), p.Median, 0, 1.5)
	}
}

func TestSiteVisitedEveryThirdPeriod(t *testing.T) {
	periods := weeks(typical.counts(seeded(9), 900))
	for k := range periods {
		if k%3 != 0 {
			periods[k].Catches = nil
		}
	}
	var got scores
	s := got.replay(testModel(t), periods, 0, 3, 150)
	within(t, "95% coverage", got.covered[2]/got.cases, 0.92, 0.99)
	within(t, "80% coverage", got.covered[1]/got.cases, 0.74, 0.88)
	within(t, "forecasts checked", float64(checked(t, s).Record.Forecasts), 299, 299)
}

func TestSpeciesJoinsLateAndAnotherLapses(t *testing.T) {
	random := seeded(10)
	late, lapsed, whole := typical.counts(random, 200), typical.counts(random, 200), typical.counts(random, 200)
	for k := range 199 {
		late[k] = math.NaN()
	}
	for k := 100; k < 200; k++ {
		lapsed[k] = math.NaN()
	}
	f := checked(t, fold(testModel(t), weeks(late, lapsed, whole)))
	if len(f.Forecasts) != 24 || f.Forecasts[0].Species != speciesName(0) || f.Forecasts[0].Median != late[199] {
		t.Errorf("the newcomer's count was %v, and the first of %d forecasts is %+v", late[199], len(f.Forecasts), f.Forecasts[0])
	}
	if f.Observed[0].Start != f.Origin || f.Observed[1].Start != "2010-03-29" || f.Observed[1].Rate != lapsed[99] {
		t.Errorf("observed %+v", f.Observed)
	}
	within(t, "the lapsed species' median over the usual", f.Forecasts[8].Median/math.Exp(typical.season(200)), 0.6, 1.6)
}

func TestUnitOfEffortOnlyScalesTheForecast(t *testing.T) {
	periods := weeks(population{level: 1, amplitude: 2, persistence: 0.6, noise: 0.5}.counts(seeded(11), 170))
	want := checked(t, fold(testModel(t), periods))
	for _, o := range periods {
		o.Catches[0].Effort = 1000
	}
	for l, p := range checked(t, fold(testModel(t), periods)).Forecasts {
		within(t, "ratio of the upper bounds", 1000*widest(p).Upper/widest(want.Forecasts[l]).Upper, 0.999, 1.001)
	}
}
