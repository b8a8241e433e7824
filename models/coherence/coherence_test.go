package coherence_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/models/coherence"
)

func TestAgreesWithR(t *testing.T) {
	gap := math.NaN()
	x := []float64{3, 1, 4, 1, 5, gap, 2, 6, 5, 3, gap, gap, 9, 7, 9, 3}
	y := []float64{2, 7, 1, 8, 2, 8, 1, 8, 2, 8, 4, 5, 9, 0, 4, 5}
	a := coherence.New([][]float64{x, y}, 1)
	// cor(x[1:15], y[2:16], use = "complete"), and so on.
	want := []float64{-0.13276922771, -0.03141643537, 0.06825858705}
	if got := a.Correlations(0, 1); !floats.EqualApprox(got, want, 1e-9) || a.Correlations(1, 0)[0] != got[2] {
		t.Errorf("correlations are %v, want %v", got, want)
	}
	if got := a.Measure([]int{0, 1}).R; math.Abs(got+want[0]) > 1e-7 {
		t.Errorf("a pair's r is %v, want its largest absolute correlation", got)
	}

	x[5], x[10], x[11] = 9, 5, 8
	// g <- floor(0:15 * 5/16); r <- sapply(0:4, \(k) abs(cor(x[g != k], y[g != k])))
	// sqrt(4/5 * sum((r - mean(r))^2))
	if got := coherence.New([][]float64{x, y}, 0).Measure([]int{0, 1}).RError; math.Abs(got-0.1821945863) > 1e-7 {
		t.Errorf("the jackknife error is %v", got)
	}
}

// driven returns autocorrelated series, each with the given correlation to one
// shared driver.
func driven(rng *rand.Rand, periods int, loadings ...float64) [][]float64 {
	x, last := make([][]float64, len(loadings)), make([]float64, len(loadings))
	for range periods {
		shared := rng.NormFloat64()
		for i, w := range loadings {
			last[i] = 0.7*last[i] + w*shared + math.Sqrt(1-w*w)*rng.NormFloat64()
			x[i] = append(x[i], last[i])
		}
	}
	return x
}

func TestErrorsAndTestsHoldOnAutocorrelatedSeries(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var rs, errs []float64
	falseAlarms, found := 0, 0
	for range 200 {
		a := coherence.New(driven(rng, 400, .8, .8, .8, .8, .3, .3), 0)
		e := a.Measure([]int{0, 1, 2})
		rs, errs = append(rs, e.R), append(errs, e.RError)
		if _, _, p := coherence.Compare(e, a.Measure([]int{1, 2, 3})); p < 0.05 {
			falseAlarms++
		}
		if _, _, p := coherence.Compare(e, a.Measure([]int{0, 4, 5})); p < 0.05 {
			found++
		}
	}
	if mean, ratio := stat.Mean(rs, nil), stat.Mean(errs, nil)/stat.StdDev(rs, nil); math.Abs(mean-0.64) > 0.02 || math.Abs(ratio-1) > 0.15 {
		t.Errorf("r averages %.3f, want 0.64; its error is %.2f of its true spread", mean, ratio)
	}
	if falseAlarms > 18 || found < 195 {
		t.Errorf("of 200, %d equal and %d unequal sets differ", falseAlarms, found)
	}
}

func TestChanceMatchesUnrelatedSeries(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	set := []int{0, 1, 2, 3}
	var unrelated, chance float64
	for range 40 {
		unrelated += coherence.New(driven(rng, 80, 0, 0, 0, 0), 3).Measure(set).R / 40
		chance += coherence.New(driven(rng, 80, .8, .8, .8, .8), 3).Chance(set, rng) / 40
	}
	if math.Abs(chance-unrelated) > 0.05 {
		t.Errorf("chance is %.2f, but unrelated series give %.2f", chance, unrelated)
	}
}

func TestHierarchyFindsThePlantedCore(t *testing.T) {
	loadings, set := make([]float64, 14), make([]int, 14)
	loadings[3], loadings[9], loadings[13] = .95, .7, .95
	for i := range set {
		set[i] = i
	}
	levels := coherence.New(driven(rand.New(rand.NewPCG(5, 6)), 500, loadings...), 0).Hierarchy(set)
	if len(levels) != 13 || len(levels[0]) != 14 || !slices.Equal(levels[11], []int{3, 9, 13}) || !slices.Equal(levels[12], []int{3, 13}) {
		t.Errorf("the hierarchy is %v", levels)
	}
}

func TestCopiesAndConstants(t *testing.T) {
	x := driven(rand.New(rand.NewPCG(7, 8)), 50, 0)[0]
	a := coherence.New([][]float64{x, x, slices.Repeat([]float64{0.1}, 50)}, 2)
	if e := a.Measure([]int{0, 1}); !(e.R > 0.999999 && e.RError < 1e-6) {
		t.Errorf("copies give %+v", e)
	}
	if e := a.Measure([]int{0, 2}); e.R != 0 || !math.IsNaN(a.Correlations(0, 2)[2]) {
		t.Errorf("a constant gives %+v", e)
	}
}
