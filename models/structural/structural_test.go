package structural

import (
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func readRows(t testing.TB, name string) [][]string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func number(t testing.TB, text string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func example(t testing.TB, densityError, weatherError float64) Data {
	t.Helper()
	s := []Series{{Name: "U"}, {Name: "Z"}, {Name: "W", ErrorVariance: weatherError}, {Name: "X", ErrorVariance: densityError}}
	for _, row := range readRows(t, "series.csv") {
		for i := range s {
			s[i].Values = append(s[i].Values, number(t, row[i]))
		}
	}
	return Data{Indices: s[:2], Weather: s[2], Density: s[3]}
}

// lavaanNames returns m's numbers under their names in reference.csv.
func lavaanNames(m *Model) map[string]float64 {
	got := map[string]float64{
		"chisq": m.ChiSquared, "df": float64(m.DegreesOfFreedom), "pvalue": m.P,
		"W0": m.Noise.Weather.Value, "X0": m.Noise.Density.Value, "G": m.Noise.Growth.Value,
		"via": m.Effects[1].Indirect.Value, "index": m.Effects[2].Total.Value,
	}
	for _, p := range m.Paths {
		name := strings.Replace(fmt.Sprintf("%s0~%s%d", p.To, p.From, p.Lag), "growth0", "G", 1)
		got[name], got["std "+name], got["se "+name] = p.Value, p.Standardized, p.StdErr
	}
	for _, c := range m.Lags {
		got[fmt.Sprint("bic", c.Lag)] = c.BIC - m.Lags[0].BIC
	}
	return got
}

func TestAgreesWithLavaan(t *testing.T) {
	fits := map[string]map[string]float64{}
	for name, c := range map[string]struct {
		data   Data
		maxLag int
	}{"exact": {example(t, 0, 0), 0}, "noisy": {example(t, 0.0225, 4), 0}, "lagged": {example(t, 0.0225, 4), 2}} {
		m, err := Fit(c.data, Options{MaxLag: c.maxLag, Resamples: 200})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		fits[name] = lavaanNames(m)
	}
	for _, row := range readRows(t, "reference.csv") {
		got, want := fits[row[0]][row[1]], number(t, row[2])
		tolerance := 1e-4 * max(math.Abs(want), 0.1)
		if strings.HasPrefix(row[1], "se ") {
			// lavaan's errors take the rows as independent; ours do not.
			tolerance = 0.4 * want
		}
		if !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%s: %s is %v, want %v", row[0], row[1], got, want)
		}
	}
}

// simulate follows the model with d = 0, but for a path of the given size from
// the first index straight to density. The indices have an autocorrelation of persistence.
func simulate(seed uint64, periods int, bypass, persistence float64) Data {
	random := rand.New(rand.NewPCG(seed, 1))
	d := Data{Indices: make([]Series, 2)}
	x, u, z := 0.0, random.NormFloat64(), random.NormFloat64()
	fresh := math.Sqrt(1 - persistence*persistence)
	for range periods {
		u, z = persistence*u+fresh*random.NormFloat64(), persistence*z+fresh*random.NormFloat64()
		w := 0.6*u - 0.4*z + 0.7*random.NormFloat64()
		d.Indices[0].Values, d.Indices[1].Values = append(d.Indices[0].Values, u), append(d.Indices[1].Values, z)
		d.Weather.Values, d.Density.Values = append(d.Weather.Values, w), append(d.Density.Values, x)
		x = 0.5*x + 0.3*w + bypass*u + 0.4*random.NormFloat64()
	}
	return d
}

func TestChiSquaredKeepsItsLevelAndHasPower(t *testing.T) {
	for _, c := range []struct{ bypass, least, most float64 }{{0, 0.02, 0.1}, {0.25, 0.95, 1}} {
		const runs = 200
		var rejected, lagged float64
		for seed := range uint64(runs) {
			m, err := Fit(simulate(seed, 120, c.bypass, 0), Options{MaxLag: 1})
			if err != nil {
				t.Fatal(err)
			}
			if m.P < 0.05 {
				rejected++
			}
			lagged += float64(m.Lag)
		}
		if share := rejected / runs; share < c.least || share > c.most || lagged > 0.05*runs {
			t.Errorf("bypass %v: rejected %v and chose a needless lag in %v of %d", c.bypass, rejected, lagged, runs)
		}
	}
}

var (
	runs      = flag.Uint64("runs", 60, "simulations for each case of TestBypassRates")
	firstSeed = flag.Uint64("seed", 0, "the first of their seeds")
)

func TestBypassRates(t *testing.T) {
	for _, c := range []struct {
		periods                         int
		bypass, persistence, errorShare float64
		least, most                     float64
	}{
		{120, 0, 0, 0, 0, 0.14}, {120, 0, 0.5, 0, 0, 0.14}, {120, 0, 0.9, 0, 0, 0.14}, {30, 0, 0.9, 0, 0, 0.17}, {120, 0, 0.9, 0.1, 0, 0.14},
		{120, 0.25, 0, 0, 0.9, 1}, {120, 0.25, 0.9, 0, 0.7, 1},
	} {
		var bypass, fit float64
		for run := range *runs {
			d := simulate(*firstSeed+run, c.periods, c.bypass, c.persistence)
			random := rand.New(rand.NewPCG(*firstSeed+run, 2))
			for _, s := range []*Series{&d.Weather, &d.Density} {
				s.ErrorVariance = c.errorShare * stat.Variance(s.Values, nil)
				for i := range s.Values {
					s.Values[i] += math.Sqrt(s.ErrorVariance) * random.NormFloat64()
				}
			}
			m, err := Fit(d, Options{})
			if err != nil || m.Bypass == nil {
				t.Fatalf("%+v: no test: %v", c, err)
			}
			if m.Bypass.P < 0.05 {
				bypass += 1 / float64(*runs)
			}
			if m.P < 0.05 {
				fit += 1 / float64(*runs)
			}
		}
		t.Logf("%+v: a bypass is claimed in %.3f of runs, and the fit rejected in %.3f", c, bypass, fit)
		if bypass < c.least || bypass > c.most+1e-9 {
			t.Errorf("%+v: the rate is out of bounds", c)
		}
	}
}

func TestSaysWhatIsNeeded(t *testing.T) {
	for want, spoil := range map[string]func(*Data){
		"1 to 6 climate":    func(d *Data) { d.Indices = nil },
		"has 10 periods":    func(d *Data) { d.Weather.Values = d.Weather.Values[:10] },
		"needs 15 periods":  func(d *Data) { copy(d.Weather.Values, slices.Repeat([]float64{math.NaN()}, 140)) },
		`"W" to vary`:       func(d *Data) { d.Weather.Values = slices.Repeat([]float64{0.1}, 150) },
		"copies or sums":    func(d *Data) { d.Indices[1] = d.Indices[0] },
		"no true variation": func(d *Data) { d.Density.ErrorVariance = 5 },
		"zero or more":      func(d *Data) { d.Density.ErrorVariance = math.NaN() },
	} {
		d := example(t, 0, 0)
		spoil(&d)
		if _, err := Fit(d, Options{MaxLag: 2}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestReplicateVariance(t *testing.T) {
	nan := math.NaN()
	traps := [][]float64{
		{1.2, 2.3, 0.7, 1.9, 2.8, 1.1, nan},
		{1.9, 2.6, 1.6, nan, 3.1, 2.0, 1.5},
		{0.8, 2.2, nan, 1.2, 2.1, 0.9, nan},
	}
	// R: summary(lm(y ~ factor(period) + factor(trap)))$sigma^2 * mean(1/c(3,3,2,2,3,3,1))
	const want = 0.02275132275
	if got, err := ReplicateVariance(traps); err != nil || math.Abs(got-want) > 1e-8 {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if _, err := ReplicateVariance(traps[:1]); err == nil {
		t.Error("one trap gave a variance")
	}
}

func BenchmarkFit(b *testing.B) {
	d := example(b, 0.0225, 4)
	for b.Loop() {
		if _, err := Fit(d, Options{MaxLag: 3, Resamples: 500}); err != nil {
			b.Fatal(err)
		}
	}
}
