package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Changes holds, for some inputs, how far a plan departs from what is expected
// in each period, starting with the origin.
type Changes map[string][]float64

// Effect is what some changes add to a species' ln(1 + rate) at each lead.
type Effect struct{ Shift, StdErr []float64 }

// Effects returns the effect on each species that has no [Model.Fault]. The
// standard errors are by the delta method, taking the equations as independent.
func (m *Model) Effects(changes Changes, leads int) map[string]Effect {
	return m.population.effects(changes, leads)
}

func (m *Model) effects(changes Changes, leads int) map[string]Effect {
	shifts := m.respond(changes, leads)
	variances := m.paths(leads)
	for at, v := range m.variables[:m.species] {
		if v.equation == nil {
			continue
		}
		for _, axis := range v.equation.spread {
			// To first order, an error in the coefficients is a push on their species.
			slopes := m.paths(leads)
			push := equation{terms: v.equation.terms, coefficients: axis}
			for t := maxLag; t < maxLag+leads; t++ {
				slopes[at][t] = push.carry(shifts, t)
			}
			m.propagate(slopes)
			for i, slope := range slopes[:m.species] {
				floats.Mul(slope, slope)
				floats.Add(variances[i], slope)
			}
		}
	}
	effects := map[string]Effect{}
	for at, v := range m.variables[:m.species] {
		if v.equation != nil {
			e := Effect{Shift: shifts[at][maxLag:]}
			for _, variance := range variances[at][maxLag:] {
				e.StdErr = append(e.StdErr, math.Sqrt(variance))
			}
			effects[v.name] = e
		}
	}
	return effects
}

// paths returns zeros for each variable: maxLag periods up to the origin, and
// then the leads.
func (m *Model) paths(leads int) [][]float64 {
	paths := make([][]float64, len(m.variables))
	for at := range paths {
		paths[at] = make([]float64, maxLag+leads)
	}
	return paths
}

// respond returns how far the changes move each variable's path.
func (m *Model) respond(changes Changes, leads int) [][]float64 {
	paths := m.paths(leads)
	for name, by := range changes {
		if at := m.input(name); at >= 0 {
			copy(paths[at][maxLag-1:], by)
		}
	}
	m.propagate(paths)
	return paths
}

// propagate adds to each species, lead by lead, what its equation carries over.
func (m *Model) propagate(paths [][]float64) {
	for t := maxLag; t < len(paths[0]); t++ {
		for at, v := range m.variables[:m.species] {
			if v.equation != nil {
				paths[at][t] += v.equation.carry(paths, t)
			}
		}
	}
}

// Expected returns an input's values with no plan, in the given number of
// periods from the origin on: what was reported for the origin, and then zero for
// a control and a forecast for a covariate. The input must be one given to [Fit].
func (m *Model) Expected(input string, periods int) []float64 {
	at := m.input(input)
	v := m.variables[at]
	values := append(slices.Clone(v.values), make([]float64, periods)...)
	if v.equation == nil {
		return values[m.origin:][:periods]
	}
	paths := make([][]float64, len(m.variables))
	paths[at] = values

	least, most := m.Range(input)
	first := slices.IndexFunc(v.equation.residuals, func(r float64) bool { return !math.IsNaN(r) })
	for t := range values {
		switch {
		case t < first && math.IsNaN(values[t]):
			values[t] = values[first]
		case t > m.origin || math.IsNaN(values[t]):
			// Harmonics fitted to summers alone can run wild in winter.
			values[t] = max(least, min(most, m.season(v.equation, t)+v.equation.carry(paths, t)))
		}
	}
	return values[m.origin:][:periods]
}
