package models

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func requireWithin(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

func gaussianSquare(rng *rand.Rand, n int, scale float64) []float64 {
	a := make([]float64, n*n)
	for i := range a {
		a[i] = scale * rng.NormFloat64()
	}
	return a
}

// Poole's three Drosophila species: his order-1 model must give back the
// variances of the series.
func TestStabilityOfDrosophila(t *testing.T) {
	b := []float64{.5584, .0832, .0721, -.0095, .3983, .0018, -.0494, -.2493, .8036}
	q := []float64{.1077, .0313, .0286, .0313, .1149, .0505, .0286, .0505, .0760}
	sigma, _ := StationaryCovariance(b, q, 3)
	for i, want := range []float64{.1721, .1363, .1720} {
		requireWithin(t, "variance", sigma[4*i], want, 1e-4)
	}
	s, _ := MeasureStability(b, q, nil, 3)
	requireWithin(t, "radius", s.SpectralRadius, .7889, 1e-4)
	requireWithin(t, "share", s.InteractionShare, .03283, 1e-5)
	if known, _ := MeasureStability(b, q, sigma, 3); known != s {
		t.Errorf("with Σ given: %v, want %v", known, s)
	}
}

func TestStabilityKnownValues(t *testing.T) {
	requireWithin(t, "rotation", SpectralRadius([]float64{0, -.9, .9, 0}, 2), .9, 1e-15)
	requireWithin(t, "negative root", SpectralRadius([]float64{-.95, 0, 0, .2}, 2), .95, 1e-15)
	requireWithin(t, "triple root", SpectralRadius([]float64{.4, 1, 0, 0, .4, 1, 0, 0, .4}, 3), .4, 1e-12)
	requireWithin(t, "zero", SpectralRadius(make([]float64, 9), 3), 0, 0)

	shear := []float64{.5, 2, 0, .5}
	s, _ := MeasureStability(shear, []float64{1, 0, 0, 1}, nil, 2)
	requireWithin(t, "radius", s.SpectralRadius, .5, 1e-15)
	requireWithin(t, "reactivity", s.Reactivity, -.13776, 1e-5)
	requireWithin(t, "worst case", DetailStability(shear, 2).WorstReactivity, 3.48607, 1e-5)
	requireWithin(t, "within", DetailStability([]float64{.5, .2, .25, .4}, 2).WithinShare, .2/.15, 1e-12)

	// The plankton example of the MARSS user guide.
	plankton := []float64{.61, -.465, 0, 0, 0, .333, -.019, -.048, 0, 0, .896, 0, 0, .044, 0, .675}
	d := DetailStability(plankton, 4)
	requireWithin(t, "variance return rate", d.VarianceReturnRate, .8965*.8965, .002)
	requireWithin(t, "scaled share", d.ScaledShare, .3534, .002)
	requireWithin(t, "worst case", d.WorstReactivity, -.1958, .002)
}

func TestStabilityThatCannotBeMeasured(t *testing.T) {
	unit := []float64{1, 0, 0, 1}
	for name, b := range map[string][]float64{
		"unit root": {1, 0, 0, .5}, "rotation": {.6, -.8, .8, .6}, "explosive": {3, 0, 0, 0}, "NaN": {math.NaN(), 0, 0, 0},
	} {
		if _, ok := StationaryCovariance(b, unit, 2); ok {
			t.Errorf("%s has a stationary covariance", name)
		}
		if _, ok := MeasureStability(b, unit, nil, 2); ok {
			t.Errorf("%s has measures", name)
		}
	}
	if _, ok := MeasureStability([]float64{.5}, []float64{0}, nil, 1); ok {
		t.Error("a series with no noise has measures")
	}
	if share := DetailStability([]float64{.5, .5, .5, .5}, 2).WithinShare; !math.IsNaN(share) {
		t.Errorf("within share of a singular matrix = %v", share)
	}
}

func TestStabilityAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 1200 {
		n := 1 + trial%8
		b := gaussianSquare(rng, n, []float64{.3, 1e-3, 1e-7}[trial%3])
		for i := range n {
			b[i*n+i] += .4
		}
		dense := mat.NewDense(n, n, b)
		var eigen mat.Eigen
		eigen.Factorize(dense, mat.EigenNone)
		var radius float64
		for _, v := range eigen.Values(nil) {
			radius = max(radius, cmplx.Abs(v))
		}
		requireWithin(t, "radius", SpectralRadius(b, n), radius, 1e-11)
		requireWithin(t, "determinant", determinant(b, n), mat.Det(dense), 1e-12)

		var q, back mat.Dense
		root := mat.NewDense(n, n, gaussianSquare(rng, n, 1))
		q.Mul(root, root.T())
		sigma, exists := StationaryCovariance(b, q.RawMatrix().Data, n)
		if exists != (radius < 1) {
			t.Fatalf("radius %v: Σ exists = %v", radius, exists)
		}
		if exists {
			back.Product(dense, mat.NewDense(n, n, sigma), dense.T())
			back.Add(&back, &q)
			if !mat.EqualApprox(&back, mat.NewDense(n, n, sigma), 1e-9) {
				t.Fatalf("Σ ≠ BΣB' + Q for B = %v", b)
			}
		}
	}
}

func BenchmarkStabilityAndCoherence(b *testing.B) {
	for _, n := range []int{3, 5, 12} {
		a := gaussianSquare(rand.New(rand.NewPCG(1, 1)), n, .1)
		q := make([]float64, n*n)
		addProduct(q, a, a, n, true)
		sigma, _ := StationaryCovariance(a, q, n)
		b.Run(fmt.Sprintf("species=%d", n), func(b *testing.B) {
			for b.Loop() {
				MeasureStability(a, q, sigma, n)
				MeasureCoherence(sigma, n)
			}
		})
	}
}
