package online

import (
	"math"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

func TestSteadyTrendIsFollowed(t *testing.T) {
	for _, growth := range []float64{0.005, -0.005} {
		random := seeded(20)
		counts := generate(400, func(t int) float64 { return math.Exp(8 + growth*float64(t) + 0.03*random.NormFloat64()) })
		s := fold(testModel(t), weeks(counts[:200]))
		var bias float64
		for k, o := range weeks(counts)[200:] {
			s.Observe(o)
			bias += (math.Log(s.Forecast("").Forecasts[3].Median) - 8 - growth*float64(200+k+4)) / 200
		}
		within(t, "bias at lead 4", bias, -0.015, 0.015)
	}
}

// The series is a Gaussian AR(2) on ln(1 + rate), with a slowly damped cycle of 13 weeks.
func TestSharpCycleIsForecastAsItsRecursion(t *testing.T) {
	const level, noise = 4, 0.15
	random := seeded(21)
	var miss float64
	for range 5 {
		var x, before float64
		s := testModel(t).NewSite("north")
		for k, o := range weeks(make([]float64, 400)) {
			x, before = 1.6*x-0.8*before+noise*random.NormFloat64(), x
			o.Catches[0].Count = math.Expm1(level + x)
			s.Observe(o)
			if k >= 300 {
				miss += math.Pow(math.Log1p(s.Forecast("").Forecasts[0].Median)-level-(1.6*x-0.8*before), 2) / 500
			}
		}
	}
	within(t, "distance from the true forecast, in innovations", math.Sqrt(miss)/noise, 0, 0.45)
}

func TestWholeCountsThatVariedMayVaryByOne(t *testing.T) {
	counts := append(generate(100, func(int) float64 { return 2 }), 3)
	if i := widest(checked(t, fold(testModel(t), weeks(counts))).Forecasts[0]); i.Lower > 2 || i.Upper < 3 {
		t.Errorf("a hundred twos and a three gave %+v", i)
	}
}

func TestFirstSurgeIsNotBoundByItsRecord(t *testing.T) {
	p := checked(t, fold(testModel(t), weeks([]float64{0, 0, 0, 2, 15}))).Forecasts[3]
	within(t, "upper bound four weeks on", widest(p).Upper, 500, 5000)
}

func TestConstantRateDoesNotPassItself(t *testing.T) {
	for threshold, bounds := range map[float64][2]float64{1.9: {0.99, 1}, 2: {0, 0.01}} {
		m := testModel(t, func(c *config.Config) { c.Thresholds = map[string]float64{speciesName(0): threshold} })
		f := checked(t, fold(m, weeks(generate(30, func(int) float64 { return 2 }))))
		within(t, "exceedance", *f.Forecasts[0].Exceedance, bounds[0], bounds[1])
	}
}

// The species share their noise, but none acts on another. Half the lags have next to no pairs.
func TestGapsAreNotTakenForInteractions(t *testing.T) {
	random := seeded(23)
	var coupled float64
	for range 20 {
		shared := generate(60, func(int) float64 { return random.NormFloat64() })
		column := func() []float64 {
			return generate(len(shared), func(t int) float64 {
				if t%2 == 1 && t != 21 {
					return math.NaN()
				}
				return poisson(random, math.Exp(5+shared[t]+0.5*random.NormFloat64()))
			})
		}
		s := fold(testModel(t), weeks(column(), column(), column()))
		for i := range 3 {
			if len(s.inner().Effects(speciesName(i))) > 0 {
				coupled += 1.0 / 60
			}
		}
	}
	within(t, "share of species with terms from others", coupled, 0, 0.1)
}

func TestPoissonCountsGetNoWiderTailThanTheyNeed(t *testing.T) {
	var got scores
	got.replay(testModel(t), weeks(population{level: 0.7}.counts(seeded(24), 1500)), 0, 1, 104)
	within(t, "95% coverage", got.covered[2]/got.cases, 0.95, 0.99)
}

func TestLatestDoseActsAtLaterLeads(t *testing.T) {
	random, m := seeded(25), testModel(t, func(c *config.Config) { c.Controls = []string{"spray"} })
	spray := []ingest.Value{{Name: "spray", Value: 1}}
	var effect [3]float64
	for range 5 {
		var x, dose float64
		periods := weeks(make([]float64, 250))
		for k := range periods {
			x = 0.6*x - 0.8*dose + 0.25*random.NormFloat64()
			periods[k].Catches[0].Count = poisson(random, math.Exp(4+x))
			dose = 0
			if k < 249 && random.Float64() < 0.15 {
				dose, periods[k].Covariates = 1, spray
			}
		}
		without := fold(m, periods).Forecast("")
		periods[249].Covariates = spray
		for l, p := range fold(m, periods).Forecast("").Forecasts[:3] {
			effect[l] += math.Log(p.Median/without.Forecasts[l].Median) / 5
		}
	}
	for l, got := range effect {
		// The fitted seasons take a part of the effect, and a part of the persistence.
		within(t, "effect of the origin's dose over the true one", got/(-0.8*math.Pow(0.6, float64(l))), 0.5, 1.1)
	}
}
