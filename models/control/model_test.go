package control

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/ingest"
)

const weeksPerYear = 365.2425 / 7

// field is a known system: y = ln(1 + rate) is a season plus x, where
//
//	x[t+1] = 0.6·x[t] + 0.1·warmth[t] + first·dose[t] + second·dose[t−1] + 0.3·e
type field struct {
	first, second      float64
	random             *rand.Rand
	x, warmth, earlier float64
	periods            []ingest.Observation
}

func newField(seed uint64, first, second float64) *field {
	return &field{first: first, second: second, random: rand.New(rand.NewPCG(seed, 1))}
}

func (f *field) y() float64 {
	return 5 + math.Cos(2*math.Pi*float64(len(f.periods))/weeksPerYear) + f.x
}

// step records this period with a dose, and moves on to the next.
func (f *field) step(dose float64) {
	f.periods = append(f.periods, ingest.Observation{
		Period:     len(f.periods),
		Catches:    []ingest.Catch{{Species: "moth", Count: math.Expm1(f.y()), Effort: 1}},
		Covariates: []ingest.Value{{Name: "spray", Value: dose}, {Name: "warmth", Value: 15 + f.warmth}},
	})
	f.x = 0.6*f.x + 0.1*f.warmth + f.first*dose + f.second*f.earlier + 0.3*f.random.NormFloat64()
	f.warmth, f.earlier = 2*f.random.NormFloat64(), dose
}

// farm is a grower who sprays whenever the count is high, and at no other time.
func (f *field) farm(periods int) *field {
	for range periods {
		if f.y() > 5.3 {
			f.step(1)
		} else {
			f.step(0)
		}
	}
	return f
}

func (f *field) fit(t *testing.T) *Model {
	t.Helper()
	m, err := Fit(f.periods, weeksPerYear, []string{"spray"}, []string{"spray"})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEffectUnderAGrowerWhoReacts(t *testing.T) {
	const runs = 100
	var naive, estimates, covered [3]float64
	for seed := range uint64(runs) {
		f := newField(seed, -0.5, 0).farm(260)
		effect := f.fit(t).Effects(Changes{"spray": {1}}, 3)["moth"]
		var doses, logs []float64
		for _, o := range f.periods {
			doses, logs = append(doses, o.Covariates[0].Value), append(logs, math.Log1p(o.Catches[0].Rate()))
		}
		for l, truth := range []float64{-0.5, -0.3, -0.18} {
			_, slope := stat.LinearRegression(doses[:259-l], logs[l+1:], nil, false)
			naive[l] += slope / runs
			estimates[l] += effect.Shift[l] / runs
			if math.Abs(effect.Shift[l]-truth) < 1.96*effect.StdErr[l] {
				covered[l]++
			}
		}
	}
	t.Logf("estimates %.3f, covered %v of %d, sprayed less unsprayed %.2f", estimates, covered, runs, naive)
	for l, truth := range []float64{-0.5, -0.3, -0.18} {
		if math.Abs(estimates[l]-truth) > 0.03 || covered[l] < 85 || naive[l] < 0 {
			t.Errorf("lead %d: want an effect of %v, mostly covered, where a plain comparison shows harm", l+1, truth)
		}
	}
}

func TestRuleInClosedLoop(t *testing.T) {
	for name, c := range map[string]struct{ first, second, want float64 }{
		"prompt": {-0.5, 0, 0.3}, // Only the new noise remains.
		// Two periods' noise and one of warmth get through before a dose acts.
		"delayed": {0, -0.5, math.Sqrt(0.09*1.36 + 0.04)},
		// Cancelling the next period would double the dose every period. The
		// bound is the variance of the delayed case.
		"stronger later": {-0.25, -0.5, math.Sqrt(0.09*1.36 + 0.04)},
	} {
		f := newField(1, c.first, c.second).farm(1040)
		rule, err := f.fit(t).Rule("moth", "spray", -3, 3)
		if err != nil {
			t.Fatal(err)
		}
		var xs []float64
		past := map[string][]float64{}
		for range 10_000 {
			// With a base of zero, x and warmth are the departures from normal.
			for name, now := range map[string]float64{"moth": f.x, "warmth": f.warmth, "spray": 0} {
				past[name] = append(append([]float64{now}, past[name]...), 0, 0, 0)[:maxLag]
			}
			dose := rule.Base
			for _, g := range rule.Gains {
				dose += g.Gain * past[g.Name][g.Lag]
			}
			past["spray"][0] = max(-3, min(3, dose))
			f.step(past["spray"][0])
			xs = append(xs, f.x)
		}
		got, steady := stat.StdDev(xs, nil), math.Sqrt(0.13/0.64)
		t.Logf("%s: SD %.3f, promised %.3f, best %.3f; steady %.3f, promised %.3f", name, got, rule.RuleSD, c.want, steady, rule.SteadySD)
		if got > 1.04*c.want || math.Abs(rule.RuleSD/got-1) > 0.07 || math.Abs(rule.SteadySD/steady-1) > 0.07 {
			t.Errorf("%s: %+v", name, rule)
		}
	}
}

func TestRuleGivesThisPeriodsDose(t *testing.T) {
	f := newField(2, -0.5, 0).farm(2000)
	// Under the base dose of 2, x settles at −0.5·2/(1 − 0.6).
	f.x, f.warmth = -2.5+0.4, 3
	f.step(0)
	rule, err := f.fit(t).Rule("moth", "spray", 0, 4)
	if want := 2 + (0.6*0.4+0.1*3)/0.5; err != nil || math.Abs(rule.Dose-want) > 0.25 {
		t.Errorf("got %+v, %v; want a dose of %v", rule, err, want)
	}
}

func TestExpected(t *testing.T) {
	f := newField(1, -0.5, 0).farm(500)
	f.step(2)
	m, err := Fit(f.periods, weeksPerYear, []string{"spray"}, []string{"spray", "warmth"})
	if err != nil {
		t.Fatal(err)
	}
	if got := m.Expected("spray", 3); !slices.Equal(got, []float64{2, 0, 0}) {
		t.Errorf("spray: %v", got)
	}
	if got := m.Expected("warmth", 3); got[0] != f.periods[500].Covariates[1].Value || math.Abs(got[2]-15) > 0.5 {
		t.Errorf("warmth: %v", got)
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(i int, o *ingest.Observation){
		"never varied: it was always 1": func(_ int, o *ingest.Observation) { o.Covariates[0].Value = 1 },
		"never reported":                func(_ int, o *ingest.Observation) { o.Covariates = o.Covariates[1:] },
		"and it was in 2":               func(i int, o *ingest.Observation) { o.Covariates[0].Value = float64(i % 50 / 49) },
		"need to vary apart":            func(_ int, o *ingest.Observation) { o.Covariates[0].Value = math.Log1p(o.Catches[0].Rate()) },
		"needs 20 pairs":                func(i int, o *ingest.Observation) { o.Period = 2 * i },
		`"moth" must be off`:            func(_ int, o *ingest.Observation) { o.Catches[0].Count = 0 },
		"turns back":                    func(i int, o *ingest.Observation) { o.Catches[0].Count = math.Expm1(math.Pow(1.03, float64(i))) },
		"no counts":                     func(_ int, o *ingest.Observation) { o.Catches = nil },
	} {
		periods := newField(1, -0.5, 0).farm(120).periods
		for i := range periods {
			spoil(i, &periods[i])
		}
		if _, err := Fit(periods, weeksPerYear, []string{"spray"}, []string{"spray"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
