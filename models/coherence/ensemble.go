package coherence

import (
	"math"
	"math/rand/v2"

	"github.com/forecastd/forecastd/models"
)

// ensemble holds versions of some series and their correlations, each made when
// it is first wanted.
type ensemble struct {
	originals []*original
	imitate   imitation
	maxDelay  int
	rng       *rand.Rand
	// marks holds, for each draw, the periods whose shocks are flipped.
	marks        [][]bool
	values       map[version][]float64
	correlations map[[2]version]float64
}

// imitation makes a series from an original, with the marked periods' shocks flipped.
type imitation func(o *original, marked []bool) []float64

// version is a series under a draw of marks, or asCounted.
type version struct{ series, draw int }

const asCounted = -1

func newEnsemble(originals []*original, imitate imitation, maxDelay int, rng *rand.Rand) *ensemble {
	return &ensemble{
		originals: originals, imitate: imitate, maxDelay: maxDelay, rng: rand.New(rand.NewPCG(rng.Uint64(), 0)),
		values: map[version][]float64{}, correlations: map[[2]version]float64{},
	}
}

func counted(set []int) (versions []version) {
	for _, i := range set {
		versions = append(versions, version{i, asCounted})
	}
	return versions
}

// observed returns the r of the set itself.
func (e *ensemble) observed(set []int) float64 { return e.coherence(counted(set)) }

// apart returns draws of the set's r with each series under marks of its own.
func (e *ensemble) apart(set []int, count int) []float64 {
	draws, versions := make([]float64, count), counted(set)
	for draw := range draws {
		for k, i := range set {
			versions[k].draw = draw + i
		}
		draws[draw] = e.coherence(versions)
	}
	return draws
}

// replacing returns draws of the r of the set with imitations of the added
// series. These share their marks, which keeps their relation to each other.
func (e *ensemble) replacing(set, added []int, count int) []float64 {
	draws, versions := make([]float64, count), append(counted(set), counted(added)...)
	for draw := range draws {
		for k := range added {
			versions[len(set)+k].draw = draw
		}
		draws[draw] = e.coherence(versions)
	}
	return draws
}

func (e *ensemble) coherence(versions []version) float64 {
	size := len(versions)
	matrix := identity(size)
	for i, u := range versions {
		for j, v := range versions[:i] {
			matrix[j*size+i] = e.correlation(u, v) // Only the upper triangle is read.
		}
	}
	c, _ := models.MeasureCoherence(matrix, size) // Zero for fewer than two series.
	return c.R
}

// correlation returns the element of R for two versions.
func (e *ensemble) correlation(u, v version) float64 {
	if u.series > v.series {
		u, v = v, u
	}
	r, known := e.correlations[[2]version{u, v}]
	if !known {
		r = strongest(e.series(u), e.series(v), e.maxDelay)
		e.correlations[[2]version{u, v}] = r
	}
	return r
}

func (e *ensemble) series(v version) []float64 {
	o := e.originals[v.series]
	for len(e.marks) <= v.draw {
		marked := make([]bool, len(o.shocks))
		for t := range marked {
			marked[t] = e.rng.IntN(2) == 0
		}
		e.marks = append(e.marks, marked)
	}
	if e.values[v] == nil {
		var marked []bool
		if v.draw != asCounted {
			marked = e.marks[v.draw]
		}
		e.values[v] = e.imitate(o, marked)
	}
	return e.values[v]
}

// strongest returns the largest absolute correlation of two series over the delays.
func strongest(x, y []float64, maxDelay int) (largest float64) {
	for delay := -maxDelay; delay <= maxDelay; delay++ {
		var s sums
		for t := max(delay, 0); t < len(x)+min(delay, 0); t++ {
			s.addPair(x[t], y[t-delay])
		}
		if size := math.Abs(s.correlation(MinPairs)); size > largest {
			largest = size
		}
	}
	return largest
}
