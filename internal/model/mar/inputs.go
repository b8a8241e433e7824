package mar

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/model/rolling"
)

// maxChosen is the most lags of inputs that are chosen for one species.
const maxChosen = 6

// fitInputs adds controls and leading indicators to species i's equation, and
// fits its own lags anew beside them. Every control that has varied enters at
// lag 1. Other lags and covariates enter by forward selection, while
//
//	gain > threshold = Threshold + 2·ln(candidates)
//
// The second term is the deviance that the best of so many useless candidates
// would explain (Foster and George 1994).
func (m *MAR) fitInputs(i int, dosed bool, w *Workspace) {
	if float64(m.species[i].auto[0].Weight) < m.settings.Params.LeastPeriods {
		return
	}
	e, r := &m.equations[i], &w.regression
	r.start(m, i, dosed, w.own)
	for k := range e.order {
		r.take(k, 1)
	}
	ownTerms := len(r.taken)
	for k := e.order; k < len(r.candidates); k++ {
		if c := &r.candidates[k]; c.Lag == 1 && m.inputs[c.Series-len(m.species)].control {
			r.take(k, 1)
		}
	}
	threshold := m.settings.Inputs.Threshold + 2*math.Log(float64(len(r.candidates)-e.order+1))
	for range maxChosen {
		k, gain := r.best(e.order)
		if gain <= threshold {
			break
		}
		// The winner of a selection overstates its effect, the more so the narrower its win.
		r.take(k, 1-threshold*threshold/(2*gain*gain))
	}
	if len(r.taken) > ownTerms {
		e.terms = slices.DeleteFunc(e.terms, func(t Term) bool { return t.Series == i })
		e.terms = append(e.terms, r.solve()...)
	}
	r.mar = nil // A workspace must not keep a site alive.
}

// candidate is a lagged series that may enter a regression.
type candidate struct {
	Term
	// loadings holds its correlations with the orthonormal basis of the terms taken.
	loadings []float64
	// variance, and covariance with the target, are given those terms.
	variance, covariance float64
	// periods is the weight of the pairs behind covariance.
	periods float64
	taken   bool
}

// regression is a least-squares fit that takes in one term at a time, by
// Cholesky's method on the rolling correlations. Its target is what the terms
// between species leave of one species' anomaly.
type regression struct {
	mar    *MAR
	target int
	fits   []ownFit
	// shrinkage is the weight, in periods, that draws correlations toward zero.
	shrinkage  float32
	candidates []candidate
	taken      []int
	// effects holds the target's correlations with the basis, and residual its variance given them.
	effects  []float64
	residual float64
	// loadings is the memory of the candidates' loadings.
	loadings []float64
}

// start lists the candidates: first the target's own lags, then the inputs'.
func (r *regression) start(m *MAR, target int, dosed bool, fits []ownFit) {
	*r = regression{
		mar: m, target: target, fits: fits, residual: 1, shrinkage: float32(m.settings.Inputs.CovariatePrior),
		candidates: r.candidates[:0], taken: r.taken[:0], effects: r.effects[:0], loadings: r.loadings,
	}
	if dosed {
		r.shrinkage = float32(m.settings.Inputs.ControlPrior)
	}
	order := m.equations[target].order
	for lag := 1; lag <= order; lag++ {
		r.offer(Term{Series: target, Lag: lag})
	}
	mostTaken := order + maxChosen
	for k := range m.inputs {
		in, number := &m.inputs[k], len(m.species)+k
		pairs := float64(in.withSpecies[target].secondLater[1].Weight)
		if fits[number].deviation < 2*leastDeviation || pairs < m.settings.Params.LeastPeriods {
			continue
		}
		if in.control {
			r.offer(Term{Series: number, Lag: 0})
			mostTaken++
		}
		for lag := 1; lag <= inputLags; lag++ {
			r.offer(Term{Series: number, Lag: lag})
		}
	}
	r.loadings = resize(r.loadings, mostTaken*len(r.candidates))
	for k := range r.candidates {
		r.candidates[k].loadings = r.loadings[k*mostTaken:][:0:mostTaken]
	}
}

// offer adds a candidate, less what the other species' terms already explain through it.
func (r *regression) offer(t Term) {
	c := candidate{Term: t, variance: 1}
	c.covariance, c.periods = r.correlation(Term{Series: r.target}, t)
	for _, other := range r.mar.equations[r.target].terms {
		if other.Series != r.target {
			shared, _ := r.correlation(other, t)
			c.covariance -= other.Coefficient * r.fits[other.Series].deviation / r.fits[r.target].deviation * shared
		}
	}
	r.candidates = append(r.candidates, c)
}

// correlation returns that of two lagged series, and the weight of the pairs behind it.
func (r *regression) correlation(later, earlier Term) (correlation, periods float64) {
	if later.Lag > earlier.Lag {
		later, earlier = earlier, later
	}
	m, i, j, lag := r.mar, later.Series, earlier.Series, earlier.Lag-later.Lag
	var c rolling.Average
	switch {
	case i == j:
		c = m.series(i).auto[lag]
	case max(i, j) < len(m.species):
		c = m.jointCovariance(slices.Index(m.joint, i), slices.Index(m.joint, j), lag)
	case i > j:
		c = m.inputPair(i, j).firstLater[lag]
	default:
		c = m.inputPair(j, i).secondLater[lag]
	}
	scale := r.fits[i].deviation * r.fits[j].deviation
	return float64(c.Sum) / (scale * float64(c.Weight+r.shrinkage)), float64(c.Weight)
}

// usable reports whether a candidate is new, and agrees with the terms taken.
// Covariances over different periods need not.
func (r *regression) usable(c *candidate) bool {
	p := r.mar.settings.Inputs
	return !c.taken && c.variance > p.LeastFresh && c.covariance*c.covariance < c.variance*r.residual*p.Disagreement
}

// best returns the candidate from the given one on that explains most, and about
// the deviance that it explains: periods times its squared partial correlation.
func (r *regression) best(from int) (best int, gain float64) {
	settings := r.mar.settings
	residual := max(r.residual, settings.Inputs.LeastResidual)
	for k := from; k < len(r.candidates); k++ {
		c := &r.candidates[k]
		// A dose in the count's own period may be an answer to that count. That
		// makes it look harmful, so only a fall can be its effect.
		answersCount := c.Lag == 0 && c.covariance > 0
		if !r.usable(c) || answersCount || c.periods < settings.Params.LeastPeriods {
			continue
		}
		if g := c.periods * c.covariance * c.covariance / (c.variance * residual); g > gain {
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
	pivot := math.Sqrt(c.variance)
	effect := c.covariance / pivot
	c.taken = true
	for j := range r.candidates {
		if other := &r.candidates[j]; !other.taken {
			shared, _ := r.correlation(c.Term, other.Term)
			loading := (shared - linalg.Dot(c.loadings, other.loadings)) / pivot
			other.loadings = append(other.loadings, loading)
			other.variance -= loading * loading
			other.covariance -= loading * effect
		}
	}
	c.loadings = append(c.loadings, pivot)
	r.taken = append(r.taken, k)
	r.effects = append(r.effects, credence*effect)
	r.residual = max(r.residual-effect*effect, r.mar.settings.Inputs.LeastFresh)
}

// solve returns the terms taken, in the units of the series. With L the matrix
// of their loadings, the coefficients are L′⁻¹·effects.
func (r *regression) solve() []Term {
	terms := make([]Term, len(r.taken))
	for a, k := range slices.Backward(r.taken) {
		c := &r.candidates[k]
		standardized := r.effects[a] / c.loadings[a]
		for b, loading := range c.loadings[:a] {
			r.effects[b] -= loading * standardized
		}
		terms[a] = c.Term
		terms[a].Coefficient = standardized * r.fits[r.target].deviation / r.fits[c.Series].deviation
	}
	return terms
}
