package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The search runs over shares: each dose as a part, from 0 to 1, of the way
// between its bounds. That makes it the same in any units.

// objective is a function of the centers, plus perCost times the plan's cost.
type objective struct {
	// of returns the value, and replaces each center with the derivative by it.
	of      func(centers []float64) float64
	perCost float64
}

func (d Dose) span() float64 { return d.Most - d.Least }

// cheapest returns the shares that put every dose at its least: all zero.
func (p Problem) cheapest() []float64 { return make([]float64, len(p.Doses)) }

func (p Problem) doses(shares []float64) []float64 {
	doses := make([]float64, len(shares))
	for k, d := range p.Doses {
		doses[k] = min(d.Least+shares[k]*d.span(), d.Most)
	}
	return doses
}

// centers returns the forecast of ln(1 + rate) at each lead under a plan.
func (p Problem) centers(shares []float64) []float64 {
	centers, doses := slices.Clone(p.Center), p.doses(shares)
	for l, row := range p.Response {
		centers[l] += floats.Dot(row, doses)
	}
	return centers
}

// evaluate returns the objective, and puts its gradient into grad.
func (p Problem) evaluate(shares []float64, o objective, grad []float64) float64 {
	slopes := p.centers(shares)
	value := o.of(slopes)
	clear(grad)
	for l, row := range p.Response {
		floats.AddScaled(grad, slopes[l], row)
	}
	for k, d := range p.Doses {
		value += o.perCost * d.Price * d.span() * shares[k]
		grad[k] = (grad[k] + o.perCost*d.Price) * d.span()
	}
	return value
}

// descend is projected gradient descent with Barzilai and Borwein's (1988) step,
// s's / s'y, where s is the last move and y the change that it made in the gradient.
func (p Problem) descend(from []float64, o objective) []float64 {
	n := len(p.Doses)
	x, next := slices.Clone(from), make([]float64, n)
	grad, nextGrad := make([]float64, n), make([]float64, n)
	p.project(x)
	value, step := p.evaluate(x, o, grad), 1.0
	for range 2000 {
		p.project(floats.AddScaledTo(next, x, -step, grad))
		if floats.Distance(next, x, math.Inf(1)) < 1e-10*min(step, 1) {
			break
		}
		nextValue := p.evaluate(next, o, nextGrad)
		if !(nextValue < value) {
			step /= 4
			if step < 1e-12 {
				break
			}
			continue
		}
		var length, curvature float64
		for k := range x {
			length += (next[k] - x[k]) * (next[k] - x[k])
			curvature += (next[k] - x[k]) * (nextGrad[k] - grad[k])
		}
		if curvature > 0 {
			step = length / curvature
		} else {
			step *= 4
		}
		step = min(step, 1e6)
		x, next = next, x
		grad, nextGrad = nextGrad, grad
		value = nextValue
	}
	return x
}

// project moves shares to the nearest point within the bounds and the budget:
// it lowers each in proportion to its cost, by the least amount that will do.
func (p Problem) project(shares []float64) {
	lowered := func(k int, by float64) float64 {
		return max(0, min(1, shares[k]-by*p.Doses[k].Price*p.Doses[k].span()))
	}
	affordable := func(by float64) bool {
		cost := 0.0
		for k, d := range p.Doses {
			cost += d.Price * d.span() * lowered(k, by)
		}
		return cost <= p.Budget
	}
	var low, high float64
	if !affordable(0) {
		for k, d := range p.Doses {
			if d.span() > 0 {
				high = max(high, 2*shares[k]/(d.Price*d.span()))
			}
		}
		// Bisect between lowering by nothing and lowering every share to zero.
		for range 80 {
			if middle := (low + high) / 2; affordable(middle) {
				high = middle
			} else {
				low = middle
			}
		}
	}
	for k := range shares {
		shares[k] = lowered(k, high)
	}
}
