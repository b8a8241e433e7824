package whatif

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/online"
)

var (
	sites     = flag.Uint64("sites", 3, "simulated sites for each case of TestUnderWithCountingNoise")
	firstSeed = flag.Uint64("seed", 0, "the first of their seeds")
)

// grove is a known system with Poisson counts, whose log mean is a season plus x, where
//
//	x[t+1] = 0.7·x[t] − 0.7·dose[t] + 0.25·e
//
// Its threshold is its usual count.
type grove struct {
	usual, x float64
	random   *rand.Rand
}

func (g *grove) mean(week int, x float64) float64 {
	return g.usual * math.Exp(0.2+0.5*math.Cos(float64(week)*2*math.Pi/52.1775)+x)
}

// risk returns the true chance that the week after a dose passes the threshold.
func (g *grove) risk(week int, dose float64) (chance float64) {
	const slices = 20
	for k := range slices {
		x := 0.7*g.x - 0.7*dose + 0.25*normalScore((float64(k)+0.5)/slices)
		chance += distuv.Poisson{Lambda: g.mean(week+1, x)}.Survival(g.usual) / slices
	}
	return chance
}

// After five years of spraying most high counts, the grower follows the first dose
// of each week's cheapest plan for a year.
func TestUnderWithCountingNoise(t *testing.T) {
	for _, usual := range []float64{3, 10, 100} {
		cfg := config.Default()
		cfg.Leads, cfg.Controls, cfg.Thresholds = 1, []string{"spray"}, map[string]float64{"moth": usual}
		model, err := online.NewModel(cfg)
		if err != nil {
			t.Fatal(err)
		}
		q := Question{Goal: "under", Probability: 0.8, Bounds: map[string][2]float64{"spray": {0, 4}}, Budget: math.Inf(1)}
		var weeks, sprayed, risk, sprayedRisk, unsprayedRisk, forecastRisk float64
		for seed := range *sites {
			g, site := &grove{usual: usual, random: rand.New(rand.NewPCG(*firstSeed+seed, 2))}, model.NewSite("north")
			var periods []ingest.Observation
			for week := range 312 {
				count := distuv.Poisson{Lambda: g.mean(week, g.x), Src: g.random}.Rand()
				o := ingest.Observation{Period: week, Catches: []ingest.Catch{{Species: "moth", Count: count, Effort: 1}}, Covariates: []ingest.Value{{Name: "spray"}}}
				periods = append(periods, o)
				dose := &o.Covariates[0].Value
				if week < 260 && count > usual && g.random.Float64() < 0.7 {
					*dose = 1
				}
				if week >= 260 {
					now := site.Clone()
					now.Observe(o)
					answer, err := Ask(cfg, now.Forecast("north"), periods, q)
					if err != nil {
						t.Fatal(err)
					}
					*dose = answer.Plan[0].Value
					weeks++
					risk += g.risk(week, *dose)
					if *dose > 0 {
						sprayed++
						sprayedRisk += g.risk(week, *dose)
						unsprayedRisk += g.risk(week, 0)
						forecastRisk += *answer.Forecasts[0].Without.Exceedance
					}
				}
				site.Observe(o)
				g.x = 0.7*g.x - 0.7**dose + 0.25*g.random.NormFloat64()
			}
		}
		t.Logf("counts of %v: a risk of %.3f in all weeks; in the %.0f%% sprayed %.3f, where no spray had %.3f (forecast %.3f)",
			usual, risk/weeks, 100*sprayed/weeks, sprayedRisk/sprayed, unsprayedRisk/sprayed, forecastRisk/sprayed)
		if got := sprayedRisk / sprayed; got > 0.22 || got < 0.04 {
			t.Errorf("counts of %v: want a risk of at most 0.2, and some", usual)
		}
	}
}
