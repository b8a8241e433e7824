package analysis

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

var (
	runs      = flag.Uint64("runs", 10, "simulated sites for each case of the tests of rates")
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

// judge wants a true claim in most runs and a false one in few, as far as 10 runs can show.
func (n tally) judge(t *testing.T, claim string, isTrue bool) {
	t.Helper()
	t.Logf("%s (%v): %.3f", claim, isTrue, n.share())
	if isTrue && n.share() < 0.8 || !isTrue && n.share() > 0.3 {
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
			var together, driver, noise tally
			for run := range *runs {
				s := f.study(t, *firstSeed+run)
				// The species come first, and then the covariates by name.
				p, species := s.newPool(slices.Concat(s.joint, s.covariates)), []int{0, 1, 2}
				together.count(Coherence{P: p.null.Together(species)}.Significant())
				driver.count(p.difference(species, []int{0, 1, 2, 3}).P <= 0.05)
				noise.count(p.difference(species, []int{0, 1, 2, 4}).P <= 0.05)
			}
			together.judge(t, "together", f.shared > 0)
			driver.judge(t, "the driver belongs", f.shared > 0)
			noise.judge(t, "the noise belongs", false)
		})
	}
}

func TestRecoveryRates(t *testing.T) {
	for name, f := range map[string]field{
		"white noise":        {3, 156, 3, 1, 0, 0.4, 0, ""},
		"brief":              {3, 260, 4, 1, 0.3, 0.4, 0, ""},
		"moderate":           {3, 260, 4, 1, 0.7, 0.4, 0, ""},
		"slow":               {3, 260, 4, 1, 0.9, 0.3, 0, ""},
		"slow, counts of 5":  {3, 260, 1.6, 1, 0.9, 0.15, 0, ""},
		"slow, one species":  {1, 260, 1.6, 1, 0.9, 0.15, 0, ""},
		"slow, summers only": {2, 520, 2, 1, 0.9, 0.2, 0, "gaps"},
	} {
		t.Run(name, func(t *testing.T) {
			var persistent, brief, held tally
			var best, plain, lower, upper float64
			for run := range *runs {
				s := f.study(t, *firstSeed+run)
				fits := s.fitMAR()
				s.stability(fits)
				r := s.recovery(fits, s.stateSpace())
				persistent.count(r.Persistent)
				brief.count(r.Persistent && r.SpectralRadius <= 0.5)
				held.count(r.Interval.Lower <= f.persistence && f.persistence <= r.Interval.Upper)
				lower += r.Interval.Lower / float64(*runs)
				upper += r.Interval.Upper / float64(*runs)
				best += r.SpectralRadius / float64(*runs)
				plain += s.Stability.SpectralRadius / float64(*runs)
			}
			t.Logf("true %v, best %.2f, plain %.2f", f.persistence, best, plain)
			t.Logf("interval %.2f to %.2f", lower, upper)
			persistent.judge(t, "persistent", f.persistence > 0)
			held.judge(t, "the interval holds", true)
			if f.persistence > 0.5 {
				brief.judge(t, "halves within a period", false)
			}
		})
	}
}

// A cycle of ten periods whose swings keep 95% of their size from one to the next
// has an order-1 radius near cos(2π/10), or 0.81.
func TestRecoveryOfASlowCycle(t *testing.T) {
	a, err := New(config.Default(), Options{Preparation: Preparation{Season: "none"}})
	if err != nil {
		t.Fatal(err)
	}
	var held tally
	for run := range *runs {
		random, site := rand.New(rand.NewPCG(*firstSeed+run, 6)), &Site{ID: "north"}
		var x, before float64
		for period := range 150 {
			x, before = 2*0.95*math.Cos(2*math.Pi/10)*x-0.95*0.95*before+0.2*random.NormFloat64(), x
			site.Observations = append(site.Observations, ingest.Observation{Period: period, Catches: []ingest.Catch{{Species: "lynx", Count: math.Expm1(8 + x), Effort: 1}}})
		}
		s := a.begin(site)
		r := s.recovery(s.fitMAR(), s.stateSpace())
		held.count(r.Model == "mar" && r.Interval.Lower <= 0.95 && 0.95 <= r.Interval.Upper && r.Interval.Lower > 0.81)
	}
	held.judge(t, "the interval holds", true)
}
