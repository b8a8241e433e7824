package structural

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"
)

// ReplicateVariance estimates the observation variance of a site's density from
// its traps' own log rates, traps[trap][period], with NaN where a trap was not
// counted. A trap that always catches more is not in error, so this is the
// residual variance of period + trap, over the number of traps counted.
func ReplicateVariance(traps [][]float64) (float64, error) {
	var (
		cells             []cell
		used              = map[int]bool{}
		shares            []float64
		periods, repeated int
	)
	for _, values := range traps {
		periods = max(periods, len(values))
	}
	for period := range periods {
		var counted []cell
		for trap, values := range traps {
			if period < len(values) && !math.IsNaN(values[period]) && !math.IsInf(values[period], 0) {
				counted = append(counted, cell{[2]int{byPeriod: period, byTrap: trap}, values[period]})
			}
		}
		if len(counted) > 0 {
			shares = append(shares, 1/float64(len(counted)))
		}
		if len(counted) > 1 {
			cells = append(cells, counted...)
			repeated++
		}
	}
	for _, c := range cells {
		used[c.groups[byTrap]] = true
	}
	// Each period and each trap costs a degree of freedom, but for the mean they share.
	freedom := len(cells) - repeated - len(used) + 1
	if freedom < 5 {
		return 0, errors.New("estimating the observation error needs two traps counted together in at least 6 periods")
	}
	return residualSquares(cells, max(periods, len(traps))) / float64(freedom) * stat.Mean(shares, nil), nil
}

// cell is a value with its period and its trap.
type cell struct {
	groups [2]int
	value  float64
}

// The places in a cell's groups.
const (
	byPeriod = iota
	byTrap
)

// residualSquares takes out the means of periods and of traps in turn, which
// converges to least squares also where some cells are missing.
func residualSquares(cells []cell, groups int) float64 {
	sums, counts := make([]float64, groups), make([]float64, groups)
	squares := math.Inf(1)
	for sweep := range 400 {
		by := sweep % 2 // byPeriod and byTrap in turn
		clear(sums)
		clear(counts)
		for _, c := range cells {
			sums[c.groups[by]] += c.value
			counts[c.groups[by]]++
		}
		before := squares
		squares = 0
		for i := range cells {
			group := cells[i].groups[by]
			cells[i].value -= sums[group] / counts[group]
			squares += cells[i].value * cells[i].value
		}
		if before-squares <= 1e-12*squares {
			break
		}
	}
	return squares
}
