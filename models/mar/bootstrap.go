package mar

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/series"
)

// Bootstrap returns an endless sequence of order-1 Yule-Walker fits, each to
// series as long as x and with its gaps, made by running the stationary model m
// on its own residuals drawn with replacement (Ives et al. 2003). Giving m a
// higher order than 1 keeps what an order-1 fit misses in the replicates. A
// replicate that cannot be fitted has no coefficients.
func Bootstrap(m models.MAR, x [][]float64, rng *rand.Rand) (iter.Seq[models.MAR], error) {
	n, order := len(x), len(m.Coefficients)
	shocks := residualRows(m, x)
	if need := n + 5; len(shocks) < need {
		return nil, fmt.Errorf("the bootstrap needs %d runs of %d periods in which every series was counted, and there are %d", need, order+1, len(shocks))
	}
	// weights[i] lines up with the last order rows of the path, oldest first.
	weights := make([][]float64, n)
	for _, a := range slices.Backward(m.Coefficients) {
		for i := range n {
			weights[i] = append(weights[i], a.RawRowView(i)...)
		}
	}
	const burnIn = 100 // periods run unseen, to forget the start at zero
	return func(yield func(models.MAR) bool) {
		// path holds one period after another, each with a value for every series.
		path := make([]float64, (order+burnIn+len(x[0]))*n)
		replicate := make([][]float64, n)
		for {
			for at := order * n; at < len(path); at += n {
				for i, shock := range shocks[rng.IntN(len(shocks))] {
					path[at+i] = shock + floats.Dot(weights[i], path[at-order*n:at])
				}
			}
			for i, s := range x {
				replicate[i] = withGapsOf(replicate[i][:0], s, path[(order+burnIn)*n+i:], n)
			}
			var fit models.MAR
			if fits, _ := YuleWalker(replicate, 1); len(fits) == 2 {
				fit = fits[1]
			}
			if !yield(fit) {
				return
			}
		}
	}, nil
}

// withGapsOf appends every stride-th value of path to dst, or NaN where s has it.
func withGapsOf(dst, s, path []float64, stride int) []float64 {
	for t, v := range s {
		if !math.IsNaN(v) {
			v = path[t*stride]
		}
		dst = append(dst, v)
	}
	return dst
}

// residualRows returns m's centered residuals in the periods that have them all.
func residualRows(m models.MAR, x [][]float64) [][]float64 {
	var rows [][]float64
	centered := make([][]float64, len(x))
	for i := range x {
		centered[i], _ = series.Center(x[i])
	}
	residuals := Residuals(m, centered)
	total := make([]float64, len(x))
	for t := range x[0] {
		row := make([]float64, len(x))
		for i := range row {
			row[i] = residuals[i][t]
		}
		if !floats.HasNaN(row) {
			rows = append(rows, row)
			floats.Add(total, row)
		}
	}
	for _, row := range rows {
		floats.AddScaled(row, -1/float64(len(rows)), total)
	}
	return rows
}

// Interval returns a confidence interval for a measure from its estimate and
// one or more bootstrap replicates.
//
// An autoregression's estimates are biased, and replicates drawn from the
// estimated model are biased once more, so their percentiles often miss the
// truth. With b the replicates' median less the estimate, moving them by −b
// centers them on the estimate and by −2b on the corrected estimate. As b is
// itself uncertain, the interval spans both. It may pass the measure's bounds.
func Interval(estimate float64, replicates []float64, level float64) (lower, upper float64) {
	sorted := slices.Sorted(slices.Values(replicates))
	quantile := func(p float64) float64 { return stat.Quantile(p, stat.LinInterp, sorted, nil) }
	bias := quantile(0.5) - estimate
	lower = quantile((1-level)/2) - max(bias, 2*bias)
	upper = quantile((1+level)/2) - min(bias, 2*bias)
	return lower, upper
}
