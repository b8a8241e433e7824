package control

// A count is the population with counting noise, and a regression on the last count
// takes that noise for real change that failed to last. So it makes every
// disturbance, a dose's too, fade too soon. If the population follows
//
//	x[t] = a·x[t−1] + b·dose[t−1] + noise
//
// then counts of it follow the same equation with errors that echo:
//
//	y[t] = a·y[t−1] + b·dose[t−1] + e[t] − θ·e[t−1]
//
// where e is what the past did not foretell of a count, and θ grows with the
// counting noise. This is Box and Jenkins' transfer function model. As e is news to
// the grower too, its fit holds however doses answer the counts.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// θ is sought from 0 to mostEcho, in steps of echoStep.
const (
	echoStep = 0.025
	mostEcho = 0.9
)

// throughNoise returns a copy of the model whose species' equations have echoes.
// A species keeps its plain equation where the other cannot be had.
func (m *Model) throughNoise(wanted []int) *Model {
	c := *m
	c.echoes = true
	c.variables = make([]*variable, len(m.variables))
	for at, v := range m.variables {
		c.variables[at] = new(*v)
	}
	for at, openings := range m.openings() {
		c.variables[at].openings = openings
	}
	c.explainAll(wanted)
	c.stabilize(wanted)
	for at, v := range m.variables {
		if v.equation == nil || c.variables[at].equation == nil {
			c.variables[at] = v
		}
	}
	if c.explosive() != nil {
		return m
	}
	return &c
}

// fitEcho moves e's θ downhill in the sum of squares, as far as that falls.
func (m *Model) fitEcho(target int, e *equation) {
	if !m.echoes || target >= m.species {
		return
	}
	rows := m.rows(target, e)
	least := m.regress(target, e, rows).squares
	for _, step := range []float64{echoStep, -echoStep} {
		for next := *e; ; {
			next.echo += step
			if next.echo < -echoStep/2 || next.echo > mostEcho {
				break
			}
			r := m.regress(target, &next, rows)
			if r == nil || r.squares >= least {
				break
			}
			e.echo, least = next.echo, r.squares
		}
	}
}

// openings returns, for each species, a stand-in for e in the periods that have a
// count but no row, as the first after a gap has. It is the count's surprise to the
// plain equations, run through the gaps on their own forecasts. More of such a
// surprise is real change, so it is scaled by the ratio of the two variances.
func (m *Model) openings() (all [][]float64) {
	paths := make([][]float64, len(m.variables))
	for at, v := range m.variables {
		// maxLag periods before the first, and gaps with no equation, hold the mean.
		mean := stat.Mean(slices.DeleteFunc(slices.Clone(v.values), math.IsNaN), nil)
		paths[at] = slices.Repeat([]float64{mean}, maxLag+m.origin+1)
	}
	surprises := make([][]float64, len(m.variables))
	for t := range m.origin + 1 {
		for at, v := range m.variables {
			now := &paths[at][maxLag+t]
			if e := v.equation; e != nil {
				*now = m.season(e, t) + e.carry(paths, maxLag+t)
			}
			surprises[at] = append(surprises[at], v.values[t]-*now)
			if !math.IsNaN(v.values[t]) {
				*now = v.values[t]
			}
		}
	}
	for at, v := range m.variables[:m.species] {
		if v.equation != nil {
			scaleOpenings(surprises[at], v.equation.residuals)
		}
	}
	return surprises[:m.species]
}

// scaleOpenings scales the surprises of the periods with no residual.
func scaleOpenings(surprises, residuals []float64) {
	var usual, opening []float64
	for t, s := range surprises {
		switch {
		case !math.IsNaN(residuals[t]):
			usual = append(usual, s*s)
		case !math.IsNaN(s):
			opening = append(opening, s*s)
		}
	}
	scale := stat.Mean(usual, nil) / stat.Mean(opening, nil)
	for t := range surprises {
		if math.IsNaN(residuals[t]) && scale < 1 {
			surprises[t] *= scale
		}
	}
}

// lastError returns the stand-in for the e before the row of period t.
func (v *variable) lastError(t int) float64 {
	if e := v.openings[t-1]; !math.IsNaN(e) && !math.IsInf(e, 0) {
		return e
	}
	return 0
}

// unecho divides a regression by 1 − θL, which leaves it the errors e: each row
// gains θ times the row before or, after a gap, times the stand-in for its error.
func (v *variable) unecho(design *mat.Dense, y []float64, rows []int, theta float64) {
	if theta == 0 {
		return
	}
	for i, t := range rows {
		if i > 0 && t == rows[i-1]+1 {
			floats.AddScaled(design.RawRowView(i), theta, design.RawRowView(i-1))
			y[i] += theta * y[i-1]
		} else {
			y[i] += theta * v.lastError(t)
		}
	}
}

// echoColumn returns the derivative of the errors by θ, which as a further
// regressor makes the covariance allow for θ being an estimate.
func (r *regression) echoColumn(theta float64) *mat.Dense {
	column := make([]float64, len(r.rows))
	for i := 1; i < len(r.rows); i++ {
		if r.rows[i] == r.rows[i-1]+1 {
			column[i] = r.residuals[i-1] + theta*column[i-1]
		}
	}
	return mat.NewDense(len(column), 1, column)
}
