package online

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

func encode(t testing.TB, s *Site) []byte {
	t.Helper()
	data, err := s.AppendBinary(nil)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// unruly returns a random model and a history with everything that a network
// may send: gaps, species that come and go, periods of covariates alone and, in
// half the histories, numbers from the ends of their range.
func unruly(t testing.TB, random *rand.Rand) (*Model, []ingest.Observation) {
	steps := []config.Step{{N: 1, Unit: "d"}, {N: 3, Unit: "d"}, {N: 1, Unit: "w"}, {N: 1, Unit: "mo"}, {N: 6, Unit: "mo"}, {N: 1, Unit: "y"}, {N: 10, Unit: "y"}}
	m := testModel(t, func(c *config.Config) {
		c.Step, c.Leads = steps[random.IntN(len(steps))], []int{1, 8, 20}[random.IntN(3)]
		c.Model = config.Model{Order: []int{0, 0, 1, 12}[random.IntN(4)], JointSpecies: 1 + random.IntN(4)}
		c.Levels = []float64{0.01, 0.8, 0.999}
		c.Controls = []string{"input 0"}[:random.IntN(2)]
		c.Thresholds = map[string]float64{speciesName(0): 5, speciesName(1): 0}
	})
	wildness := 0.2 * random.Float64() * float64(random.IntN(2))
	number := func(usual float64) float64 {
		if random.Float64() < wildness {
			return []float64{5e-324, 1e-100, 1e-9, 1e12, 1e100, math.MaxFloat64}[random.IntN(6)]
		}
		return usual
	}
	species, inputs, period := 1+random.IntN(5), random.IntN(3), -random.IntN(100)
	var periods []ingest.Observation
	var shared float64
	for range 120 {
		period += []int{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 30, 70}[random.IntN(16)]
		o := ingest.Observation{Period: period}
		for i := range species {
			if random.Float64() < 0.8 {
				count := poisson(random, math.Exp(float64(3-i)+shared+0.3*random.NormFloat64()))
				o.Catches = append(o.Catches, ingest.Catch{Species: speciesName(i), Count: number(count), Effort: number(1)})
			}
		}
		shared = random.NormFloat64()
		for k := range inputs {
			if random.Float64() < 0.8 {
				o.Covariates = append(o.Covariates, ingest.Value{Name: fmt.Sprint("input ", k), Value: shared / 8 * number(8)})
			}
		}
		periods = append(periods, o)
	}
	return m, periods
}

func TestDecodedAndClonedSitesGoOnExactly(t *testing.T) {
	for seed := range uint64(20) {
		m, periods := unruly(t, seeded(seed))
		straight, decoded, cloned := m.NewSite("north"), m.NewSite("north"), m.NewSite("north")
		for _, o := range periods {
			var err error
			if decoded, err = m.DecodeSite("north", encode(t, decoded)); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			before, original := encode(t, cloned), cloned
			cloned = cloned.Clone()
			if !reflect.DeepEqual(decoded.Forecast(""), cloned.Forecast("")) {
				t.Fatalf("seed %d, period %d: the decoded site forecasts differently", seed, o.Period)
			}
			straight.Observe(o)
			decoded.Observe(o)
			cloned.Observe(o)
			want := encode(t, straight)
			if !bytes.Equal(encode(t, decoded), want) || !bytes.Equal(encode(t, cloned), want) || !bytes.Equal(encode(t, original), before) {
				t.Fatalf("seed %d, period %d: the states differ", seed, o.Period)
			}
		}
	}
}

func TestEveryMessageKeepsItsPromises(t *testing.T) {
	for seed := range uint64(100) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m, periods := unruly(t, seeded(seed))
			s := m.NewSite("north")
			for k, o := range periods {
				s.Observe(o)
				if s.Forecast("") == nil {
					continue
				}
				if f := checked(t, s); k%10 == 0 {
					checkJSON(t, f)
				}
			}
		})
	}
}

func TestDamagedStateIsRefusedOrHarmless(t *testing.T) {
	m := testModel(t)
	periods := driven(seeded(1), 31, 1, 1, 0.15)
	for k, o := range community(2, 31) {
		periods[k].Catches = o.Catches
	}
	data := encode(t, fold(m, periods[:30]))
	for n := 0; n < len(data); n += 7 {
		if _, err := m.DecodeSite("north", data[:n]); err == nil {
			t.Fatalf("the first %d of %d bytes were accepted", n, len(data))
		}
	}
	for at := range data {
		damaged := slices.Clone(data)
		damaged[at] ^= 1 << (at % 8)
		if s, err := m.DecodeSite("north", damaged); err == nil {
			s.Forecast("")
			s.Observe(periods[30])
		}
	}
}

func TestCovariatesAfterTheOriginWait(t *testing.T) {
	periods := driven(seeded(2), 200, 1, 0, 0.15)
	m := testModel(t)
	s := fold(m, periods[:198])
	want := s.Forecast("")
	periods[198].Catches = nil
	s.Observe(periods[198])
	if diff := cmp.Diff(want, s.Forecast("")); diff != "" {
		t.Errorf("a later covariate moved the forecast:\n%s", diff)
	}
	s.Observe(periods[199])
	without := fold(m, slices.Delete(periods, 198, 199))
	if s.Forecast("").ID == without.Forecast("").ID {
		t.Error("the covariate's turn never came")
	}
	if f := fold(m, []ingest.Observation{{Covariates: periods[0].Covariates}}).Forecast(""); f != nil {
		t.Errorf("a site with no count has the forecast %+v", f)
	}
}

func TestForecastDoesNotDependOnTheLeadsAsked(t *testing.T) {
	periods := community(3, 150)
	long := fold(testModel(t, withLeads(104)), periods).Forecast("")
	for _, leads := range []int{1, 3, 13} {
		want := slices.DeleteFunc(slices.Clone(long.Forecasts), func(p Prediction) bool { return p.Lead > leads })
		if diff := cmp.Diff(want, fold(testModel(t, withLeads(leads)), periods).Forecast("").Forecasts); diff != "" {
			t.Errorf("%d leads:\n%s", leads, diff)
		}
	}
}

func TestStateDoesNotGrowWithHistory(t *testing.T) {
	m, periods := testModel(t), community(3, 10_000)
	young, old := fold(m, periods[:100]), fold(m, periods)
	// Counters and the profile's numbers take a byte more as they fill.
	within(t, "bytes after 10,000 periods", float64(len(encode(t, old))), 0, min(9800, float64(len(encode(t, young))+250)))
	within(t, "95% coverage after 10,000 periods", checked(t, old).Record.Coverage[2].Covered, 0.93, 0.99)
}

// Stepping through this gap would take minutes.
func TestGapOfAnyLength(t *testing.T) {
	periods := community(3, 200)
	periods[199].Period += 2e9
	f := checked(t, fold(testModel(t), periods))
	within(t, "median over the last count", f.Forecasts[0].Median/f.Observed[0].Rate, 0.3, 3)
}

func TestFixedOrder(t *testing.T) {
	for _, order := range []int{1, 2, 12} {
		m := testModel(t, func(c *config.Config) { c.Model.Order = order })
		if got, want := checked(t, fold(m, community(3, 300))).Model, (Fit{Kind: "mar", Order: order, Periods: 300}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

// In community, B has 0.5 on its diagonal and 0.3 beside it, so its radius is 0.8.
// The seasonal norm absorbs some of the slow swings, so the estimates read low.
func TestInteractionsAndStability(t *testing.T) {
	s := fold(testModel(t), community(3, 1500))
	_, fit := s.Interactions()
	for i := range 3 {
		for offset, want := range []float64{0.5, 0.3, 0} {
			within(t, "coefficient", fit.Coefficients[0].At(i, (i+offset)%3), want-0.15, want+0.1)
		}
	}
	within(t, "spectral radius", checked(t, s).Stability.SpectralRadius, 0.68, 0.85)
}

func TestNormFollowsTheSeasonAtEveryStep(t *testing.T) {
	for _, step := range []config.Step{{N: 1, Unit: "d"}, {N: 10, Unit: "d"}, {N: 2, Unit: "w"}, {N: 1, Unit: "mo"}, {N: 3, Unit: "mo"}} {
		m := testModel(t, func(c *config.Config) { c.Step = step })
		usual := func(period int) float64 {
			return math.Exp(5 + 2*math.Sin(2*math.Pi*float64(m.inner().Calendar().Start(period).YearDay())/365))
		}
		random, s, year := seeded(4), m.NewSite("north"), int(m.inner().Calendar().PerYear())
		first := m.inner().Calendar().Period(ingest.LocalTime(time.Date(1965, 1, 1, 0, 0, 0, 0, time.UTC)))
		for period := first; period < first+10*year; period++ {
			s.Observe(ingest.Observation{Period: period, Catches: []ingest.Catch{{Species: "a", Count: poisson(random, usual(period)), Effort: 1}}})
		}
		var worst float64
		last := first + 10*year - 1
		for period := last; period < last+year; period++ {
			norm, _ := s.Norm("a", period)
			worst = max(worst, math.Abs(math.Log(norm/usual(period))))
		}
		within(t, "worst log error of the norm at "+step.String(), worst, 0, 0.2)
	}
}

func TestFingerprint(t *testing.T) {
	base := testModel(t).Fingerprint()
	for name, c := range map[string]struct {
		change  func(*config.Config)
		matters bool
	}{
		"leads":            {withLeads(9), true},
		"step":             {func(c *config.Config) { c.Step.N = 2 }, true},
		"order":            {func(c *config.Config) { c.Model.Order = 2 }, true},
		"threshold":        {func(c *config.Config) { c.Thresholds = map[string]float64{"a": 1} }, true},
		"alerts":           {func(c *config.Config) { c.Alerts.Outbreak.Enabled = false }, true},
		"empty thresholds": {func(c *config.Config) { c.Thresholds = map[string]float64{} }, false},
		"daemon":           {func(c *config.Config) { c.Data, c.Network, c.MaxSites = "elsewhere", "other", 7 }, false},
	} {
		if changed := testModel(t, c.change).Fingerprint() != base; changed != c.matters {
			t.Errorf("%s: changed is %v", name, changed)
		}
	}
}
