package alerts

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/models"
)

// crossPrior is the weight, in periods for each other species, of the belief
// that species do not act on each other. Without it the largest eigenvalue of
// a large community is mostly noise.
const crossPrior = 4

// measurable returns the species with enough weight and some variance.
func measurable(weights, squares []float64) []int {
	kept := make([]int, 0, len(weights))
	for i, weight := range weights {
		if weight >= minWeight && squares[i*len(weights)+i] > 1e-12 {
			kept = append(kept, i)
		}
	}
	return kept
}

// radius returns the spectral radius of the order-1 fit to the recent anomalies,
//
//	B = lag1 · lag0⁻¹
//
// which is the share of the slowest swing that is left a period later. What lies
// off the diagonals of both matrices is first shrunk toward zero by crossPrior.
func (c *community) radius() (float64, bool) {
	s := c.sums()
	size := len(c.names)
	kept := measurable(s.pairs, s.lag0)
	n := len(kept)
	if n == 0 {
		return 0, false
	}
	var weight float64
	for _, i := range kept {
		weight += s.pairs[i] / float64(n)
	}
	crossShare := weight / (weight + crossPrior*float64(n-1))
	lag0 := make([]float64, n*n)
	b := make([]float64, n*n)
	for row, i := range kept {
		for column, j := range kept {
			share := crossShare
			if i == j {
				share = 1
			}
			lag0[row*n+column] = share * s.lag0[i*size+j]
			b[row*n+column] = share * s.lag1[i*size+j]
		}
	}
	if !linalg.Factor(lag0, lag0, n) {
		return 0, false
	}
	// b holds lag1, and each solve turns one of its rows into that row of B.
	for row := range n {
		linalg.Solve(b[row*n:][:n], lag0)
	}
	radius := models.SpectralRadius(b, n)
	return min(radius, 1), !math.IsNaN(radius)
}

// coherence returns r for the recent innovations, and the number of species in it.
func (c *community) coherence() (r float64, species int, ok bool) {
	s := c.sums()
	size := len(c.names)
	kept := measurable(s.periods, s.noise)
	noise := make([]float64, 0, len(kept)*len(kept))
	for _, i := range kept {
		for _, j := range kept {
			noise = append(noise, s.noise[i*size+j])
		}
	}
	coherence, ok := models.MeasureCoherence(noise, len(kept))
	return coherence.R, len(kept), ok
}
