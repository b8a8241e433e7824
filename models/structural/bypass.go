package structural

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Bypass is the test of whether the indices reach density or growth by some other
// way than the weather. It asks whether, in
//
//	density[t] = Σ β·density[t−i] + Σ ω·weather[t−j] + noise,  i = 1..d+2, j = 0..d+2
//
// the indices of periods t and t−1 explain anything more. [Model.ChiSquared] does
// not allow for the past. But today's density holds earlier weather, and an index
// that persists stands in for that weather without acting on anything else.
type Bypass struct {
	// ChiSquared is the likelihood ratio, with Bartlett's correction for few periods.
	ChiSquared       float64 `json:"chi_squared"`
	DegreesOfFreedom int     `json:"degrees_of_freedom"`
	// A small P says that they do.
	P float64 `json:"p"`
}

// testBypass looks back over so many periods, or over fewer if the data cannot
// bear that. It returns nil if they cannot bear one.
func (d Data) testBypass(history int) *Bypass {
	if history == 0 {
		return nil
	}
	columns, tested := d.bypassColumns(history)
	rows := completeRows(columns, history)
	size := len(columns)
	if len(rows) < size+leastSpare {
		return d.testBypass(history - 1)
	}
	errs := mat.NewSymDense(size, nil)
	outcome := size - 1
	free := []parameter{{to: outcome, from: outcome}}
	for i, c := range columns {
		errs.SetSym(i, i, c.ErrorVariance)
		if i == outcome {
			break
		}
		for j := range i + 1 {
			free = append(free, parameter{to: i, from: j})
		}
		if i >= tested {
			free = append(free, parameter{path: true, to: outcome, from: i})
		}
	}
	m := newPathModel(covariance(rows), errs, free)
	if m.fit() != nil {
		return d.testBypass(history - 1)
	}
	periods := float64(len(rows)-size) + float64(tested)/2 - 1
	b := &Bypass{ChiSquared: periods * m.discrepancy, DegreesOfFreedom: tested}
	b.P = distuv.ChiSquared{K: float64(tested)}.Survival(b.ChiSquared)
	return b
}

// leastSpare is the number of periods that the test needs beyond its coefficients.
const leastSpare = 6

// lagged is a series some periods earlier.
type lagged struct {
	Series
	lag int
}

// bypassColumns returns the test's variables: first the indices, whose number it
// also returns, and last the density that is explained.
func (d Data) bypassColumns(history int) (columns []lagged, tested int) {
	for _, index := range d.Indices {
		columns = append(columns, lagged{index, 0}, lagged{index, 1})
	}
	tested = len(columns)
	for lag := history; lag >= 0; lag-- {
		columns = append(columns, lagged{d.Weather, lag}, lagged{d.Density, lag})
	}
	return columns, tested
}

// completeRows returns the columns' values in each period from first on that has them all.
func completeRows(columns []lagged, first int) (rows [][]float64) {
	row := make([]float64, len(columns))
	for period := first; period < len(columns[0].Values); period++ {
		for i, c := range columns {
			row[i] = c.Values[period-c.lag]
		}
		if sum := floats.Sum(row); !math.IsNaN(sum) && !math.IsInf(sum, 0) {
			rows = append(rows, slices.Clone(row))
		}
	}
	return rows
}
