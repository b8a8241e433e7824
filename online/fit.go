package online

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/linalg"
)

const (
	// minPeriods is the number of counted periods from which the MAR is in use.
	minPeriods = 12
	// autoOrder is the highest order that is chosen from the data.
	autoOrder = 4

	// A species' autocorrelations are shrunk toward priorFirst·priorFade^(lag−1),
	// which has the weight of priorPeriods. Correlations between species are
	// shrunk with the same weight.
	priorFirst, priorFade, priorPeriods = 0.5, 0.6, 25
	// sizeWeight holds the prior at its full size until the data speak against it.
	sizeWeight = 3
	// ampleWeight is the weight of unbroken periods that halves the shrinkage.
	ampleWeight = 80
	// ownPenalty is what a species' own lag must add to twice the log likelihood.
	// A term between species must add crossPenalty times what chance would, and
	// all of them together crossThreshold more.
	ownPenalty, crossPenalty, crossThreshold = 2, 1.3, 4
	// A row with more than fullCredence replaces the own lags outright.
	fullCredence = 0.6
	// gapRidge is added to the variance of a species with no two good counts in a row.
	gapRidge = 0.25
)

// equation forecasts one series' anomaly one period ahead.
type equation struct {
	// own holds the coefficients of the series' own lags when nothing else is known.
	own []float64
	// terms is the series' row of the MAR. It is empty where that is just own.
	terms []term
	order int
}

// term is the effect of a series some periods before.
type term struct {
	series, lag int
	coefficient float64
}

func (s *Site) fitted() bool { return s.periods >= minPeriods }

// refit derives every series' equation from the rolling covariances.
func (s *Site) refit(w *workspace) {
	n, order := len(s.species)+len(s.inputs), s.model.order
	s.equations = make([]equation, n)
	coefficients := make([]float64, n*order)
	w.deviation, w.unexplained = resize(w.deviation, n), resize(w.unexplained, n)
	w.prior, w.autocorrelations = resize(w.prior, n), resize(w.autocorrelations, n*(order+1))
	for i := range s.equations {
		x, e := s.series(i), &s.equations[i]
		w.deviation[i], w.prior[i] = x.deviation(), x.priorWeight()
		r := w.autocorrelations[i*(order+1):][:order+1]
		x.autocorrelations(r, w.deviation[i], w.prior[i])
		penalty := float64(ownPenalty)
		if i < len(s.species) && s.model.cfg.Model.Order > 0 {
			penalty = math.Inf(-1)
		}
		e.own, w.unexplained[i] = durbin(coefficients[i*order:][:order], r, x.effectivePeriods(), penalty)
		e.order = len(e.own)
	}
	if !s.fitted() {
		return
	}
	if len(s.joint) > 1 {
		s.fitJoint(w)
	}
	if len(s.inputs) > 0 {
		for i := range s.species {
			s.fitInputs(i, w)
		}
	}
}

// priorWeight returns the weight, in periods, of the shrinkage of the series'
// correlations. It fades in a long and unbroken series, where it would only damp
// true cycles. Gaps and zeros keep it, as they make covariances disagree.
func (x *series) priorWeight() float64 {
	pairs := float64(x.auto[1].weight)
	unbroken := pairs / (float64(x.auto[0].weight) + 1)
	unbroken *= unbroken
	unbroken *= unbroken
	length := pairs * unbroken * unbroken / ampleWeight
	return priorPeriods / (1 + length*length)
}

func (x *series) effectivePeriods() float64 { return float64(x.auto[0].weight) + priorPeriods }

// autocorrelations fills r with the shrunk autocorrelations from lag 0 on, given
// the series' deviation and the weight of the shrinkage.
func (x *series) autocorrelations(r []float64, deviation, weight float64) {
	// The prior's size is itself fitted, so that a lag with no pairs agrees with the others.
	prior, shown, expected := priorFirst, float64(sizeWeight), float64(sizeWeight)
	for _, a := range x.auto[1:len(r)] {
		shown += prior * float64(a.sum) / (deviation * deviation)
		expected += prior * prior * float64(a.weight)
		prior *= priorFade
	}
	prior = priorFirst * min(max(shown/expected, 0), 1)
	r[0] = 1
	for lag := 1; lag < len(r); lag++ {
		a := x.auto[lag]
		r[lag] = (float64(a.sum)/(deviation*deviation) + weight*prior) / (float64(a.weight) + weight)
		prior *= priorFade
	}
}

// durbin is Whittle's recursion for one series with the autocorrelations r. It
// returns, in dst, the coefficients of the order from 1 up with the least
// periods·ln(unexplained) + penalty·order, and that unexplained share of the
// variance. Gaps can carry a partial autocorrelation past 1, so each is bounded.
func durbin(dst, r []float64, periods, penalty float64) (coefficients []float64, unexplained float64) {
	var a [maxLag]float64
	left, hurdle, toll := 1.0, math.Inf(1), math.Exp(-penalty/periods)
	for p := range dst {
		partial := r[p+1]
		for k, c := range a[:p] {
			partial -= c * r[p-k]
		}
		partial = min(max(partial/left, -0.98), 0.98)
		for i, j := 0, p-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]-partial*a[j], a[j]-partial*a[i]
		}
		a[p] = partial
		left *= 1 - partial*partial
		if left < hurdle {
			coefficients, unexplained, hurdle = dst[:copy(dst, a[:p+1])], left, left
		}
		hurdle *= toll
	}
	return coefficients, unexplained
}

// jointCorrelations returns the shrunk correlation matrices of the joint species
// from lag 0 to the highest order. Between two species, a lag is shrunk toward
// what it would be if neither acted on the other: their correlation at lag 0
// times the later one's autocorrelation. Toward zero, species that merely move
// together would seem to drive each other.
func (s *Site) jointCorrelations(w *workspace) []float64 {
	n, order := len(s.joint), s.model.order
	w.gamma = resize(w.gamma, (order+1)*n*n)
	fullest := float32(1)
	for _, i := range s.joint {
		fullest = max(fullest, s.species[i].auto[0].weight)
	}
	for a, i := range s.joint {
		own := w.autocorrelations[i*(order+1):][:order+1]
		for b, j := range s.joint {
			scale, prior := w.deviation[i]*w.deviation[j], max(w.prior[i], w.prior[j])
			var together float64
			for lag, r := range own {
				if a != b {
					c := s.covariance(a, b, lag)
					r = (float64(c.sum)/scale + prior*together*r) / (float64(c.weight) + prior)
				}
				if lag == 0 {
					together = r
				}
				w.gamma[(lag*n+a)*n+b] = r
			}
		}
		// Covariances over different periods disagree, and a fit would make much of it.
		w.gamma[a*n+a] += gapRidge * float64(max(0, 1-s.species[i].auto[1].weight/fullest))
	}
	return w.gamma
}

// choice is the best row of the MAR found so far for one species.
type choice struct {
	// chance is what the other species would add to twice the log likelihood,
	// at each lag, if they were unrelated to it.
	chance float64
	merit  float64
	order  int
	// credence is the share of the row's departure from own that is believed.
	credence float64
}

// fitJoint runs Whittle's recursion over the joint species. Each takes its row
// from the order that suits it best, and only as far as that row beats the
// species' own lags by more than chance: most species tell little of each other,
// and a few tell much.
func (s *Site) fitJoint(w *workspace) {
	n, highest := len(s.joint), s.model.order
	if !w.whittle.Start(s.jointCorrelations(w), n) {
		return
	}
	w.choices, w.rows = resize(w.choices, n), resize(w.rows, n*highest*n)
	for a := range w.choices {
		w.choices[a] = choice{chance: s.chance(a)}
	}
	for order := 1; order <= highest && w.whittle.Next(); order++ {
		if order < s.model.cfg.Model.Order {
			continue
		}
		for a, i := range s.joint {
			c, left := &w.choices[a], w.whittle.Innovation()[a*n+a]
			gain := s.species[i].effectivePeriods()*linalg.Log(w.unexplained[i]/left) - float64(order-len(s.equations[i].own))
			if merit := gain - crossPenalty*c.chance*float64(order) - crossThreshold; merit > c.merit {
				c.merit, c.order, c.credence = merit, order, merit/gain
				for lag := range order {
					copy(w.rows[(a*highest+lag)*n:][:n], w.whittle.Coefficients()[(lag*n+a)*n:])
				}
			}
		}
	}
	for a, c := range w.choices {
		if c.order > 0 {
			s.adoptRow(a, c, w.rows[a*highest*n:], w.deviation)
		}
	}
}

func (s *Site) chance(a int) (sum float64) {
	periods := s.species[s.joint[a]].effectivePeriods()
	for b := range s.joint {
		if pairs := float64(s.covariance(a, b, 0).weight); b != a {
			sum += periods * pairs / ((pairs + priorPeriods) * (pairs + priorPeriods))
		}
	}
	return sum
}

// adoptRow makes a row of coefficients between standardized species the equation of joint[a].
func (s *Site) adoptRow(a int, c choice, row, deviation []float64) {
	i, n := s.joint[a], len(s.joint)
	e := &s.equations[i]
	if c.credence > fullCredence {
		c.credence, e.order = 1, s.model.cfg.Model.Order
	}
	e.order = max(e.order, c.order)
	e.terms = make([]term, 0, c.order*n+e.order)
	for lag := range e.order {
		var own float64
		if lag < len(e.own) {
			own = (1 - c.credence) * e.own[lag]
		}
		if lag >= c.order {
			e.terms = append(e.terms, term{series: i, lag: lag + 1, coefficient: own})
			continue
		}
		for b, j := range s.joint {
			t := term{series: j, lag: lag + 1, coefficient: c.credence * row[lag*n+b] * deviation[i] / deviation[j]}
			if j == i {
				t.coefficient += own
			}
			e.terms = append(e.terms, t)
		}
	}
}
