package whatif

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/online"
)

const threshold = 20

// orchard is a known system with its forecaster. ln(1 + rate) is a season plus
// x, where x[t+1] = 0.6·x[t] − 0.5·dose[t] + 0.3·e.
type orchard struct {
	cfg     config.Config
	site    *online.Site
	random  *rand.Rand
	x       float64
	periods []ingest.Observation
}

// newOrchard returns five years under a grower who mostly sprays a high count.
func newOrchard(t *testing.T, seed uint64) *orchard {
	t.Helper()
	cfg := config.Default()
	cfg.Leads, cfg.Controls, cfg.Thresholds = 4, []string{"spray"}, map[string]float64{"moth": threshold}
	model, err := online.NewModel(cfg)
	if err != nil {
		t.Fatal(err)
	}
	o := &orchard{cfg: cfg, site: model.NewSite("north"), random: rand.New(rand.NewPCG(seed, 1))}
	for range 260 {
		if o.rate() > threshold && o.random.Float64() < 0.7 {
			o.step(1)
		} else {
			o.step(0)
		}
	}
	return o
}

func (o *orchard) norm(period int) float64 {
	return 3 + 0.6*math.Cos(float64(period)*2*math.Pi/52.1775)
}

func (o *orchard) rate() float64 { return math.Expm1(o.norm(len(o.periods)) + o.x) }

func (o *orchard) now(dose float64) ingest.Observation {
	return ingest.Observation{
		Period:     len(o.periods),
		Catches:    []ingest.Catch{{Species: "moth", Count: o.rate(), Effort: 1}},
		Covariates: []ingest.Value{{Name: "spray", Value: dose}},
	}
}

func (o *orchard) step(dose float64) {
	o.site.Observe(o.now(dose))
	o.periods = append(o.periods, o.now(dose))
	o.x = 0.6*o.x - 0.5*dose + 0.3*o.random.NormFloat64()
}

// ask puts a question after this period's count, with the dose given so far.
func (o *orchard) ask(t *testing.T, dose float64, q Question) (*Answer, *online.Forecast) {
	t.Helper()
	site := o.site.Clone()
	site.Observe(o.now(dose))
	forecast := site.Forecast("north")
	q.Budget = math.Inf(1)
	answer, err := Ask(o.cfg, forecast, append(o.periods, o.now(dose)), q)
	if err != nil {
		t.Fatal(err)
	}
	return answer, forecast
}

// The grower follows the first dose of each week's cheapest plan. As the system
// is known, so are the true chance of passing the threshold and the least dose.
func TestUnderInClosedLoop(t *testing.T) {
	var weeks, sprayed, risk, unsprayedRisk, used, needed float64
	for seed := range uint64(6) {
		o := newOrchard(t, seed)
		for range 52 {
			answer, _ := o.ask(t, 0, Question{Goal: "under", Probability: 0.8, Bounds: map[string][2]float64{"spray": {0, 3}}})
			dose := answer.Plan[0].Value
			gap := math.Log1p(threshold) - o.norm(len(o.periods)+1) - 0.6*o.x
			weeks++
			if dose > 0 {
				sprayed++
				risk += distuv.UnitNormal.Survival((gap + 0.5*dose) / 0.3)
				unsprayedRisk += distuv.UnitNormal.Survival(gap / 0.3)
			}
			used, needed = used+dose, needed+max(0, 0.3*normalScore(0.8)-gap)/0.5
			o.step(dose)
		}
	}
	risk, unsprayedRisk = risk/sprayed, unsprayedRisk/sprayed
	t.Logf("sprayed in %v of %v weeks, at a true risk of %.3f (%.3f unsprayed), with %.2f times the least dose", sprayed, weeks, risk, unsprayedRisk, used/needed)
	if risk < 0.12 || risk > 0.21 || used > 1.25*needed || used < 0.75*needed {
		t.Error("want a risk near 0.2, at near the least dose")
	}
}

func TestHoldInClosedLoop(t *testing.T) {
	var miss float64
	for seed := range uint64(4) {
		o := newOrchard(t, seed)
		for range 26 {
			answer, _ := o.ask(t, 0, Question{Goal: "hold", Target: 8, Bounds: map[string][2]float64{"spray": {0, 4}}})
			o.step(answer.Plan[0].Value)
			miss += (math.Log1p(o.rate()) - math.Log1p(8)) / (4 * 26)
		}
	}
	t.Logf("mean miss %.3f on the log scale", miss)
	if math.Abs(miss) > 0.15 {
		t.Error("want the rate held near its target")
	}
}

func TestWithoutThePlanIsTheForecast(t *testing.T) {
	answer, forecast := newOrchard(t, 1).ask(t, 0, Question{Plan: map[string][]float64{"spray": {math.NaN(), 1}}})
	for l, p := range forecast.Forecasts {
		c := answer.Forecasts[l]
		if diff := cmp.Diff(Outlook{p.Median, p.Intervals, p.Exceedance}, c.Without); diff != "" {
			t.Errorf("lead %d:\n%s", p.Lead, diff)
		}
		if same := cmp.Equal(c.With, c.Without); same != (l == 0) || c.With.Median > p.Median || *c.With.Exceedance > *p.Exceedance {
			t.Errorf("lead %d: %+v", p.Lead, c)
		}
	}
}

func TestADoseGivenStaysGiven(t *testing.T) {
	answer, _ := newOrchard(t, 1).ask(t, 1, Question{Goal: "most"})
	for i, s := range answer.Plan {
		if s.Value != s.Without {
			t.Errorf("period %d: %+v", i, s)
		}
	}
}

// A normal forecast, cut at zero, stays normal under a shift with a normal error.
func TestShiftingANormalForecast(t *testing.T) {
	predict := func(d distuv.Normal) online.Prediction {
		p := online.Prediction{Median: toRate(d.Mu), Exceedance: new(d.Survival(math.Log1p(2)))}
		for _, level := range []float64{0.5, 0.8, 0.95} {
			p.Intervals = append(p.Intervals, online.Interval{Level: level, Lower: toRate(d.Quantile((1 - level) / 2)), Upper: toRate(d.Quantile((1 + level) / 2))})
		}
		return p
	}
	for _, center := range []float64{2, 0.2, -0.1} {
		for _, shift := range []float64{-0.5, 0.7} {
			from, want := predict(distuv.Normal{Mu: center, Sigma: 0.4}), predict(distuv.Normal{Mu: center + shift, Sigma: 0.5})
			got := newCurve(from, new(2.0)).shifted(Outlook{Intervals: from.Intervals}, new(2.0), shift, 0.3)
			near := cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) < 1e-9 })
			if diff := cmp.Diff(Outlook{want.Median, want.Intervals, want.Exceedance}, got, near); diff != "" {
				t.Errorf("center %v, shift %v:\n%s", center, shift, diff)
			}
		}
	}
}

// awkwardSite has gaps, zeros, twins, late species and inputs in odd units.
func awkwardSite(random *rand.Rand) (periods []ingest.Observation) {
	unit, gaps := []float64{1, 1, 1e-200, 1e-9, 1e90}[random.IntN(5)], 0.4*random.Float64()
	for period := range 1 + random.IntN(120) {
		if period > 0 && random.Float64() < gaps {
			continue
		}
		count := math.Floor(math.Exp(2 * random.NormFloat64()))
		o := ingest.Observation{Period: period, Catches: []ingest.Catch{
			{Species: "moth", Count: count, Effort: 1}, {Species: "none", Effort: 1}, {Species: "twin", Count: count, Effort: 1},
		}}
		if period > 60 {
			o.Catches = append(o.Catches, ingest.Catch{Species: "z", Count: float64(period), Effort: 1})
		}
		if random.Float64() > gaps/2 {
			o.Covariates = append(o.Covariates, ingest.Value{Name: "rain", Value: unit * random.NormFloat64()})
		}
		if random.IntN(4) == 0 {
			o.Covariates = append(o.Covariates, ingest.Value{Name: "spray", Value: unit})
		}
		periods = append(periods, o)
	}
	return periods
}

func TestAwkwardSitesGetFiniteAnswersOrRefusals(t *testing.T) {
	random, cfg, answered := rand.New(rand.NewPCG(1, 1)), newOrchard(t, 1).cfg, 0
	model, err := online.NewModel(cfg)
	if err != nil {
		t.Fatal(err)
	}
	const runs = 120
	for run := range runs {
		periods, site := awkwardSite(random), model.NewSite("north")
		for _, o := range periods {
			site.Observe(o)
		}
		q := Question{Goal: []string{"", "least", "most", "hold", "under", "steady"}[run%6], Species: "moth", Probability: 0.8, Budget: 2}
		if run%4 == 0 {
			q.Plan = map[string][]float64{"rain": {1, 1e15}}
		}
		if answer, err := Ask(cfg, site.Forecast("north"), periods, q); err == nil {
			answered++
			_, err := json.Marshal(answer) // It refuses NaN and infinities.
			if err := errors.Join(err, answer.Print(io.Discard)); err != nil {
				t.Errorf("run %d: %v", run, err)
			}
		}
	}
	if answered < runs/4 {
		t.Errorf("only %d of %d were answered", answered, runs)
	}
}

func TestADoseWrittenDownAtTheNextVisit(t *testing.T) {
	o := newOrchard(t, 1)
	for i := len(o.periods) - 1; i > 0; i-- {
		o.periods[i].Covariates = o.periods[i-1].Covariates
	}
	answer, forecast := o.ask(t, 0, Question{Plan: map[string][]float64{"spray": {1}}})
	if start, next := answer.Plan[0].Start, forecast.Forecasts[0]; start != next.Start || math.Abs(answer.Forecasts[0].Shift+0.5) > 0.1 {
		t.Errorf("a dose on %s shifts %s by %v, want -0.5 in its own period", start, next.Start, answer.Forecasts[0].Shift)
	}
}
