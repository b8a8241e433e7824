package arma_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/models/arma"
	"github.com/forecastd/forecastd/models/series"
)

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func diagonal(a *mat.SymDense, f func(float64) float64) (d []float64) {
	for i := range a.SymmetricDim() {
		d = append(d, f(a.At(i, i)))
	}
	return d
}

func partials(models []arma.Model) (p []float64) {
	for _, m := range models[1:] {
		p = append(p, m.Phi[len(m.Phi)-1])
	}
	return p
}

func covariances(variance float64, correlations ...float64) []float64 {
	c := append([]float64{1}, correlations...)
	floats.Scale(variance, c)
	return c
}

// Tables 1 to 3 of Poole's univariate paper: 28 months of three Drosophila.
// Viracochi's r₂, illegible there, follows from its partial autocorrelation.
var (
	mesophragmatica = covariances(.1719, .6996, .3737, .1673, -.1911)
	viracochi       = covariances(.1362, .4282, .3268, .5590, .1123)
	pseudoobscura   = covariances(.1721, .6526, .6417, .3101, .5415, .5171, .7152, .4606, .2950, .1532, .3311)
)

func TestPoolesTables(t *testing.T) {
	for name, want := range map[string]struct {
		c, partials, diagonal []float64
		variance              float64
	}{
		"mesophragmatica": {mesophragmatica, []float64{.6996, -.2267, .0107, -.5253}, []float64{.0259, .0450, .0450, .0259}, .0603},
		"viracochi":       {viracochi, []float64{.4282, .1756, .4655, -.3910}, []float64{.0303, .0259, .0259, .0303}, .0715},
		"pseudoobscura":   {pseudoobscura[:5], []float64{.6526, .3759, -.3988, .6838}, []float64{.0190, .0219, .0219, .0190}, .0380},
	} {
		fit, err := arma.YuleWalker(want.c, 28)
		if err != nil {
			t.Fatal(err)
		}
		near(t, name+" partials", partials(arma.Durbin(want.c)), want.partials, 3e-4)
		near(t, name+" variance", []float64{fit.Variance}, []float64{want.variance}, 3e-4)
		near(t, name+" Var(φ)", diagonal(fit.Covariance, math.Abs), want.diagonal, 3e-4)
	}
}

func TestPoolesCycles(t *testing.T) {
	density := floats.Span(make([]float64, 1001), 0, 0.5)
	for i, f := range density {
		density[i] = arma.Durbin(mesophragmatica)[4].Spectrum(f)
	}
	near(t, "mesophragmatica's peak", []float64{1 / series.Peaks(density)[0]}, []float64{12.6}, 0.05)

	longest := 0.0
	for _, root := range arma.Roots(arma.Durbin(viracochi)[4].Phi) {
		longest = max(longest, 2*math.Pi/cmplx.Phase(root))
	}
	near(t, "viracochi's damped cycle", []float64{longest}, []float64{24}, 0.5)
}

func TestDurbinStopsWhereNotPositiveDefinite(t *testing.T) {
	if got := len(arma.Durbin(pseudoobscura)) - 1; got != 9 {
		t.Errorf("reached order %d, want 9: the tenth partial autocorrelation is above 2", got)
	}
	if _, err := arma.YuleWalker(pseudoobscura, 28); err == nil {
		t.Error("fitted order 10")
	}
	if got := arma.Durbin([]float64{0, 0}); got != nil {
		t.Errorf("a constant series gave %v", got)
	}
}

// reference returns the numbers that testdata/reference.R got from R 4.2.2.
func reference(t *testing.T) (r map[string][]float64) {
	t.Helper()
	data, err := os.ReadFile("testdata/reference.json")
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func numbers(m arma.Model) []float64 { return slices.Concat(m.Phi, m.Theta, []float64{m.Variance}) }

func TestFitsAgreeWithR(t *testing.T) {
	r := reference(t)
	x := r["x"]
	c, _ := series.Covariances(x, x, 8)
	near(t, "pacf", partials(arma.Durbin(c)), r["pacf"], 1e-9)

	yw, err1 := arma.YuleWalker(c[:4], len(x))
	ols, err2 := arma.LeastSquares(x, yw.Model)
	start, err3 := arma.Preliminary(c, 2, 1)
	css, err4 := arma.LeastSquares(x, start)
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		t.Fatal(err)
	}
	near(t, "ar.yw", numbers(yw.Model), r["yw"], 1e-9)
	near(t, "ar.yw covariance", mat.DenseCopyOf(yw.Covariance).RawMatrix().Data, r["yw_cov"], 1e-9)
	near(t, "ar.ols", numbers(ols.Model), r["ols"], 1e-9)
	near(t, "ar.ols errors", diagonal(ols.Covariance, math.Sqrt), r["ols_se"], 1e-9)
	near(t, "arima", numbers(css.Model), r["arma"], 1e-4)
	// R differentiates twice by differences, where Gauss and Newton drop a term.
	near(t, "arima errors", diagonal(css.Covariance, math.Sqrt), r["arma_se"], 0.01)
	for i, root := range arma.Roots(yw.Phi) {
		near(t, "polyroot", []float64{cmplx.Abs(root)}, r["moduli"][i:i+1], 1e-9)
	}
}

func TestForecastsAgreeWithR(t *testing.T) {
	r := reference(t)
	gappy := slices.Clone(r["x"])
	for i := range gappy {
		if i >= 19 && i < 35 || i == 89 || i == 148 {
			gappy[i] = math.NaN()
		}
	}
	m := arma.Model{Phi: []float64{1.1, -0.5}, Theta: []float64{-0.5}, Variance: 1}
	near(t, "psi", m.Psi(6), r["psi"], 1e-12)
	mean, variance := m.Forecast(r["x"], 6)
	near(t, "forecast", slices.Concat(mean, variance), r["ahead"], 1e-6)
	mean, variance = m.Forecast(gappy, 6)
	near(t, "forecast after gaps", slices.Concat(mean, variance), r["ahead_gaps"], 1e-6)
	mean, variance = arma.Model{Phi: []float64{0.4}, Variance: 1}.Integrated(1).Integrated(4).Forecast(gappy, 6)
	near(t, "forecast of differences", slices.Concat(mean, variance), r["ahead_differenced"], 1e-6)
}

func TestForecastStopsAtASeasonNeverCounted(t *testing.T) {
	gap := math.NaN()
	mean, _ := arma.Model{Variance: 1}.Integrated(3).Forecast([]float64{1, 2, gap, 3, 4, gap}, 6)
	near(t, "means", mean, []float64{3, 4}, 1e-9)
}

func TestPreliminaryInvertsExactAutocorrelations(t *testing.T) {
	m, err := arma.Preliminary(reference(t)["acf"], 2, 2)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "coefficients", slices.Concat(m.Phi, m.Theta), []float64{1.1, -0.5, -0.5, -0.2}, 1e-7)
	area := 0.0
	for f := 0.0005; f < 0.5; f += 0.001 {
		area += m.Spectrum(f) * 0.001
	}
	near(t, "area under the spectrum", []float64{area}, []float64{1}, 1e-7)
}

func TestFailuresAreReported(t *testing.T) {
	// No moving average of order 1 has an autocorrelation above ½.
	if _, err := arma.Preliminary([]float64{1, 0.7}, 0, 1); !errors.Is(err, arma.ErrNoConvergence) {
		t.Errorf("preliminary estimates: %v", err)
	}
	// Differenced noise has θ = 1, on the edge, and here the least sum lies past it.
	rng := rand.New(rand.NewPCG(1, 1))
	noise := make([]float64, 40)
	for i := 1; i < len(noise); i++ {
		noise[i] = rng.NormFloat64() * math.Pow(0.8, float64(i))
	}
	x := make([]float64, len(noise))
	for i := 1; i < len(x); i++ {
		x[i] = noise[i] - 1.05*noise[i-1]
	}
	if fit, err := arma.LeastSquares(x, arma.Model{Theta: []float64{0}}); !errors.Is(err, arma.ErrNoConvergence) {
		t.Errorf("least squares: %v, %v", fit.Model, err)
	}
	if _, err := arma.LeastSquares(x[:5], arma.Model{Phi: []float64{0, 0}}); err == nil || errors.Is(err, arma.ErrNoConvergence) {
		t.Errorf("five values: %v", err)
	}
	// Poole's example, (1 − .5B)(1 − .8B)x = (1 − .5B)a.
	if m := (arma.Model{Phi: []float64{1.3, -0.4}, Theta: []float64{0.5}}); !m.Cancels() {
		t.Error("a shared factor went unnoticed")
	}
	if m := (arma.Model{Phi: []float64{1.3, -0.4}, Theta: []float64{-0.5}}); m.Cancels() {
		t.Error("distinct factors cancel")
	}
}

func ExampleDurbin() {
	for order, m := range arma.Durbin([]float64{1, 0.5, -0.1}) {
		fmt.Printf("order %d: φ = %.2f, error variance %.2f\n", order, m.Phi, m.Variance)
	}
	// Output:
	// order 0: φ = [], error variance 1.00
	// order 1: φ = [0.50], error variance 0.75
	// order 2: φ = [0.73 -0.47], error variance 0.59
}
