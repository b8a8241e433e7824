package online

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/linalg"
)

const (
	// maxChosen is the most lags of inputs that are chosen for one species.
	maxChosen = 6
	// inputThreshold is what an input's lag must add to twice the log likelihood,
	// beyond the 2·ln(candidates) that the best of them would add by chance.
	inputThreshold = 5
	// controlPrior and covariatePrior are the weights, in periods, that shrink
	// correlations toward zero here. At a site with controls it is small because
	// sprays follow high counts: shrinking a species' own lags would hand their
	// effect to the spray.
	controlPrior, covariatePrior = 1, 8
	// leastLeft bounds the unexplained variance against which a candidate is judged.
	// Covariances over different periods can make that seem tiny.
	leastLeft = 0.4
	// leastFresh is the share of a term's variance that the terms before it must leave.
	leastFresh = 0.02
)

// candidate is a lagged series that may enter a regression.
type candidate struct {
	term
	// loadings holds its correlations with the orthonormal basis of the terms taken.
	loadings []float64
	// fresh is its variance, and link its covariance with the target, given those terms.
	fresh, link float64
	// periods is the weight of the pairs behind link.
	periods float64
	taken   bool
}

// regression is a least-squares fit that takes in one term at a time, by
// Cholesky's method on the rolling correlations. Its target is what the terms
// between species leave of a species' anomaly.
type regression struct {
	site       *Site
	deviation  []float64
	prior      float32
	candidates []candidate
	taken      []int
	// effects holds the target's correlations with the basis, and left its variance given them.
	effects []float64
	left    float64
	memory  []float64
}

// fitInputs adds controls and leading indicators to species i's equation, and
// fits its own lags anew beside them. Every control that has varied enters at
// lag 1. Other lags and covariates enter by forward selection.
func (s *Site) fitInputs(i int, w *workspace) {
	e := &s.equations[i]
	if s.species[i].auto[0].weight < minPeriods {
		return
	}
	r := &w.regression
	r.start(s, i, w.deviation)
	for k := range e.order {
		r.take(k, 1)
	}
	ownTerms := len(r.taken)
	for k := e.order; k < len(r.candidates); k++ {
		if c := &r.candidates[k]; c.lag == 1 && s.inputs[c.series-len(s.species)].control {
			r.take(k, 1)
		}
	}
	threshold := inputThreshold + 2*math.Log(float64(len(r.candidates)-e.order+1))
	for range maxChosen {
		k, gain := r.best(e.order)
		if gain <= threshold {
			break
		}
		// The winner of a selection overstates its effect, the more so the narrower its win.
		r.take(k, 1-threshold*threshold/(2*gain*gain))
	}
	if len(r.taken) > ownTerms {
		e.terms = append(slices.DeleteFunc(e.terms, func(t term) bool { return t.series == i }), r.solve(i)...)
	}
	r.site = nil
}

// start lists the candidates: first species i's own lags, then the inputs'.
func (r *regression) start(s *Site, i int, deviation []float64) {
	r.site, r.deviation, r.left, r.prior = s, deviation, 1, covariatePrior
	for k := range s.inputs {
		if in := &s.inputs[k]; in.control && in.unit != 0 {
			r.prior = controlPrior
		}
	}
	r.candidates, r.taken, r.effects = r.candidates[:0], r.taken[:0], r.effects[:0]
	e := &s.equations[i]
	for lag := 1; lag <= e.order; lag++ {
		r.offer(i, term{series: i, lag: lag})
	}
	most := e.order + maxChosen
	for k := range s.inputs {
		in, number := &s.inputs[k], len(s.species)+k
		if deviation[number] < 2*leastDeviation || in.withSpecies[i][1][1].weight < minPeriods {
			continue
		}
		first := 1
		if in.control {
			first, most = 0, most+1
		}
		for lag := first; lag <= inputLags; lag++ {
			r.offer(i, term{series: number, lag: lag})
		}
	}
	r.memory = resize(r.memory, most*len(r.candidates))
	for k := range r.candidates {
		r.candidates[k].loadings = r.memory[k*most : k*most : (k+1)*most]
	}
}

func (r *regression) offer(i int, t term) {
	c := candidate{term: t, fresh: 1}
	c.link, c.periods = r.correlation(term{series: i}, t)
	for _, other := range r.site.equations[i].terms {
		if other.series != i {
			shared, _ := r.correlation(other, t)
			c.link -= other.coefficient * r.deviation[other.series] / r.deviation[i] * shared
		}
	}
	r.candidates = append(r.candidates, c)
}

// correlation returns that of two lagged series, and the weight of the pairs behind it.
func (r *regression) correlation(later, earlier term) (correlation, periods float64) {
	if later.lag > earlier.lag {
		later, earlier = earlier, later
	}
	s, i, j, lag := r.site, later.series, earlier.series, earlier.lag-later.lag
	var c average
	switch n := len(s.species); {
	case i == j:
		c = s.series(i).auto[lag]
	case i < n && j < n:
		c = s.covariance(slices.Index(s.joint, i), slices.Index(s.joint, j), lag)
	case i > j:
		c = s.inputs[i-n].with(j, n)[0][lag]
	default:
		c = s.inputs[j-n].with(i, n)[1][lag]
	}
	return float64(c.sum) / (r.deviation[i] * r.deviation[j] * float64(c.weight+r.prior)), float64(c.weight)
}

// with returns the input's pair with an earlier series, at a site of n species.
func (in *input) with(series, n int) *pair {
	if series < n {
		return &in.withSpecies[series]
	}
	return &in.withInputs[series-n]
}

// usable reports whether a candidate is new, and agrees with the terms taken.
// Covariances over different periods need not.
func (r *regression) usable(c *candidate) bool {
	return !c.taken && c.fresh > leastFresh && c.link*c.link < c.fresh*r.left*1.2
}

// best returns the candidate from the given one on that adds most, and about
// twice what it adds to the log likelihood.
func (r *regression) best(from int) (best int, gain float64) {
	for k := from; k < len(r.candidates); k++ {
		c := &r.candidates[k]
		// A dose in the count's own period may be an answer to that count. That
		// makes it look harmful, so only a fall can be its effect.
		if !r.usable(c) || c.lag == 0 && c.link > 0 || c.periods < minPeriods {
			continue
		}
		if g := c.periods * c.link * c.link / (c.fresh * max(r.left, leastLeft)); g > gain {
			best, gain = k, g
		}
	}
	return best, gain
}

// take adds candidate k, if it is usable, and believes the given share of its effect.
func (r *regression) take(k int, credence float64) {
	c := &r.candidates[k]
	if !r.usable(c) {
		return
	}
	pivot := math.Sqrt(c.fresh)
	effect := c.link / pivot
	c.taken = true
	for m := range r.candidates {
		if other := &r.candidates[m]; !other.taken {
			shared, _ := r.correlation(c.term, other.term)
			loading := (shared - linalg.Dot(c.loadings, other.loadings)) / pivot
			other.loadings = append(other.loadings, loading)
			other.fresh -= loading * loading
			other.link -= loading * effect
		}
	}
	c.loadings = append(c.loadings, pivot)
	r.taken, r.effects = append(r.taken, k), append(r.effects, credence*effect)
	r.left = max(r.left-effect*effect, leastFresh)
}

// solve returns the terms taken, in the units of the series. With L the matrix
// of their loadings, the coefficients are L'⁻¹·effects.
func (r *regression) solve(target int) []term {
	terms := make([]term, len(r.taken))
	for a, k := range slices.Backward(r.taken) {
		c := &r.candidates[k]
		standardized := r.effects[a] / c.loadings[a]
		for b, loading := range c.loadings[:a] {
			r.effects[b] -= loading * standardized
		}
		terms[a] = term{series: c.series, lag: c.lag, coefficient: standardized * r.deviation[target] / r.deviation[c.series]}
	}
	return terms
}
