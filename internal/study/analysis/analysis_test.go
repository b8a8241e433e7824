package analysis_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/study/analysis"
)

type columns = map[string][]float64

// site returns a monthly site from January 2000 with the given ln(1 + rate).
func site(id string, species, covariates columns) *analysis.Site {
	s := &analysis.Site{ID: id, Name: id}
	for t := range len(slices.MaxFunc(slices.Collect(maps.Values(species)), func(a, b []float64) int { return len(a) - len(b) })) {
		o := ingest.Observation{Period: 2000*12 + t}
		for _, name := range slices.Sorted(maps.Keys(species)) {
			if x := species[name]; t < len(x) && !math.IsNaN(x[t]) {
				o.Catches = append(o.Catches, ingest.Catch{Species: name, Count: math.Expm1(x[t]), Effort: 1})
			}
		}
		for _, name := range slices.Sorted(maps.Keys(covariates)) {
			o.Covariates = append(o.Covariates, ingest.Value{Name: name, Value: covariates[name][t]})
		}
		s.Observations = append(s.Observations, o)
	}
	return s
}

func analyzer(t *testing.T, order int, opt analysis.Options) *analysis.Analyzer {
	t.Helper()
	cfg := config.Default()
	cfg.Step, cfg.Model.Order = config.Step{N: 1, Unit: "mo"}, order
	if opt.Season == "" {
		opt.Season = "none"
	}
	a, err := analysis.New(cfg, opt)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func full(t *testing.T, order int, opt analysis.Options, s *analysis.Site) *analysis.Result {
	t.Helper()
	steps := 0
	r := analyzer(t, order, opt).Full(s, func(n int) { steps += n })
	if steps != analysis.Steps {
		t.Errorf("progress came to %d steps", steps)
	}
	return r
}

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// walk returns 20 + x(t), where x(t) = φ x(t−1) + noise + input(t).
func walk(rng *rand.Rand, periods int, phi, noise float64, input func(t int) float64) []float64 {
	values, x := make([]float64, periods), 0.0
	for t := range values {
		x = phi*x + noise*rng.NormFloat64()
		if input != nil {
			x += input(t)
		}
		values[t] = 20 + x
	}
	return values
}

func plus(x []float64, term func(t int) float64) []float64 {
	sum := slices.Clone(x)
	for t := range sum {
		sum[t] += term(t)
	}
	return sum
}

func noted(t *testing.T, r *analysis.Result, want string) {
	t.Helper()
	notes := fmt.Sprint(r.Notes)
	for _, u := range r.Univariate {
		notes += fmt.Sprint(u.Notes)
	}
	if !strings.Contains(notes, want) {
		t.Errorf("no note says %q: %s", want, notes)
	}
}

// The reference is R 4.2.2, through testdata/reference.R.
func TestPlainFitAgreesWithR(t *testing.T) {
	var want columns
	data, err := os.ReadFile("testdata/reference.json")
	if err == nil {
		err = json.Unmarshal(data, &want)
	}
	if err != nil {
		t.Fatal(err)
	}
	y := want["counts"]
	for i := range y {
		y[i] = math.Log1p(y[i])
	}
	// A covariate must change none of these.
	r := full(t, 2, analysis.Options{}, site("north", columns{"a": y[:60], "b": y[60:120], "c": y[120:]}, columns{"heat": y[7:]}))
	near(t, "coefficients", slices.Concat(slices.Concat(r.MAR.Coefficients...)...), want["coefficients"], 1e-9)
	near(t, "innovation", slices.Concat(r.MAR.Innovation...), want["innovation"], 1e-9)
	near(t, "stability", []float64{r.Stability.SpectralRadius, r.Stability.InteractionShare, r.Stability.Reactivity}, want["stability"], 1e-9)
	near(t, "stationary covariance", slices.Concat(r.StabilityDetail.StationaryCovariance...), want["stationary"], 1e-9)
	near(t, "coherence", []float64{r.Coherence.R, r.Coherence.Entropy}, want["coherence"], 1e-9)
}

func TestAdvice(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	s := site("north", columns{
		"seasonal":  plus(walk(rng, 240, 0.3, 0.5, nil), func(t int) float64 { return math.Sin(float64(t) * math.Pi / 6) }),
		"steady":    walk(rng, 240, 0.5, 0.5, nil),
		"wandering": walk(rng, 240, 1, 0.3, nil),
	}, nil)
	for _, u := range full(t, 0, analysis.Options{}, s).Univariate {
		if u.NeedsSeason != (u.Species == "seasonal") || u.NeedsDifference != (u.Species == "wandering") {
			t.Errorf("%s: %v", u.Species, u.Notes)
		}
	}
	r := full(t, 0, analysis.Options{Preparation: analysis.Preparation{Season: "auto"}}, s)
	if !r.Univariate[0].SeasonRemoved || r.Univariate[1].SeasonRemoved {
		t.Error("auto should remove the one season")
	}
	near(t, "φ about the season", r.Univariate[0].AR().Phi, []float64{0.3}, 0.15)
}

func TestForecastsUndoThePreparation(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	shape := func(t int) float64 { return 0.02*float64(t) + math.Sin(float64(t)*math.Pi/6) }
	s := site("north", columns{"moth": plus(walk(rng, 125, 0.3, 0.01, nil), shape)}, nil)
	for _, p := range []analysis.Preparation{
		{Season: "mean", Detrend: true}, {Season: "difference"}, {Season: "difference", Difference: 1}, {Season: "difference", Detrend: true},
	} {
		forecasts := full(t, 0, analysis.Options{Preparation: p}, s).Univariate[0].Best().Forecasts
		if len(forecasts) != 8 || forecasts[0].Start != "2010-06-01" {
			t.Fatalf("%+v: forecasts are %v", p, forecasts)
		}
		for _, f := range forecasts {
			near(t, fmt.Sprintf("%+v, lead %d", p, f.Lead), []float64{math.Log1p(f.Median)}, []float64{20 + shape(124+f.Lead)}, 0.06)
		}
	}
}

func TestForecastsStopWhereTrapsAlwaysStoodIdle(t *testing.T) {
	summers := plus(walk(rand.New(rand.NewPCG(3, 4)), 128, 0.3, 0.1, nil), func(t int) float64 {
		if month := t%12 + 1; month >= 4 && month <= 9 {
			return float64(month)
		}
		return math.NaN()
	})
	r := full(t, 0, analysis.Options{Preparation: analysis.Preparation{Season: "auto"}}, site("north", columns{"moth": summers}, nil))
	noted(t, r, "No forecast from 2010-11-01 on")
	if got := len(r.Univariate[0].Best().Forecasts); got != 2 {
		t.Errorf("%d forecasts, want September's and October's", got)
	}
}

func TestIntervalsComeFromThePsiWeights(t *testing.T) {
	s := site("north", columns{"moth": walk(rand.New(rand.NewPCG(5, 6)), 200, 1, 0.2, nil)}, nil)
	fit := full(t, 2, analysis.Options{Preparation: analysis.Preparation{Difference: 1}}, s).Univariate[0].LeastSquares
	for l, f := range fit.Forecasts {
		half := 1.959964 * math.Sqrt(fit.ErrorVariance) * floats.Norm(fit.Psi[:l+1], 2)
		near(t, "half width", []float64{math.Log1p(f.Intervals[2].Upper) - math.Log1p(f.Median)}, []float64{half}, 1e-6)
	}
	near(t, "a random walk's last ψ", fit.Psi[7:], []float64{1}, 0.3)
}

func TestARMAIsPreferredOnlyWhereItEarnsIt(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	shocks := walk(rng, 801, 0, 1, nil)
	r := full(t, 0, analysis.Options{}, site("north", columns{
		"mixed": walk(rng, 800, 0.6, 0, func(t int) float64 { return shocks[t+1] - 20 + 0.8*(shocks[t]-20) }),
		"plain": walk(rng, 800, 0.6, 1, nil),
		"white": walk(rng, 800, 0, 1, nil),
	}, nil))
	mixed, plain, white := r.Univariate[0], r.Univariate[1], r.Univariate[2]
	if mixed.Preferred != "arma" || plain.Preferred != "ar" || white.Preferred != "ar" {
		t.Fatalf("preferred are %s, %s and %s", mixed.Preferred, plain.Preferred, white.Preferred)
	}
	near(t, "ARMA", slices.Concat(mixed.Best().Phi, mixed.Best().Theta), []float64{0.6, -0.8}, 0.07)

	r = full(t, 0, analysis.Options{ARMA: &[2]int{1, 1}}, site("north", columns{"white": white.Values}, nil))
	if status := r.Univariate[0].ARMA.Status; status != analysis.Cancelling {
		t.Errorf("ARMA(1,1) of white noise is %s", status)
	}
}

func TestCovariatesAndSets(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	rain := walk(rng, 400, 0, 1, nil)
	wet := func(t int) float64 { return 0.5 * (rain[max(t-1, 0)] - 20) }
	r := full(t, 1, analysis.Options{CovariateLags: 1, MaxDelay: 2, Sets: [][]string{{"a", "rain"}, {"b", "rain"}, {"b", "flat"}}}, site("north",
		columns{"a": walk(rng, 400, 0.4, 0.3, wet), "b": walk(rng, 400, 0.4, 0.3, nil)},
		columns{"rain": rain, "same": rain, "flat": make([]float64, 400)}))
	fit := r.MAR.LeastSquares
	near(t, "effects of rain", slices.Concat(slices.Concat(fit.Effects...)...), []float64{0, 0, 0.5, 0}, 0.05)
	noted(t, r, "coefficients: flat, same.")
	noted(t, r, "No coherence for set 3: flat is constant")

	d := r.CoherenceDetail
	if pair := d.Pairs[1]; pair.Series != [2]string{"a", "rain"} || pair.Strongest.Delay != 1 {
		t.Errorf("rain should lead by one period: %+v", pair)
	}
	if test := d.Tests[len(d.Tests)-1]; test.Sets != [2]string{"set 1", "set 2"} || test.Difference.Difference < 0.5 || test.P > 0.001 {
		t.Errorf("the sets should differ: %+v", test)
	}
	if change := d.Sets[0].Changes[0]; change.Action != "add" || change.Series != "rain" || change.Difference.Difference < 0.2 {
		t.Errorf("rain should add coherence: %+v", change)
	}
}

func TestStateSpaceRecoversWhatNoiseHides(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	seen := plus(walk(rng, 1500, 0.8, 0.5, nil), func(t int) float64 {
		if t%10 == 5 {
			return math.NaN()
		}
		return 0.8 * rng.NormFloat64()
	})
	r := full(t, 0, analysis.Options{Replicates: 100}, site("north", columns{"moth": seen}, nil))
	near(t, "plain and state-space radius", []float64{r.Stability.SpectralRadius, r.StateSpace.Stability.SpectralRadius}, []float64{0.42, 0.8}, 0.06)
	if i := r.StabilityDetail.Intervals["spectral_radius"]; !(i.Lower < 0.42 && 0.42 < i.Upper && i.Upper < 0.6) {
		t.Errorf("the plain radius has the interval %v", i)
	}
}

func TestApplyTo(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 14))
	south := site("south", columns{"alike": walk(rng, 900, 0.8, 1, nil), "unlike": walk(rng, 900, 0, 1, nil)}, nil)
	r := full(t, 0, analysis.Options{ApplyTo: south}, site("north", columns{
		"alike": walk(rng, 900, 0.8, 1, nil), "only here": walk(rng, 900, 0, 1, nil), "unlike": walk(rng, 900, 0.8, 1, nil),
	}, nil))
	// φ² is gained where the model holds, and lost on white noise.
	near(t, "variance explained", r.Applied.Orders[0].Explained, []float64{0.64, -0.64}, 0.1)
	noted(t, r, "fitted again")
}

func TestSynchrony(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 16))
	weather := walk(rng, 300, 0, 1, nil)
	var sites []*analysis.Site
	for _, id := range []string{"a", "b", "c", "d"} {
		s := site(id, columns{
			"local":    walk(rng, 300, 0.5, 1, nil),
			"regional": walk(rng, 300, 0.5, 1, func(t int) float64 { return weather[t] - 20 }),
		}, nil)
		s.Observations = s.Observations[7*len(sites):] // Sites start at different times.
		sites = append(sites, s)
	}
	sites[3].Observations = sites[3].Observations[:5]
	found := analyzer(t, 0, analysis.Options{}).Synchrony(sites, "")
	near(t, "r", []float64{found[0].R, found[1].R}, []float64{0.06, 0.5}, 0.1) // 0.06 is the mean size of a chance correlation.
	if !slices.Equal(found[1].Sites, []string{"a", "b", "c"}) || found[1].Candidates != 4 {
		t.Errorf("compared %v of %d", found[1].Sites, found[1].Candidates)
	}
}

func TestStructural(t *testing.T) {
	rng := rand.New(rand.NewPCG(17, 18))
	nao, enso := walk(rng, 600, 0, 1, nil), walk(rng, 600, 0, 1, nil)
	rain := walk(rng, 600, 0, 0.5, func(t int) float64 { return 0.7*(nao[t]-20) - 0.4*(enso[t]-20) })
	ducks := walk(rng, 600, 0.5, 0.3, func(t int) float64 { return 0.3 * (rain[max(t-1, 0)] - 20) })
	s := site("marsh", columns{"duck": ducks}, columns{"rain": rain, "nao": nao, "enso": enso})
	paths := &analysis.Paths{Density: "duck", Weather: "rain", Climate: []string{"nao", "enso"}}
	r := full(t, 0, analysis.Options{Paths: paths}, s)
	want := map[string]float64{"nao rain": 0.7, "enso rain": -0.4, "rain duck": 0, "duck growth": -0.5, "rain growth": 0.3}
	for _, p := range r.Structural.Paths {
		near(t, p.From+" to "+p.To, []float64{p.Value}, []float64{want[p.From+" "+p.To]}, 0.07)
	}
	if r.Structural.DegreesOfFreedom != 4 || len(r.Structural.Paths) != len(want) {
		t.Errorf("the model is %+v", r.Structural.Model)
	}
	noted(t, r, "Density is taken as exact")
}

func TestASeldomVisitedSiteIsToldItsStep(t *testing.T) {
	x := walk(rand.New(rand.NewPCG(1, 1)), 120, 0.5, 1, nil)
	for i := range x {
		if i%3 != 0 {
			x[i] = math.NaN()
		}
	}
	r := full(t, 0, analysis.Options{}, site("a", columns{"moth": x}, nil))
	if !r.Empty() || !strings.Contains(fmt.Sprint(r.Notes), "try --step 3mo") {
		t.Errorf("notes %v", r.Notes)
	}
}

func TestWhatCannotBeModelledIsExplained(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 20))
	x, gap := walk(rng, 60, 0.5, 1, nil), math.NaN()
	everyOther := plus(x, func(t int) float64 { return []float64{0, gap}[t%2] })
	late := plus(walk(rng, 80, 0.5, 1, nil), func(t int) float64 { return []float64{gap, 0}[t/55] })
	r := full(t, 0, analysis.Options{}, site("north", columns{
		"a": x, "copy": x, "flat": slices.Repeat([]float64{2}, 60), "late": late, "none": make([]float64, 60), "short": x[:4], "skips": everyOther,
	}, nil))
	for _, want := range []string{
		"exact combination of them: copy.", "is constant", "in which all were counted: late.", "needs a catch in at least 3 periods",
		"needs at least 10 periods with a value, and has 4", "a longer --step",
	} {
		noted(t, r, want)
	}
	if !slices.Equal(r.Species, []string{"a"}) || r.Coherence.R < 0.999999 {
		t.Errorf("the joint species are %v, and a series and its copy have r = %v", r.Species, r.Coherence.R)
	}

	r = full(t, 12, analysis.Options{}, site("north", columns{"a": x[:20], "b": x[30:50]}, nil))
	noted(t, r, "Order 12 with 2 species needs 27 periods")
	if r.MAR != nil || r.Stability == nil {
		t.Error("only order 12 should be missing")
	}
	if r = full(t, 0, analysis.Options{}, &analysis.Site{ID: "new"}); !r.Empty() {
		t.Error("a site with no counts is not empty")
	}
}
