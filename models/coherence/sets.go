package coherence

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/models"
)

// Estimate is the coherence of a set, with its jackknife standard errors.
type Estimate struct {
	models.Coherence
	RError, EntropyError float64
	// replicates holds r with each group of periods left out.
	replicates []float64
}

// Measure returns the coherence of a set of two or more series.
func (a *Analysis) Measure(set []int) Estimate {
	e := Estimate{Coherence: a.measure(a.strongest, set)}
	var entropies []float64
	for _, matrix := range a.without {
		c := a.measure(matrix, set)
		e.replicates = append(e.replicates, c.R)
		entropies = append(entropies, c.Entropy)
	}
	e.RError, e.EntropyError = jackknifeError(e.replicates), jackknifeError(entropies)
	return e
}

// measure returns the coherence of a set's rows and columns of a matrix R.
func (a *Analysis) measure(matrix []float64, set []int) models.Coherence {
	r := make([]float64, 0, len(set)*len(set))
	for _, i := range set {
		for _, j := range set {
			r = append(r, matrix[i*len(a.x)+j])
		}
	}
	c, _ := models.MeasureCoherence(r, len(set)) // Zero for fewer than two series.
	return c
}

// jackknifeError returns √((g−1)/g · Σ(θ_k − θ̄)²).
func jackknifeError(replicates []float64) float64 {
	return math.Sqrt(float64(len(replicates)-1) * stat.PopVariance(replicates, nil))
}

// Compare returns the first set's r less the second's, the standard error of
// that difference, and its two-sided p-value under Student's t. The estimates
// must come from one Analysis: both lose the same periods in each replicate,
// so the sets may overlap. Where one set holds the other, see [Null.Add].
func Compare(first, second Estimate) (difference, standardError, p float64) {
	difference = first.R - second.R
	g := len(first.replicates)
	if g < 2 || g != len(second.replicates) {
		return difference, 0, 1
	}
	standardError = jackknifeError(floats.SubTo(make([]float64, g), first.replicates, second.replicates))
	if math.Abs(difference) < 1e-9 {
		return difference, standardError, 1
	}
	t := math.Abs(difference) / max(standardError, 1e-12)
	return difference, standardError, 2 * distuv.StudentsT{Sigma: 1, Nu: float64(g - 1)}.Survival(t)
}

// Chance is [Null.Chance] for series with no season.
func (a *Analysis) Chance(set []int, rng *rand.Rand) float64 {
	return a.Null(Seasons{}, rng).Chance(set)
}

// exhaustive is the size of set up to which Hierarchy tries every subset.
const exhaustive = 12

// Hierarchy returns the most coherent subset of each size, from the whole set
// down to a pair. Above 12 series it drops the least coherent one at a time;
// from there on it tries every subset of those that remain.
func (a *Analysis) Hierarchy(set []int) [][]int {
	var levels [][]int
	for len(set) > exhaustive {
		levels = append(levels, slices.Clone(set))
		var best []int
		most := -1.0
		for i := range set {
			rest := slices.Delete(slices.Clone(set), i, i+1)
			if r := a.measure(a.strongest, rest).R; r > most {
				best, most = rest, r
			}
		}
		set = best
	}
	// best and most hold the best subset of each size and its r. Bit i of a mask
	// says whether set[i] is in the subset.
	best := make([][]int, len(set)+1)
	most := make([]float64, len(set)+1)
	for mask := range uint(1) << len(set) {
		size := bits.OnesCount(mask)
		var subset []int
		for i, member := range set {
			if mask>>i&1 == 1 {
				subset = append(subset, member)
			}
		}
		if r := a.measure(a.strongest, subset).R; best[size] == nil || r > most[size] {
			best[size], most[size] = subset, r
		}
	}
	for size := len(set); size >= 2; size-- {
		levels = append(levels, best[size])
	}
	return levels
}
