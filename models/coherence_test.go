package models

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// correlationsFrom returns the matrix with the given cells above its diagonal.
func correlationsFrom(n int, upper ...float64) []float64 {
	r := make([]float64, n*n)
	for i := range n {
		r[i*n+i] = 1
		for j := i + 1; j < n; j++ {
			r[i*n+j], r[j*n+i], upper = upper[0], upper[0], upper[1:]
		}
	}
	return r
}

func TestCoherenceKnownValues(t *testing.T) {
	for n, want := range map[int]float64{2: .3902, 20: .5204, 10_000: .6337} {
		requireWithin(t, "C(0.7)", equicorrelatedEntropy(.7, n), want, 1e-4)
	}
	for _, c := range []struct {
		name       string
		n          int
		matrix     []float64
		r, entropy float64
	}{
		{"Getz's table 2A", 6, correlationsFrom(6, .04, .03, .34, .03, .03, .07, .06, .67, .06, .04, .04, .45, 0, 0, 0), .26595, .07773},
		{"Getz's table 2B", 6, correlationsFrom(6, .11, .06, .12, .11, .11, .02, .37, .41, .37, .01, .01, .02, 0, 0, 0), .20752, .04918},
		{"unrelated", 3, correlationsFrom(3, 0, 0, 0), 0, 0},
		{"identical", 3, correlationsFrom(3, 1, 1, 1), 1, 1},
		{"identical four", 4, correlationsFrom(4, 1, 1, 1, 1, 1, 1), 1, 1},
		{"a negative covariance and a constant", 3, []float64{4, 0, -4.2, 0, 0, 0, -4.2, 0, 9}, .7, .39016},
	} {
		got, ok := MeasureCoherence(c.matrix, c.n)
		if !ok {
			t.Errorf("%s has no coherence", c.name)
		}
		requireWithin(t, c.name+": r", got.R, c.r, 1e-5)
		requireWithin(t, c.name+": entropy", got.Entropy, c.entropy, 1e-5)
	}
	for _, cov := range [][]float64{{1, 0, 0, 0}, {1, math.NaN(), math.NaN(), 1}} {
		if _, ok := MeasureCoherence(cov, 2); ok {
			t.Errorf("%v has a coherence", cov)
		}
	}
}

// Correlations drawn freely often make a matrix that needs clipping.
func TestCoherenceAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 1400 {
		n := 2 + trial%7
		upper := make([]float64, n*n)
		for i := range upper {
			upper[i] = math.Pow(rng.Float64(), []float64{1, 8, .01}[trial%3])
		}
		r := correlationsFrom(n, upper...)
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(n, r), false)
		total, want := 0.0, 1.0
		for _, v := range eigen.Values(nil) {
			total += max(v, 0)
		}
		for _, v := range eigen.Values(nil) {
			if v > 0 {
				want += v / total * math.Log(v/total) / math.Log(float64(n))
			}
		}
		got, _ := MeasureCoherence(r, n)
		requireWithin(t, "entropy", got.Entropy, want, 1e-9)
		requireWithin(t, "C(r)", equicorrelatedEntropy(got.R, n), want, 1e-8)
	}
}

// equicorrelatedEntropy returns Cₙ(r), the [Coherence.Entropy] of n series of
// which every pair has the correlation r.
func equicorrelatedEntropy(r float64, n int) float64 {
	others := float64(n - 1)
	return (xLogX(1+others*r) + others*xLogX(1-r)) / xLogX(float64(n))
}
