package mar

import "math"

// choice is the best row of the MAR found so far for one species.
type choice struct {
	// chance is the deviance that the other species would explain, at each lag,
	// if they were unrelated to it.
	chance float64
	merit  float64
	order  int
	// credence is the share of the row's departure from the own lags that is believed.
	credence float64
}

// fitJoint runs Whittle's recursion over the joint species. Each takes its row
// from the order that suits it best, and only as far as that row beats the
// species' own lags by more than chance: most species tell little of each other,
// and a few tell much.
//
//	gain     = periods·ln(own residual / row's residual) − (order − own order)
//	merit    = gain − CrossPenalty·chance·order − CrossThreshold
//	credence = merit/gain
func (m *MAR) fitJoint(w *Workspace) {
	p, n, highest := m.settings.Params, len(m.joint), m.highestOrder()
	if !w.whittle.Start(m.jointCorrelations(w), n) {
		return
	}
	w.choices = resize(w.choices, n)
	w.rows = resize(w.rows, n*highest*n)
	for a := range w.choices {
		w.choices[a] = choice{chance: m.chance(a)}
	}
	for order := 1; order <= highest && w.whittle.Next(); order++ {
		if order < m.settings.FixedOrder {
			continue
		}
		for a, i := range m.joint {
			best, residual := &w.choices[a], w.whittle.Innovation()[a*n+a]
			furtherLags := order - len(m.equations[i].own)
			gain := m.species[i].effectivePeriods(p)*math.Log(w.own[i].residual/residual) - float64(furtherLags)
			merit := gain - p.CrossPenalty*best.chance*float64(order) - p.CrossThreshold
			if merit > best.merit {
				best.merit, best.order, best.credence = merit, order, merit/gain
				for lag := range order {
					copy(w.rows[(a*highest+lag)*n:][:n], w.whittle.Coefficients()[(lag*n+a)*n:])
				}
			}
		}
	}
	for a, best := range w.choices {
		if best.order > 0 {
			m.adoptRow(m.joint[a], best, w.rows[a*highest*n:], w.own)
		}
	}
}

// jointCorrelations returns the shrunk correlation matrices of the joint species
// from lag 0 to the highest order. Between two species, a lag is shrunk toward
// what it would be if neither acted on the other: their correlation at lag 0
// times the later one's autocorrelation. Toward zero, species that merely move
// together would seem to drive each other.
func (m *MAR) jointCorrelations(w *Workspace) []float64 {
	n, order := len(m.joint), m.highestOrder()
	w.gamma = resize(w.gamma, (order+1)*n*n)
	mostPeriods := float32(1)
	for _, i := range m.joint {
		mostPeriods = max(mostPeriods, m.species[i].auto[0].Weight)
	}
	for a, i := range m.joint {
		for b, j := range m.joint {
			scale := w.own[i].deviation * w.own[j].deviation
			shrinkage := max(w.own[i].shrinkage, w.own[j].shrinkage)
			var atLagZero float64 // which is itself shrunk toward 0
			for lag, r := range w.own[i].autocorrelations[:order+1] {
				if a != b {
					c := m.jointCovariance(a, b, lag)
					r = (float64(c.Sum)/scale + shrinkage*atLagZero*r) / (float64(c.Weight) + shrinkage)
				}
				if lag == 0 {
					atLagZero = r
				}
				w.gamma[(lag*n+a)*n+b] = r
			}
		}
		// Covariances over different periods disagree, and a fit would make much of it.
		missing := max(0, 1-m.species[i].auto[1].Weight/mostPeriods)
		w.gamma[a*n+a] += m.settings.Params.GapRidge * float64(missing)
	}
	return w.gamma
}

// chance returns the deviance that one lag of the other joint species would
// explain of joint[a] if they were unrelated: its periods times the sampling
// variance of each shrunk correlation, pairs/(pairs + PriorPeriods)².
func (m *MAR) chance(a int) (deviance float64) {
	p := m.settings.Params
	periods := m.species[m.joint[a]].effectivePeriods(p)
	for b := range m.joint {
		if b != a {
			pairs := float64(m.jointCovariance(a, b, 0).Weight)
			deviance += periods * pairs / ((pairs + p.PriorPeriods) * (pairs + p.PriorPeriods))
		}
	}
	return deviance
}

// adoptRow makes species i's terms credence·row + (1 − credence)·own lags. The row
// is between standardized species, and the terms are in the series' own units.
func (m *MAR) adoptRow(i int, c choice, row []float64, fits []ownFit) {
	e, n := &m.equations[i], len(m.joint)
	if c.credence > m.settings.Params.FullCredence {
		c.credence, e.order = 1, m.settings.FixedOrder
	}
	e.order = max(e.order, c.order)
	e.terms = make([]Term, 0, c.order*n+e.order)
	for lag := range e.order {
		var own float64
		if lag < len(e.own) {
			own = (1 - c.credence) * e.own[lag]
		}
		if lag >= c.order {
			e.terms = append(e.terms, Term{Series: i, Lag: lag + 1, Coefficient: own})
			continue
		}
		for b, j := range m.joint {
			coefficient := c.credence * row[lag*n+b] * fits[i].deviation / fits[j].deviation
			if j == i {
				coefficient += own
			}
			e.terms = append(e.terms, Term{Series: j, Lag: lag + 1, Coefficient: coefficient})
		}
	}
}
