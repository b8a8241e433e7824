// Package coherence carries out Getz's (2003) correlative coherence analysis of
// whole series: cross-correlations by delay, jackknife errors, tests between
// sets, and the hierarchy of most coherent subsets.
//
// Its data are one slice a series, all of one length, with NaN in their gaps.
package coherence

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/models/series"
)

// MinPairs is the least number of pairs of values that gives a correlation.
const MinPairs = 8

// groups is the number of runs of periods that the jackknife leaves out in turn.
// Leaving out single periods would understate the error, as neighbours are alike.
const groups = 20

// Analysis holds the correlations of every pair of some series. Its methods
// take sets of those series, as distinct indices.
type Analysis struct {
	x        [][]float64
	maxDelay int
	// group numbers each period's jackknife group.
	group []int
	// byDelay holds, for i < j at i*n+j, the correlations at each delay.
	byDelay [][]float64
	// strongest is the n×n matrix R, and without holds R less each group.
	strongest []float64
	without   [][]float64
}

// New correlates the series at delays from −maxDelay to maxDelay. Each element
// of Getz's matrix R is the largest of a pair's absolute correlations, or zero
// if it has none.
func New(x [][]float64, maxDelay int) *Analysis {
	n := len(x)
	a := &Analysis{maxDelay: max(maxDelay, 0), byDelay: make([][]float64, n*n), strongest: identity(n)}
	for _, s := range x {
		centered, _ := series.Center(s)
		a.x = append(a.x, centered)
	}
	groupCount := a.divide(groups)
	for range groupCount {
		a.without = append(a.without, identity(n))
	}
	for i := range n {
		for j := i + 1; j < n; j++ {
			a.correlate(i, j)
		}
	}
	return a
}

func identity(n int) []float64 {
	m := make([]float64, n*n)
	for i := range n {
		m[i*n+i] = 1
	}
	return m
}

// divide shares the periods with two or more values evenly among the groups,
// and returns how many groups there are.
func (a *Analysis) divide(most int) int {
	if len(a.x) == 0 {
		return 0
	}
	a.group = make([]int, len(a.x[0]))
	shared := 0
	for t := range a.group {
		a.group[t] = shared // For now, the number of shared periods before t.
		values := 0
		for _, s := range a.x {
			if !math.IsNaN(s[t]) {
				values++
			}
		}
		if values >= 2 {
			shared++
		}
	}
	count := max(1, min(most, shared/3)) // A group has at least three periods.
	for t, before := range a.group {
		a.group[t] = min(before*count/max(shared, 1), count-1)
	}
	return count
}

// correlate fills in one pair's correlations by delay, and its element of each R.
func (a *Analysis) correlate(i, j int) {
	n := len(a.x)
	raise := func(r []float64, v float64) {
		if size := math.Abs(v); size > r[i*n+j] {
			r[i*n+j], r[j*n+i] = size, size
		}
	}
	for delay := -a.maxDelay; delay <= a.maxDelay; delay++ {
		parts := a.sum(a.x[i], a.x[j], delay)
		all := total(parts, noGroup)
		r := all.correlation(MinPairs)
		a.byDelay[i*n+j] = append(a.byDelay[i*n+j], r)
		if math.IsNaN(r) {
			continue
		}
		raise(a.strongest, r)
		for g, matrix := range a.without {
			raise(matrix, total(parts, g).correlation(3))
		}
	}
}

// sums holds what Pearson's correlation needs of some pairs.
type sums struct{ n, x, y, xx, yy, xy float64 }

// sum pairs x(t) with y(t−delay), group by group.
func (a *Analysis) sum(x, y []float64, delay int) []sums {
	parts := make([]sums, len(a.without))
	for t := max(delay, 0); t < len(x)+min(delay, 0); t++ {
		parts[a.group[t]].addPair(x[t], y[t-delay])
	}
	return parts
}

// addPair takes in two values, unless one is missing.
func (s *sums) addPair(u, v float64) {
	if !math.IsNaN(u + v) {
		s.add(sums{n: 1, x: u, y: v, xx: u * u, yy: v * v, xy: u * v})
	}
}

func (s *sums) add(more sums) {
	s.n += more.n
	s.x += more.x
	s.y += more.y
	s.xx += more.xx
	s.yy += more.yy
	s.xy += more.xy
}

// noGroup has total leave nothing out.
const noGroup = -1

// total adds up every group but one.
func total(parts []sums, except int) (s sums) {
	for g, part := range parts {
		if g != except {
			s.add(part)
		}
	}
	return s
}

// correlation returns Pearson's r, or NaN where there are fewer than the least
// number of pairs, or one side varies by no more than rounding.
func (s sums) correlation(least float64) float64 {
	xx, yy := s.xx-s.x*s.x/s.n, s.yy-s.y*s.y/s.n
	if s.n < least || xx <= 1e-12*s.xx || yy <= 1e-12*s.yy {
		return math.NaN()
	}
	return max(-1, min(1, (s.xy-s.x*s.y/s.n)/(math.Sqrt(xx)*math.Sqrt(yy))))
}

// Correlations returns, for each delay d from −maxDelay to maxDelay, the
// correlation of series i at t with another series j at t−d (Getz's equation 1),
// so that j leads at a positive delay. It is NaN where there are fewer than
// [MinPairs] pairs or one side of them is constant.
func (a *Analysis) Correlations(i, j int) []float64 {
	r := slices.Clone(a.byDelay[min(i, j)*len(a.x)+max(i, j)])
	if i > j {
		slices.Reverse(r)
	}
	return r
}
