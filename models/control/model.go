// Package control estimates what controls and covariates do to a site's species,
// and chooses them: the best plan of doses within bounds, and the feedback rule
// that gives the least variance.
//
// A forecaster shrinks its coefficients, which helps it predict. But growers
// spray when counts are high, so whatever is shrunk out of the counts' own
// persistence gets blamed on the spray. Effects are therefore estimated here by
// least squares, one period ahead, beside the counts that the grower saw, and
// allowing for the counting noise in those.
package control

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/forecastd/forecastd/ingest"
)

const (
	maxLag       = 4
	maxHarmonics = 4
	// maxNeighbours is how many of the most abundant species may act on others.
	maxNeighbours = 12
)

// Model holds an equation for each species' y = ln(1 + rate):
//
//	y[t] = season(t) + Σ a·y[t−k] + Σ b·input[t−k] + noise,  k = 1..4
//
// and one for each covariate, in its own past.
type Model struct {
	perYear float64
	// variables holds the species, most abundant first, and then the inputs.
	variables []*variable
	species   int
	// origin is the index of the last period in each variable's values.
	origin int
	// echoes says that the species' equations allow for counting noise (noise.go).
	echoes bool
	// population is the model with those equations, which gives the effects. This
	// one's forecast the next count from the last ones, as a rule must.
	population *Model
}

// variable is a species, a covariate or a control.
type variable struct {
	name    string
	values  []float64 // NaN in gaps
	control bool
	// prompt marks a control whose values have been dated a period earlier.
	prompt bool
	// equation is nil for a control, and where fault says why there is none.
	equation *equation
	fault    error
	// openings serves a species' equation with echoes; see [Model.openings].
	openings []float64
}

// Fit fits a site's periods, oldest first, of which a year has perYear. Controls
// are zero unless reported. planned names the controls and covariates whose
// effects are wanted; if one cannot be estimated, the error says what is needed.
func Fit(periods []ingest.Observation, perYear float64, controls, planned []string) (*Model, error) {
	m := tabulate(periods, controls)
	if m == nil {
		return nil, errors.New("there are no counts")
	}
	m.perYear = perYear
	var wanted []int
	for _, name := range planned {
		at := m.input(name)
		if err := m.checkVaried(name, at); err != nil {
			return nil, err
		}
		wanted = append(wanted, at)
	}
	m.explainAll(wanted)
	if m.redatePrompt(wanted) {
		m.explainAll(wanted)
	}
	m.stabilize(wanted)
	for _, at := range wanted {
		if v := m.variables[at]; v.fault != nil {
			return nil, fmt.Errorf("%q cannot be forecast: %w", v.name, v.fault)
		}
	}
	if !slices.ContainsFunc(m.variables[:m.species], func(v *variable) bool { return v.fault == nil }) {
		return nil, m.Fault(m.variables[0].name)
	}
	m.population = m.throughNoise(wanted)
	return m, nil
}

// explainAll finds the equation of every species and covariate.
func (m *Model) explainAll(wanted []int) {
	for at, v := range m.variables {
		if at < m.species {
			v.equation, v.fault = m.explain(at, wanted, m.others(at, wanted))
		} else if !v.control {
			v.equation, v.fault = m.explain(at, nil, nil)
		}
	}
}

// tabulate lays out the variables up to the last count, or returns nil if there is none.
func tabulate(periods []ingest.Observation, controls []string) *Model {
	for len(periods) > 0 && len(periods[len(periods)-1].Catches) == 0 {
		periods = periods[:len(periods)-1]
	}
	if len(periods) == 0 {
		return nil
	}
	first := periods[0].Period
	m := &Model{origin: periods[len(periods)-1].Period - first}
	species, inputs := map[string]*variable{}, map[string]*variable{}
	abundance := map[string]float64{}
	values := func(in map[string]*variable, name string, control bool) []float64 {
		if in[name] == nil {
			in[name] = &variable{name: name, control: control, values: make([]float64, m.origin+1)}
			if !control {
				floats.AddConst(math.NaN(), in[name].values)
			}
		}
		return in[name].values
	}
	for _, o := range periods {
		for _, c := range o.Catches {
			values(species, c.Species, false)[o.Period-first] = math.Log1p(c.Rate())
			abundance[c.Species] += math.Log1p(c.Rate())
		}
		for _, c := range o.Covariates {
			values(inputs, c.Name, slices.Contains(controls, c.Name))[o.Period-first] = c.Value
		}
	}
	m.species = len(species)
	m.variables = slices.SortedFunc(maps.Values(species), func(a, b *variable) int {
		return cmp.Or(cmp.Compare(abundance[b.name], abundance[a.name]), cmp.Compare(a.name, b.name))
	})
	for _, name := range slices.Sorted(maps.Keys(inputs)) {
		m.variables = append(m.variables, inputs[name])
	}
	return m
}

// input returns the index of a control or covariate, or −1.
func (m *Model) input(name string) int {
	for at := m.species; at < len(m.variables); at++ {
		if m.variables[at].name == name {
			return at
		}
	}
	return -1
}

// find returns the index of a species, or −1.
func (m *Model) find(species string) int {
	return slices.IndexFunc(m.variables[:m.species], func(v *variable) bool { return v.name == species })
}

// checkVaried says why an input can show no effect, if it is unknown or constant.
func (m *Model) checkVaried(name string, at int) error {
	if at < 0 {
		var known []string
		for _, v := range m.variables[m.species:] {
			known = append(known, v.name)
		}
		if known == nil {
			return fmt.Errorf("%q was never reported, and nor was any other control or covariate", name)
		}
		return fmt.Errorf("%q was never reported; the controls and covariates here are %q", name, known)
	}
	least, most := m.Range(name)
	switch {
	case least < most:
		return nil
	case m.variables[at].control:
		return fmt.Errorf("%q never varied: it was always %v, so the counts cannot show what it does", name, least)
	default:
		return fmt.Errorf("%q never varied: it was always %v, so the counts cannot show what it does; if it is zero wherever it is not reported, declare it a control", name, least)
	}
}

// others returns the variables that may help to explain a species.
func (m *Model) others(species int, wanted []int) (others []int) {
	for at := range m.variables {
		if at != species && (at < maxNeighbours || at >= m.species) && !slices.Contains(wanted, at) {
			others = append(others, at)
		}
	}
	return others
}

// explosive returns the variables in which a disturbance never fades.
func (m *Model) explosive() (found []int) {
	const horizon = 500
	paths := m.paths(horizon)
	for at, v := range m.variables {
		e := v.equation
		if e == nil {
			continue
		}
		paths[at][maxLag-1] = 1
		if at >= m.species {
			for t := maxLag; t <= horizon; t++ {
				paths[at][t] = e.carry(paths, t)
			}
			if !(math.Abs(paths[at][horizon]) < 1) {
				found = append(found, at)
			}
			clear(paths[at]) // The species are judged on their own disturbances.
		}
	}
	m.propagate(paths)
	for at := range m.species {
		if !(math.Abs(paths[at][horizon]) < 1) {
			found = append(found, at)
		}
	}
	return found
}

// stabilize refits explosive species without the other species, which are the
// usual cause, and takes away the equations that stay explosive.
func (m *Model) stabilize(wanted []int) {
	for _, at := range m.explosive() {
		if v := m.variables[at]; at < m.species {
			inputs := slices.DeleteFunc(m.others(at, wanted), func(other int) bool { return other < m.species })
			v.equation, v.fault = m.explain(at, wanted, inputs)
		}
	}
	for _, at := range m.explosive() {
		v := m.variables[at]
		v.equation, v.fault = nil, errors.New("it has only grown or only shrunk so far, and needs a history that also turns back")
	}
}

// Fault returns the reason why no effect on a species is known, or nil.
func (m *Model) Fault(species string) error {
	at := m.find(species)
	if at < 0 {
		return fmt.Errorf("%q was never counted", species)
	}
	if fault := m.variables[at].fault; fault != nil {
		return fmt.Errorf("no effect on %q can be estimated: %w", species, fault)
	}
	return nil
}

// Range returns the least and greatest values that an input has taken.
func (m *Model) Range(input string) (least, most float64) {
	if at := m.input(input); at >= 0 {
		return m.variables[at].span()
	}
	return 0, 0
}

func (v *variable) span() (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, x := range v.values {
		if !math.IsNaN(x) {
			least, most = min(least, x), max(most, x)
		}
	}
	return least, most
}
