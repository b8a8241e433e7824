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
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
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

// unecho divides a regression by 1 − θL, which leaves it the errors e: each row
// gains θ times the row before. After a gap the last e is taken as zero.
func unecho(design *mat.Dense, y []float64, rows []int, theta float64) {
	for i := 1; i < len(rows) && theta != 0; i++ {
		if rows[i] == rows[i-1]+1 {
			floats.AddScaled(design.RawRowView(i), theta, design.RawRowView(i-1))
			y[i] += theta * y[i-1]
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
