package online

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// oracle adds the forecasts of one who knows the population's parameters and its
// true state at each origin. They are quantiles of simulated counts.
func (s *scores) oracle(p population, random *rand.Rand, x, counts []float64, lead, skip int) {
	kept := math.Pow(p.persistence, float64(lead))
	deviation := p.noise * math.Sqrt((1-kept*kept)/(1-p.persistence*p.persistence))
	draws := make([]float64, 200)
	for t := skip; t+lead < len(counts); t++ {
		for k := range draws {
			draws[k] = poisson(random, math.Exp(p.season(t+lead)+kept*x[t]+deviation*random.NormFloat64()))
		}
		slices.Sort(draws)
		s.add(Prediction{Median: draws[100], Intervals: []Interval{
			{0.5, draws[50], draws[149]}, {0.8, draws[20], draws[179]}, {0.95, draws[5], draws[194]},
		}}, counts[t+lead])
	}
}

// Each limit on the score is about 2% above what the model reaches, so that a
// change which loses skill fails here.
func TestSkillAndCoverage(t *testing.T) {
	for _, c := range []struct {
		name string
		population
		lead  int
		worst float64
	}{
		{"abundant", typical, 1, 1.065},
		{"abundant", typical, 4, 1.065},
		{"sparse", population{level: -0.5, amplitude: 2, persistence: 0.7, noise: 0.5}, 1, 1.14},
		{"persistent, no season", population{level: 5, persistence: 0.95, noise: 0.3}, 3, 1.1},
		{"erratic", population{level: 4, amplitude: 2, persistence: 0.2, noise: 1.2}, 2, 1.045},
	} {
		t.Run(fmt.Sprintf("%s at lead %d", c.name, c.lead), func(t *testing.T) {
			var got, best scores
			random := seeded(12)
			for range 6 {
				var state float64
				x := generate(312, func(int) float64 {
					state = c.persistence*state + c.noise*random.NormFloat64()
					return state
				})
				counts := generate(len(x), func(t int) float64 { return poisson(random, math.Exp(c.season(t)+x[t])) })
				got.replay(testModel(t, withLeads(4)), weeks(counts), 0, c.lead, 104)
				best.oracle(c.population, random, x, counts, c.lead, 104)
			}
			within(t, "score over the oracle's", got.wis()/best.wis(), 1, c.worst)
			// Even the oracle covers more than its level where counts are small.
			within(t, "95% coverage less the oracle's", (got.covered[2]-best.covered[2])/got.cases, -0.02, 0.04)
			within(t, "80% coverage less the oracle's", (got.covered[1]-best.covered[1])/got.cases, -0.06, 0.04)
			within(t, "mean forecast over mean rate", got.means/got.rates, 0.85, 1.15)
		})
	}
}

func TestIntervalsHoldInTheFirstSeason(t *testing.T) {
	var got scores
	random := seeded(13)
	for range 60 {
		p := population{level: 2 + 2*random.Float64(), amplitude: 4*random.Float64() - 2, persistence: 0.6, noise: 0.3 + 0.7*random.Float64()}
		got.replay(testModel(t), weeks(p.counts(random, 20)), 0, 2, 0)
	}
	within(t, "95% coverage", got.covered[2]/got.cases, 0.93, 0.995)
	within(t, "80% coverage", got.covered[1]/got.cases, 0.77, 0.93)
}

func TestRecordAgreesWithReplay(t *testing.T) {
	var got scores
	s := got.replay(testModel(t), weeks(population{level: 5, amplitude: 1, persistence: 0.9, noise: 0.3}.counts(seeded(14), 600)), 0, 1, 300)
	r := checked(t, s).Record
	for k, c := range r.Coverage {
		within(t, "recorded less replayed coverage", c.Covered-got.covered[k]/got.cases, -0.04, 0.04)
	}
	// Knowing the last anomaly cuts the error to √(1 − 0.9²) = 0.44 of climatology's.
	within(t, "skill with persistence", *r.Skill, 0.42, 0.65)
	white := checked(t, fold(testModel(t), weeks(population{level: 5, amplitude: 1, noise: 0.3}.counts(seeded(14), 600))))
	within(t, "skill without", *white.Record.Skill, -0.05, 0.05)
}

// driven returns weekly counts that answer, after a delay, to the anomaly of a
// seasonal temperature, with that temperature and some useless covariates.
func driven(random *rand.Rand, n, delay, useless int, effect float64) []ingest.Observation {
	var x float64
	warmth, noise := make([]float64, n), make([]float64, useless)
	periods := weeks(generate(n, func(t int) float64 {
		warmth[t] = 0.5*warmth[max(t-1, 0)] + 2*random.NormFloat64()
		x = 0.5*x + effect*warmth[max(t-delay, 0)] + 0.25*random.NormFloat64()
		return poisson(random, math.Exp(typical.season(t)+x))
	}))
	for t := range periods {
		for k := range noise {
			noise[k] = float64(k)/10*noise[k] + random.NormFloat64()
			value := noise[k] + float64(k%2)*typical.season(t+k)
			periods[t].Covariates = append(periods[t].Covariates, ingest.Value{Name: fmt.Sprint("noise", k), Value: value})
		}
		if effect != 0 {
			periods[t].Covariates = append(periods[t].Covariates, ingest.Value{Name: "temperature", Value: 8*typical.season(t+4) + warmth[t]})
		}
	}
	return periods
}

func withoutCovariates(periods []ingest.Observation) []ingest.Observation {
	periods = slices.Clone(periods)
	for t := range periods {
		periods[t].Covariates = nil
	}
	return periods
}

func TestLeadingIndicators(t *testing.T) {
	for _, c := range []struct {
		name                 string
		delay, lead, useless int
		effect, missing      float64
		least, most          float64
	}{
		{"one week ahead", 1, 1, 0, 0.15, 0, 0.6, 0.75},
		{"its own future is forecast", 1, 2, 0, 0.15, 0, 0.75, 0.92},
		{"six weeks ahead", 6, 4, 0, 0.15, 0, 0.45, 0.65},
		{"with gaps", 2, 1, 0, 0.15, 0.25, 0.65, 0.85},
		{"among ten useless", 2, 1, 10, 0.15, 0, 0.6, 0.75},
		{"ten useless alone", 1, 1, 10, 0, 0, 0.99, 1.01},
	} {
		t.Run(c.name, func(t *testing.T) {
			var with, without scores
			random, m := seeded(15), testModel(t)
			for range 4 {
				periods := driven(random, 312, c.delay, c.useless, c.effect)
				for k := range periods {
					if random.Float64() < c.missing {
						periods[k].Covariates = nil
					}
				}
				with.replay(m, periods, 0, c.lead, 104)
				without.replay(m, withoutCovariates(periods), 0, c.lead, 104)
			}
			within(t, "score over that without covariates", with.wis()/without.wis(), c.least, c.most)
			within(t, "95% coverage", with.covered[2]/with.cases, 0.92, 0.995)
		})
	}
}

func TestCovariateSurvivesAnErrorCode(t *testing.T) {
	periods := driven(seeded(16), 400, 1, 0, 0.15)
	periods[150].Covariates[0].Value = -9999
	within(t, "effect of a degree", coefficient(fold(testModel(t), periods), speciesName(0), "temperature", 1), 0.09, 0.17)
}

// The grower sprays mostly when the count is high, and so mostly in summer. A
// plain correlation would find that spraying raises the counts. A dose that acts
// within its own period is given at random.
func TestControlUnderFeedback(t *testing.T) {
	m := testModel(t, func(c *config.Config) { c.Controls = []string{"spray", "unused"} })
	for _, delay := range []int{0, 1} {
		random, s := seeded(17), m.NewSite("north")
		var x, dose, bias float64
		for period := range 900 {
			x = 0.7*x - 0.6*dose + 0.3*random.NormFloat64()
			o := ingest.Observation{Period: period}
			dose = 0
			if random.Float64() < 0.1 || delay > 0 && typical.season(period)+x > 4.3 && random.Float64() < 0.5 {
				dose, o.Covariates = 1, []ingest.Value{{Name: "spray", Value: 2.5}}
			}
			if delay == 0 {
				x, dose = x-0.6*dose, 0
			}
			o.Catches = []ingest.Catch{{Species: "a", Count: poisson(random, math.Exp(typical.season(period)+x)), Effort: 1}}
			s.Observe(o)
			if period >= 400 {
				unsprayed := typical.season(period+4) + 0.7*0.7*0.7*(0.7*x-0.6*dose)
				bias += (math.Log(s.Forecast("").Forecasts[3].Median) - unsprayed) / 500
			}
		}
		within(t, fmt.Sprintf("effect of a dose at lag %d", delay), 2.5*coefficient(s, "a", "spray", delay), -0.7, -0.35)
		within(t, "bias against a future with no spray", bias, -0.12, 0.12)
		if got := coefficient(s, "a", "unused", 1); got != 0 {
			t.Errorf("a control that was never applied has the effect %v", got)
		}
	}
}
