package statespace

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func TestAgreesWithStatsmodels(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var want struct {
		Series                [][]*float64
		B, StdErr, Q, R, Mean []float64
		LogLikelihood         float64
	}
	if err := json.Unmarshal(text, &want); err != nil {
		t.Fatal(err)
	}
	series := make([][]float64, len(want.Series))
	for i, values := range want.Series {
		series[i] = slices.Repeat([]float64{math.NaN()}, len(values))
		for at, v := range values {
			if v != nil {
				series[i][at] = *v
			}
		}
	}
	m, err := Fit(series)
	if err != nil || !m.Converged || m.StdErr == nil {
		t.Fatalf("got %+v, %v", m, err)
	}
	for name, pair := range map[string][2][]float64{
		"B":              {m.B.RawMatrix().Data, want.B},
		"StdErr":         {m.StdErr.RawMatrix().Data, want.StdErr},
		"Q":              {mat.DenseCopyOf(m.Q).RawMatrix().Data, want.Q},
		"R":              {m.R, want.R},
		"Mean":           {m.Mean, want.Mean},
		"log likelihood": {{m.LogLikelihood}, {want.LogLikelihood}},
	} {
		if floats.Distance(pair[0], pair[1], math.Inf(1)) > 1e-4 {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

// noisy returns n series, each with a persistence of 0.8 and an observation
// variance equal to that of the process, 0.25. A tenth of the values are missing.
func noisy(seed uint64, n, periods int) [][]float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	series := make([][]float64, n)
	for i := range series {
		x := 0.0
		for range periods {
			x = 0.8*x + 0.3*random.NormFloat64()
			y := 3 + x + 0.5*random.NormFloat64()
			if random.Float64() < 0.1 {
				y = math.NaN()
			}
			series[i] = append(series[i], y)
		}
	}
	return series
}

func TestRecoversWhatThePlainFitUnderestimates(t *testing.T) {
	var plain, fitted, variances []float64
	for seed := range uint64(60) {
		series := noisy(seed, 2, 500)
		m, err := Fit(series)
		if err != nil {
			t.Fatal(err)
		}
		for i, y := range series {
			var before, after []float64
			for at := 1; at < len(y); at++ {
				if !math.IsNaN(y[at-1] + y[at]) {
					before, after = append(before, y[at-1]), append(after, y[at])
				}
			}
			_, slope := stat.LinearRegression(before, after, nil, false)
			plain, fitted, variances = append(plain, slope), append(fitted, m.B.At(i, i)), append(variances, m.R[i])
		}
	}
	b, biased, r := stat.Mean(fitted, nil), stat.Mean(plain, nil), stat.Mean(variances, nil)
	t.Logf("true 0.8, state-space %.3f, plain %.3f; observation variance %.3f", b, biased, r)
	if math.Abs(b-0.8) > 0.04 || biased > 0.45 || math.Abs(r-0.25) > 0.03 {
		t.Fail()
	}
}

func TestGradient(t *testing.T) {
	data, err := standardize(noisy(1, 3, 60))
	if err != nil {
		t.Fatal(err)
	}
	f, x := newFilter(data), start(data)
	for i := range x {
		x[i] += 0.05 * math.Sin(float64(i))
	}
	got := make([]float64, len(x))
	f.gradient(got, x)
	if want := fd.Gradient(nil, f.run, x, &fd.Settings{Formula: fd.Central}); !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestSaysWhatIsNeeded(t *testing.T) {
	good := noisy(1, 1, 80)[0]
	for want, series := range map[string][][]float64{
		"takes 1 to 24":       nil,
		"20 pairs":            {good[:15]},
		"has 79 periods":      {good, good[1:]},
		"series 2 is not one": {good, slices.Repeat([]float64{0.1}, 80)},
		"series 1 is not one": {append([]float64{math.Inf(1)}, good...)},
	} {
		if _, err := Fit(series); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAwkwardSeriesStayFinite(t *testing.T) {
	good := noisy(1, 1, 80)[0]
	spike, line := make([]float64, 80), floats.Span(make([]float64, 80), 0, 9)
	spike[40] = 5
	for name, series := range map[string][][]float64{"twins": {good, good}, "spike": {good, spike}, "line": {line}} {
		m, err := Fit(series)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		sum := mat.Sum(m.B) + mat.Sum(m.Q) + floats.Sum(m.R) + floats.Sum(m.Mean) + m.LogLikelihood
		if math.IsNaN(sum) || math.IsInf(sum, 0) {
			t.Errorf("%s: %+v", name, m)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	series := noisy(1, 3, 520)
	for b.Loop() {
		if _, err := Fit(series); err != nil {
			b.Fatal(err)
		}
	}
}
