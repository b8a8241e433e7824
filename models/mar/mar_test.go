package mar_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/mar"
	"github.com/forecastd/forecastd/models/series"
)

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// byColumn lists the matrices' elements as statsmodels does.
func byColumn(matrices ...*mat.Dense) (values []float64) {
	for _, a := range matrices {
		values = append(values, mat.DenseCopyOf(a.T()).RawMatrix().Data...)
	}
	return values
}

// The reference is statsmodels 0.13.5, through testdata/reference.py.
func TestLeastSquaresAgreesWithStatsmodels(t *testing.T) {
	var r map[string][]float64
	data, err := os.ReadFile("testdata/reference.json")
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	x := [][]float64{r["x0"], r["x1"]}
	fit, err := mar.LeastSquares(x, [][]float64{r["u"]}, 2, 1)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "coefficients", slices.Concat(fit.Intercept, byColumn(fit.Effects...), byColumn(fit.Coefficients...)), r["params"], 1e-9)
	near(t, "errors", slices.Concat(byColumn(fit.EffectErrors...), byColumn(fit.CoefficientErrors...)), r["errors"], 1e-9)
	near(t, "innovation", byColumn(mat.DenseCopyOf(fit.Innovation)), r["innovation"], 1e-9)
	near(t, "radius", []float64{mar.Radius(fit.MAR)}, r["radius"], 1e-9)

	bic := mar.Criteria(x, 3)
	near(t, "steps in BIC", floats.SubTo(make([]float64, 3), bic[1:], bic[:3]), r["bic"], 1e-9)

	x[0][40] = math.NaN()
	fit, err = mar.LeastSquares(x, nil, 2, 0)
	if err != nil || fit.N != 75 {
		t.Errorf("a gap should cost its own period and the next two: %v, %v", fit, err)
	}
	if _, err = mar.LeastSquares([][]float64{x[1], x[1]}, nil, 1, 0); err == nil {
		t.Error("fitted a series beside its copy")
	}
	if _, err = mar.LeastSquares([][]float64{x[1][:5]}, nil, 2, 0); err == nil || !strings.Contains(err.Error(), "needs 5 periods") {
		t.Errorf("too few periods: %v", err)
	}
}

// drosophila is the fourth-order model of Poole's multivariate paper:
// pseudoobscura, viracochi and mesophragmatica. The third digit of the first
// coefficient is illegible there, and the printed spectrum does not quite follow
// from these matrices, so the densities below are recomputed ones.
var drosophila = models.MAR{
	Coefficients: []*mat.Dense{
		mat.NewDense(3, 3, []float64{.7148, -.2091, -.0175, .0144, .2458, .3000, -.4150, -.1725, 1.5288}),
		mat.NewDense(3, 3, []float64{.0438, .0890, .4650, -.3566, .3622, -.2661, .0766, .6877, -1.1309}),
		mat.NewDense(3, 3, []float64{-.4845, .1224, -.6231, -.0093, .5282, -.0885, .1450, -.2155, .8342}),
		mat.NewDense(3, 3, []float64{.5009, .0774, .1904, .2499, -.4788, .2952, .1262, -.2398, -.6072}),
	},
	Innovation: mat.NewSymDense(3, []float64{.0604, .0459, .0346, .0459, .0625, .0206, .0346, .0206, .0229}),
}

func TestDrosophilaSpectrum(t *testing.T) {
	near(t, "radius", []float64{mar.Radius(drosophila)}, []float64{.936}, 5e-4)
	densities := make([][]float64, 3)
	for i := range 1001 {
		s, _ := mar.Spectrum(drosophila, float64(i)/2000)
		for j := range densities {
			densities[j] = append(densities[j], real(s.At(j, j))/2)
		}
	}
	near(t, "densities at 0.1", []float64{densities[0][200], densities[1][200], densities[2][200]}, []float64{.115, .127, .536}, 1e-3)
	near(t, "viracochi's peak", series.Peaks(densities[1])[:1], []float64{.041}, 1e-3)
	near(t, "mesophragmatica's peaks", slices.Sorted(slices.Values(series.Peaks(densities[2])[:2])), []float64{.048, .086}, 1e-3)
}

func simulate(rng *rand.Rand, b [4]float64, periods int) [][]float64 {
	x := make([][]float64, 2)
	var u, v float64
	for t := range periods + 50 {
		u, v = b[0]*u+b[1]*v+rng.NormFloat64(), b[2]*u+b[3]*v+3*rng.NormFloat64()
		if t >= 50 {
			x[0], x[1] = append(x[0], u), append(x[1], v)
		}
	}
	return x
}

func TestSpectrumAgreesWithTheSample(t *testing.T) {
	// Series 1 leads series 0, which fixes the quadrature spectrum's sign.
	b := [4]float64{0.2, 0.3, 0, 0.4}
	x := simulate(rand.New(rand.NewPCG(1, 2)), b, 60000)
	m := models.MAR{Coefficients: []*mat.Dense{mat.NewDense(2, 2, b[:])}, Innovation: mat.NewSymDense(2, []float64{1, 0, 0, 9})}
	s, _ := mar.Spectrum(m, 0.2)
	sample := series.Spectrum(x[0], x[1], 30, []float64{0.2})[0]
	near(t, "cross-spectrum", []float64{real(s.At(0, 1)), imag(s.At(0, 1))}, []float64{real(sample), imag(sample)}, 0.25)
	if imag(s.At(0, 1)) > -1 {
		t.Errorf("the quadrature spectrum is %v, want well below zero", imag(s.At(0, 1)))
	}
}

func TestYuleWalkerFillsGapsOnlyAsALastResort(t *testing.T) {
	x := simulate(rand.New(rand.NewPCG(3, 4)), [4]float64{0.8, 0, 0, 0.5}, 4000)
	for i := 0; i < 4000; i += 3 {
		x[0][i] = math.NaN()
	}
	fits, filled := mar.YuleWalker(x, 1)
	if filled {
		t.Error("filled scattered gaps")
	}
	near(t, "persistence through gaps", []float64{fits[1].Coefficients[0].At(0, 0)}, []float64{0.8}, 0.05)

	// These overlap only where both are extreme: a correlation above 1.
	gap := math.NaN()
	fits, filled = mar.YuleWalker([][]float64{{9, -9, 1, 0, -1, 0, gap, gap, gap, gap}, {9, -9, gap, gap, gap, gap, 0, 1, 0, -1}}, 1)
	if !filled || len(fits) != 2 {
		t.Errorf("filled is %v with %d fits", filled, len(fits))
	}
}

// Plain percentiles cover 0.9 in about half of such series.
func TestBootstrapIntervalCoversAPersistentRadius(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	covered, width := 0, 0.0
	for range 100 {
		x := simulate(rng, [4]float64{0.9, 0, 0.2, 0.4}, 80)
		fits, _ := mar.YuleWalker(x, 1)
		replicates, err := mar.Bootstrap(fits[1], x, rng)
		if err != nil {
			t.Fatal(err)
		}
		var radii []float64
		for m := range replicates {
			radii = append(radii, mar.Radius(m))
			if len(radii) == 200 {
				break
			}
		}
		lower, upper := mar.Interval(mar.Radius(fits[1]), radii, 0.95)
		width += (upper - lower) / 100
		if lower <= 0.9 && 0.9 <= upper {
			covered++
		}
	}
	t.Logf("%d of 100 intervals cover the radius", covered)
	if covered < 85 || width > 0.4 {
		t.Errorf("%d of 100 intervals cover the radius, at a mean width of %.2f", covered, width)
	}
}
