package control

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Rule sets a control so that a species fluctuates least about its season:
//
//	dose = Base + Σ Gain·(Value − Normal), kept within the bounds.
type Rule struct {
	// Base is midway between the bounds, which leaves leeway to go either way.
	Base  float64 `json:"base"`
	Gains []Gain  `json:"gains"`
	// Dose is what the rule gives for the origin's period.
	Dose float64 `json:"dose"`
	// SteadySD and RuleSD are the standard deviations of ln(1 + rate) about its
	// season under a constant dose and under the rule, and AtBound is the share
	// of periods in which a bound holds the rule back. They come from running
	// the model on its own residuals.
	SteadySD float64 `json:"steady_sd"`
	RuleSD   float64 `json:"rule_sd"`
	AtBound  float64 `json:"at_bound"`
}

// Gain is one term of a rule.
type Gain struct {
	Name string `json:"name"`
	// Kind is "count" for feedback from a species' ln(1 + rate), "covariate" for
	// feedforward, or "dose" for an earlier dose that is still acting.
	Kind string `json:"kind"`
	// Lag is 0 for the origin.
	Lag  int     `json:"lag"`
	Gain float64 `json:"gain"`
	// Value is the latest, and Normal what is usual at its time of year under
	// the base dose. A value that is missing is taken as normal.
	Value  float64 `json:"value"`
	Normal float64 `json:"normal"`
}

// Rule returns the minimum-variance rule (Box and Jenkins; Åström) for a species
// and a control that was given to [Fit], with doses from least to most.
func (m *Model) Rule(species, control string, least, most float64) (*Rule, error) {
	if err := m.Fault(species); err != nil {
		return nil, err
	}
	lever := m.input(control)
	if lever < 0 || !m.variables[lever].control {
		return nil, fmt.Errorf("a rule needs a control, and %q is not declared as one", control)
	}
	s := m.system(m.find(species), lever)
	gains := s.gains()
	if gains == nil {
		return nil, fmt.Errorf("%q shows no effect on %q, so there is no rule", control, species)
	}
	r := &Rule{Base: (least + most) / 2, Gains: []Gain{}}
	normals := m.normals(lever, r.Base)
	dose := r.Base
	for i, t := range s.state {
		v := m.variables[t.variable]
		g := Gain{Name: v.name, Kind: "covariate", Lag: t.lag, Gain: gains[i], Value: v.values[m.origin-t.lag], Normal: normals[t.variable][t.lag]}
		if t.variable < m.species {
			g.Kind = "count"
		} else if v.control {
			g.Kind = "dose"
		}
		if math.IsNaN(g.Value) {
			g.Value = g.Normal
		}
		// A term that could hardly move the dose is left out.
		if low, high := v.span(); math.Abs(g.Gain)*(high-low) > 1e-4*(most-least) {
			r.Gains = append(r.Gains, g)
			dose += g.Gain * (g.Value - g.Normal)
		}
	}
	r.Dose = max(least, min(most, dose))
	r.SteadySD, _ = m.tryRule(s, gains, 0)
	r.RuleSD, r.AtBound = m.tryRule(s, gains, (most-least)/2)
	return r, nil
}

// system is x[t+1] = A·x[t] + b·dose[t] + noise, in departures from the normal.
// The state is what is known when the dose is chosen, and the species is first.
type system struct {
	state []term
	a     *mat.Dense
	b     *mat.VecDense
}

// system takes in whatever acts on the species, directly or not.
func (m *Model) system(species, lever int) *system {
	s := &system{state: []term{{species, 0}}}
	// sources returns the terms of this period that make up t in the next.
	sources := func(t term) ([]term, []float64) {
		if t.lag > 0 {
			return []term{{t.variable, t.lag - 1}}, []float64{1}
		}
		e := m.variables[t.variable].equation
		if e == nil {
			return nil, nil
		}
		terms := slices.Clone(e.terms)
		for k := range terms {
			terms[k].lag--
		}
		return terms, e.coefficients
	}
	for i := 0; i < len(s.state); i++ {
		terms, _ := sources(s.state[i])
		for _, t := range terms {
			if t != (term{lever, 0}) && !slices.Contains(s.state, t) {
				s.state = append(s.state, t)
			}
		}
	}
	s.a, s.b = mat.NewDense(len(s.state), len(s.state), nil), mat.NewVecDense(len(s.state), nil)
	for i, next := range s.state {
		terms, weights := sources(next)
		for k, t := range terms {
			if j := slices.Index(s.state, t); j >= 0 {
				s.a.Set(i, j, weights[k])
			} else {
				s.b.SetVec(i, weights[k])
			}
		}
	}
	return s
}

// gains iterates the Riccati equation for the cost x[0]² + ρ·dose², or returns
// nil. Simply cancelling the next period's forecast would need ever larger doses
// wherever a dose acts more strongly later than at first. A slight ρ rules that
// out, and changes nothing elsewhere. With e the unit vector of x[0]:
//
//	w = ρ + b'Pb
//	g = −A'Pb / w
//	P ← A'PA − w·gg' + ee'
func (s *system) gains() []float64 {
	n := len(s.state)
	// strength is the most that a unit dose moves the species, which sets ρ's scale.
	strength := 0.0
	reach := mat.VecDenseCopyOf(s.b)
	for range n {
		strength = max(strength, math.Abs(reach.AtVec(0)))
		reach.MulVec(s.a, reach)
	}
	if strength == 0 {
		return nil
	}
	var (
		pb, gains mat.VecDense
		next      mat.Dense
	)
	p := mat.NewDense(n, n, nil)
	for range 2000 {
		pb.MulVec(p, s.b)
		weight := 1e-6*strength*strength + mat.Dot(s.b, &pb)
		gains.MulVec(s.a.T(), &pb)
		gains.ScaleVec(-1/weight, &gains)
		next.Product(s.a.T(), p, s.a)
		next.RankOne(&next, -weight, &gains, &gains)
		next.Set(0, 0, next.At(0, 0)+1)
		if mat.EqualApprox(&next, p, 1e-10) {
			break
		}
		p.Add(&next, next.T()) // Rounding would otherwise grow into asymmetry.
		p.Scale(0.5, p)
	}
	return gains.RawVector().Data
}

// tryRule returns the species' standard deviation when doses may depart from the
// base by leeway, and how often they would go further.
func (m *Model) tryRule(s *system, gains []float64, leeway float64) (sd, atBound float64) {
	const periods = 50_000
	var rows []int
	for t, r := range m.variables[s.state[0].variable].equation.residuals {
		if !math.IsNaN(r) {
			rows = append(rows, t)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	x, next := mat.NewVecDense(len(gains), nil), mat.NewVecDense(len(gains), nil)
	path := make([]float64, periods)
	for t := range path {
		dose := floats.Dot(gains, x.RawVector().Data)
		// All residuals come from one period, which keeps their correlation.
		row := rows[random.IntN(len(rows))]
		if math.Abs(dose) > leeway {
			dose = math.Copysign(leeway, dose)
			atBound++
		}
		next.MulVec(s.a, x)
		x.AddScaledVec(next, dose, s.b)
		for i, term := range s.state {
			if e := m.variables[term.variable].equation; e != nil && term.lag == 0 && !math.IsNaN(e.residuals[row]) {
				x.SetVec(i, x.AtVec(i)+e.residuals[row])
			}
		}
		path[t] = x.AtVec(0)
	}
	return stat.StdDev(path, nil), atBound / periods
}

// normals returns each variable's value, by lag from the origin, when the model
// runs without noise under a constant dose. What has no equation stays at its mean.
func (m *Model) normals(lever int, dose float64) [][]float64 {
	const runUp = 500
	paths := m.paths(runUp)
	for at, v := range m.variables {
		floats.AddConst(stat.Mean(slices.DeleteFunc(slices.Clone(v.values), math.IsNaN), nil), paths[at])
	}
	paths[lever] = slices.Repeat([]float64{dose}, maxLag+runUp)
	for t := maxLag; t < maxLag+runUp; t++ {
		for at, v := range m.variables {
			if v.equation != nil {
				paths[at][t] = m.season(v.equation, m.origin+t+1-maxLag-runUp) + v.equation.carry(paths, t)
			}
		}
	}
	for _, path := range paths {
		slices.Reverse(path)
	}
	return paths
}
