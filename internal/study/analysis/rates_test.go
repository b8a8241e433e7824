package analysis

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

var (
	runs      = flag.Uint64("runs", 20, "simulated sites for each case of the tests of rates")
	firstSeed = flag.Uint64("seed", 0, "the first of their seeds")
)

// field is a site with weekly Poisson counts. Each species' log mean is a level,
// a season that all share, and an AR(1) whose noise has a part, shared, that
// follows the covariate "driver". The covariate "noise" acts on nothing.
type field struct {
	species, weeks             int
	level, amplitude           float64
	persistence, noise, shared float64
	// winter is "zeros" for no catch from November to April, or "gaps" for no count.
	winter string
}

func (f field) study(t *testing.T, seed uint64) *study {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 5))
	site, x := &Site{ID: "north"}, make([]float64, f.species)
	var idle float64
	for week := -50; week < f.weeks; week++ {
		driver := random.NormFloat64()
		idle = 0.7*idle + random.NormFloat64()
		o := ingest.Observation{Period: 2000 + week, Covariates: []ingest.Value{{Name: "driver", Value: driver}, {Name: "noise", Value: idle}}}
		season := -math.Cos(2 * math.Pi * float64(week) / 52.1775)
		for i := range x {
			x[i] = f.persistence*x[i] + f.noise*(math.Sqrt(f.shared)*driver+math.Sqrt(1-f.shared)*random.NormFloat64())
			count := distuv.Poisson{Lambda: math.Exp(f.level + f.amplitude*season + x[i]), Src: random}.Rand()
			if f.winter == "zeros" && season < 0 {
				count = 0
			}
			o.Catches = append(o.Catches, ingest.Catch{Species: string(rune('a' + i)), Count: count, Effort: 1})
		}
		if week >= 0 && (f.winter != "gaps" || season >= 0) {
			site.Observations = append(site.Observations, o)
		}
	}
	a, err := New(config.Default(), Options{Preparation: Preparation{Season: "auto"}, MaxDelay: 4, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return a.begin(site)
}

// tally counts the runs in which a claim was made.
type tally uint64

func (n *tally) count(claimed bool) {
	if claimed {
		*n++
	}
}

func (n tally) share() float64 { return float64(n) / float64(*runs) }

// judge wants a true claim in four runs of five, and a false one in at most one of five.
func (n tally) judge(t *testing.T, claim string, isTrue bool) {
	t.Helper()
	t.Logf("%s (%v): %.3f", claim, isTrue, n.share())
	if isTrue && n.share() < 0.8 || !isTrue && n.share() > 0.2 {
		t.Errorf("%q is %v, and was claimed in %d of %d runs", claim, isTrue, n, *runs)
	}
}

func TestCoherenceRates(t *testing.T) {
	for name, f := range map[string]field{
		"no season":            {3, 156, 3, 0, 0.6, 0.4, 0, ""},
		"long swings":          {3, 156, 3, 1, 0.95, 0.3, 0, ""},
		"winter zeros":         {3, 156, 2, 2, 0.6, 0.4, 0, "zeros"},
		"winter zeros, 2":      {3, 104, 2, 2, 0.6, 0.4, 0, "zeros"},
		"winter gaps":          {3, 208, 2, 2, 0.8, 0.4, 0, "gaps"},
		"one season":           {3, 52, 2, 2, 0.6, 0.4, 0, ""},
		"one season, zeros":    {3, 52, 2, 2, 0.6, 0.4, 0, "zeros"},
		"driven":               {3, 156, 3, 1, 0.6, 0.4, 0.5, ""},
		"driven, winter zeros": {3, 156, 2, 2, 0.6, 0.4, 0.6, "zeros"},
		"driven, one season":   {3, 52, 3, 1, 0.3, 0.5, 0.8, ""},
	} {
		t.Run(name, func(t *testing.T) {
			var together, driver, noise, old, oldnoise tally
			for run := range *runs {
				s := f.study(t, *firstSeed+run)
				s.coherence(true)
				together.count(s.Coherence.Significant())
				old.count(s.Coherence.R-s.Coherence.Chance > 2*s.Coherence.RError)
				for _, c := range s.CoherenceDetail.Sets[0].Changes {
					driver.count(c.Series == "driver" && c.P <= 0.05)
					noise.count(c.Series == "noise" && c.P <= 0.05)
					oldnoise.count(c.Series == "noise" && math.Abs(c.Difference.Difference) > 2.09*c.StandardError)
				}
			}
			together.judge(t, "together", f.shared > 0)
			driver.judge(t, "the driver belongs", f.shared > 0)
			noise.judge(t, "the noise belongs", false)
			t.Log("2se", old.share(), "oldnoise", oldnoise.share())
		})
	}
}
