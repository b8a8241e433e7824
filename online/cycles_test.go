package online

import (
	"math"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/model/params"
)

// wisOverThatWithout returns the WIS at a lead, over that of the model with a part taken out.
func wisOverThatWithout(t *testing.T, cfg config.Config, remove func(*params.Params), periods []ingest.Observation, lead, skip int) float64 {
	less := params.Default()
	remove(&less)
	var wis [2]float64
	for k, p := range []params.Params{params.Default(), less} {
		m, err := model.New(cfg, p)
		if err != nil {
			t.Fatal(err)
		}
		var s scores
		s.replay((*Model)(m), periods, 0, lead, skip)
		wis[k] = s.wis()
	}
	return wis[0] / wis[1]
}

func TestALongMemoryIsFoundInYearlyCounts(t *testing.T) {
	// Adults come back eight years after their parents, which four lags cannot show.
	random, x := seeded(4), make([]float64, 158)
	counts := generate(150, func(t int) float64 {
		x[t+8] = 0.2*x[t+7] + 0.6*x[t] + 0.4*random.NormFloat64()
		return poisson(random, math.Exp(6+x[t+8]))
	})
	cfg := config.Default()
	cfg.Step = config.Step{N: 1, Unit: "y"}
	fourLags := func(p *params.Params) { p.MAR.LongLagPairs = 1e9 }
	within(t, "WIS over that of four lags", wisOverThatWithout(t, cfg, fourLags, weeks(counts), 3, 60), 0, 0.95)
}

func TestFlightsTooShortForTheHarmonicsAreLearned(t *testing.T) {
	random := seeded(5)
	counts := generate(520, func(t int) float64 {
		week := math.Mod(float64(t), 52.1775)
		flights := 1.5 * math.Cos(week*week/40) // They come ever faster, so no lag foretells them.
		return poisson(random, math.Exp(4+flights+0.3*random.NormFloat64()))
	})
	noProfile := func(p *params.Params) { p.Blend.ProfileWeight, p.Blend.ProfileVariance = 0, 0 }
	within(t, "WIS over that with no profile", wisOverThatWithout(t, config.Default(), noProfile, weeks(counts), 2, 156), 0, 0.8)
}

func TestTheMeanOfOneCountIsOneThatItsIntervalsAllow(t *testing.T) {
	for _, levels := range [][]float64{{0.5, 0.8, 0.95}, {0.2}, {0.9, 0.999}} {
		m := testModel(t, withLeads(20), func(c *config.Config) { c.Levels = levels })
		for _, count := range []float64{0, 2, 1e4} {
			checked(t, fold(m, weeks([]float64{count})))
		}
	}
}
