package control

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/ingest"
)

var (
	sites     = flag.Int("sites", 30, "simulated sites for each case of TestEffectThroughCountingNoise")
	firstSeed = flag.Uint64("seed", 0, "the first of their seeds")
)

// trapped is five years of Poisson counts whose log mean is a level, a season and
//
//	x[t+1] = 0.7·x[t] + effect·dose[t] + 0.25·e
//
// under a grower who mostly sprays a count above the level, and seldom another.
type trapped struct{ count, effect, missed float64 }

// weeks also returns the true effect of a dose on ln(1 + count) at leads 1 to 3:
// that on x, times the mean slope of E ln(1 + count) by x, which for a mean of λ
// is 1 − (1 − e^−λ)/λ.
func (c trapped) weeks(seed uint64) (periods []ingest.Observation, truth [3]float64) {
	random := rand.New(rand.NewPCG(seed, 3))
	var x, slope float64
	for week := range 260 {
		mean := c.count * math.Exp(0.4+0.5*math.Cos(2*math.Pi*float64(week)/weeksPerYear)+x)
		slope += (1 + math.Expm1(-mean)/mean) / 260
		count := distuv.Poisson{Lambda: mean, Src: random}.Rand()
		chance, dose := 0.05, 0.0
		o := ingest.Observation{Period: week}
		if random.Float64() >= c.missed {
			o.Catches = []ingest.Catch{{Species: "moth", Count: count, Effort: 1}}
			if count > 1.3*c.count {
				chance = 0.6
			}
		}
		if random.Float64() < chance {
			dose = 1
		}
		o.Covariates = []ingest.Value{{Name: "spray", Value: dose}}
		periods = append(periods, o)
		x = 0.7*x + c.effect*dose + 0.25*random.NormFloat64()
	}
	return periods, [3]float64{slope * c.effect, slope * c.effect * 0.7, slope * c.effect * 0.49}
}

func TestEffectThroughCountingNoise(t *testing.T) {
	for _, c := range []trapped{{10, -0.7, 0}, {3, -0.7, 0}, {10, -0.7, 0.15}, {10, 0, 0}} {
		var truths, estimates, plain, held, plainHeld, claimed [3]float64
		each := 1 / float64(*sites)
		for site := range uint64(*sites) {
			periods, truth := c.weeks(*firstSeed + site)
			m, err := Fit(periods, weeksPerYear, []string{"spray"}, []string{"spray"})
			if err != nil {
				t.Fatal(err)
			}
			e, without := m.Effects(Changes{"spray": {1}}, 3)["moth"], m.effects(Changes{"spray": {1}}, 3)["moth"]
			for l := range truth {
				truths[l] += each * truth[l]
				estimates[l] += each * e.Shift[l]
				plain[l] += each * without.Shift[l]
				held[l] += each * holds(e, l, truth[l])
				plainHeld[l] += each * holds(without, l, truth[l])
				claimed[l] += each * (1 - holds(e, l, 0))
			}
		}
		t.Logf("%+v: true %.2f, estimated %.2f, held %.2f, told from none %.2f; ignoring noise %.2f, held %.2f", c, truths, estimates, held, claimed, plain, plainHeld)
		for l := range truths {
			if math.Abs(estimates[l]-truths[l]) > 0.08 || held[l] < 0.75 || c.effect != 0 && claimed[0] < 0.95 {
				t.Errorf("%+v: lead %d is biased, or its interval too narrow or too wide", c, l+1)
			}
		}
	}
}

// holds is 1 if the 95% interval at a lead's index holds a value, and otherwise 0.
func holds(e Effect, l int, value float64) float64 {
	if math.Abs(e.Shift[l]-value) <= 1.96*e.StdErr[l] {
		return 1
	}
	return 0
}
