package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Problem is the choice of some doses, each of one input in one period, for the
// sake of one species. Its methods return the doses.
type Problem struct {
	// Center is the forecast of ln(1 + rate) at each lead, with every dose zero.
	Center []float64
	// Response[lead][dose] is what a unit of a dose adds to Center.
	Response [][]float64
	Doses    []Dose
	// Budget bounds the total cost. It may be +Inf.
	Budget float64
}

// Dose holds the bounds of one dose, and the price, above zero, of each unit
// over Least.
type Dose struct{ Least, Most, Price float64 }

// Least returns the plan with the smallest sum of median rates.
func (p Problem) Least() []float64 {
	return p.doses(p.descend(p.cheapest(), p.abundance(1)))
}

// Most returns the plan with the largest sum of median rates. That sum can have
// many peaks, so this takes the best of a climb from each dose.
func (p Problem) Most() []float64 {
	loss := p.abundance(-1)
	gradient := make([]float64, len(p.Doses)) // Only the values are compared.
	best := p.descend(p.cheapest(), loss)
	least := p.evaluate(best, loss, gradient)
	for k := range p.Doses {
		start := p.cheapest()
		start[k] = 1
		shares := p.descend(start, loss)
		if value := p.evaluate(shares, loss, gradient); value < least {
			best, least = shares, value
		}
	}
	return p.doses(best)
}

// Hold returns the plan whose medians are nearest to a rate, by least squares
// on the log scale.
func (p Problem) Hold(rate float64) []float64 {
	distance := objective{of: func(centers []float64) float64 {
		floats.AddConst(-math.Log1p(rate), centers)
		return floats.Dot(centers, centers) / 2
	}}
	return p.doses(p.descend(p.cheapest(), distance))
}

// Under returns the cheapest plan that keeps each lead's center at or below its
// ceiling. If there is none, it first comes as near as the bounds allow, by least
// squares.
//
// This is a linear programme, solved by the method of multipliers.
func (p Problem) Under(ceilings []float64) []float64 {
	ceilings = slices.Clone(ceilings)
	multipliers := make([]float64, len(ceilings))
	excess := objective{of: func(centers []float64) float64 {
		for l, c := range centers {
			centers[l] = max(0, c-ceilings[l]+multipliers[l])
		}
		return floats.Dot(centers, centers) / 2
	}}
	// First come as near as can be, and raise the ceilings that are out of reach.
	shares := p.descend(p.cheapest(), excess)
	for l, c := range p.centers(shares) {
		ceilings[l] = max(ceilings[l], c)
	}
	// Then count the cost too. A multiplier grows for as long as its ceiling is passed.
	excess.perCost = 0.01 * p.strength()
	for range 200 {
		before := shares
		shares = p.descend(shares, excess)
		moved := floats.Distance(shares, before, math.Inf(1))
		for l, c := range p.centers(shares) {
			next := max(0, multipliers[l]+c-ceilings[l])
			moved = max(moved, math.Abs(next-multipliers[l]))
			multipliers[l] = next
		}
		if moved < 1e-8 {
			break
		}
	}
	return p.doses(shares)
}

// abundance is sign·ln Σ exp(center).
func (p Problem) abundance(sign float64) objective {
	return objective{of: func(centers []float64) float64 {
		total := floats.LogSumExp(centers)
		for l, c := range centers {
			centers[l] = sign * math.Exp(c-total)
		}
		return sign * total
	}}
}

// strength is the most that a unit of cost moves a center.
func (p Problem) strength() (most float64) {
	for _, row := range p.Response {
		for k, r := range row {
			most = max(most, math.Abs(r)/p.Doses[k].Price)
		}
	}
	return most
}
