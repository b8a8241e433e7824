// Package models holds the mathematics of multivariate autoregressive (MAR)
// models of populations: fitting, forecasting, stability and coherence.
//
// Sources:
//   - Whittle (1963), Biometrika, for the fit.
//   - Ives, Dennis, Cottingham and Carpenter (2003), Ecological Monographs 73,
//     301–330, for stability.
//   - Getz (2003), Theoretical Population Biology 64, 89–99, for coherence.
package models

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/models/series"
)

// MAR is the model x_t = Σ A_k x_{t−k} + a_t of series with mean zero.
type MAR struct {
	// Coefficients holds A_1..A_p. Row i, column j is the effect of series j on series i.
	Coefficients []*mat.Dense
	// Innovation is the covariance of a_t.
	Innovation *mat.SymDense
}

// ErrNotPositiveDefinite says that no stationary process with noise in every
// series has the given autocovariances. Series that are constant or copies of
// each other cause it, and so can gaps.
var ErrNotPositiveDefinite = errors.New("the autocovariances are not positive definite")

// Autocovariances returns Γ(0)..Γ(maxLag), Γ(s) = E[(x_{t+s} − μ)(x_t − μ)'], of
// the columns of x, whose rows are periods. The divisor is the number of rows,
// which keeps the sequence positive definite. NaN is a missing value: a sum then
// runs over the pairs that exist and is divided by their number plus s.
func Autocovariances(x mat.Matrix, maxLag int) []*mat.Dense {
	_, n := x.Dims()
	centered := make([][]float64, n)
	for j := range centered {
		centered[j], _ = series.Center(mat.Col(nil, j, x))
	}
	gamma := make([]*mat.Dense, maxLag+1)
	for lag := range gamma {
		gamma[lag] = mat.NewDense(n, n, nil)
	}
	for i, later := range centered {
		for j, earlier := range centered {
			byLag, _ := series.Covariances(later, earlier, maxLag)
			for lag, covariance := range byLag {
				gamma[lag].Set(i, j, covariance)
			}
		}
	}
	return gamma
}

// Whittle solves the Yule-Walker equations for the autocovariances Γ(0)..Γ(p) by
// Whittle's (1963) recursion. Element k of the result is the fit of order k,
// from 0 to p. Where the autocovariances stop being positive definite it
// returns the orders before that, and an error that wraps
// [ErrNotPositiveDefinite].
func Whittle(gamma []*mat.Dense) ([]MAR, error) {
	if len(gamma) == 0 {
		return nil, errors.New("no autocovariances")
	}
	n, _ := gamma[0].Dims()
	var flat []float64
	for lag, g := range gamma {
		if rows, columns := g.Dims(); rows != n || columns != n || n == 0 {
			return nil, fmt.Errorf("the autocovariance at lag %d is %d by %d, not square and like the first", lag, rows, columns)
		}
		for i := range n {
			flat = append(flat, g.RawRowView(i)...)
		}
	}

	var w linalg.Whittle
	fits := make([]MAR, 0, len(gamma))
	for order := range gamma {
		var definite bool
		if order == 0 {
			definite = w.Start(flat, n)
		} else {
			definite = w.Next()
		}
		if !definite {
			return fits, fmt.Errorf("lag %d: %w", order, ErrNotPositiveDefinite)
		}
		fit := MAR{Innovation: symmetric(mat.NewDense(n, n, w.Innovation()))}
		for a := range slices.Chunk(w.Coefficients(), n*n) {
			fit.Coefficients = append(fit.Coefficients, mat.NewDense(n, n, slices.Clone(a)))
		}
		fits = append(fits, fit)
	}
	return fits, nil
}

// symmetric returns (a + a')/2, which removes the asymmetry that rounding leaves.
func symmetric(a *mat.Dense) *mat.SymDense {
	n, _ := a.Dims()
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			s.SetSym(i, j, (a.At(i, j)+a.At(j, i))/2)
		}
	}
	return s
}

// Psi returns the first count weights of the model's moving-average form:
// Ψ_0 = I and Ψ_j = Σ A_k Ψ_{j−k}.
func (m MAR) Psi(count int) []*mat.Dense {
	n := m.Innovation.SymmetricDim()
	psi := make([]*mat.Dense, count)
	var term mat.Dense
	for j := range psi {
		psi[j] = mat.NewDense(n, n, nil)
		if j == 0 {
			for i := range n {
				psi[j].Set(i, i, 1)
			}
		}
		for k, a := range m.Coefficients[:min(j, len(m.Coefficients))] {
			term.Mul(a, psi[j-1-k])
			psi[j].Add(psi[j], &term)
		}
	}
	return psi
}

// Forecast returns the means and the error covariances Σ_{j<l} Ψ_j S Ψ_j' at
// leads l = 1..leads. The rows of history are the periods up to the origin,
// oldest first; periods before them are taken as zero, the mean.
func (m MAR) Forecast(history mat.Matrix, leads int) (means []*mat.VecDense, covariances []*mat.SymDense) {
	periods, n := history.Dims()
	var path []*mat.VecDense
	for t := max(0, periods-len(m.Coefficients)); t < periods; t++ {
		path = append(path, mat.NewVecDense(n, mat.Row(nil, t, history)))
	}
	var (
		effect mat.VecDense
		term   mat.Dense
	)
	total := mat.NewDense(n, n, nil)
	for _, psi := range m.Psi(leads) {
		next := mat.NewVecDense(n, nil)
		for k, a := range m.Coefficients[:min(len(path), len(m.Coefficients))] {
			effect.MulVec(a, path[len(path)-1-k])
			next.AddVec(next, &effect)
		}
		path = append(path, next)
		term.Product(psi, m.Innovation, psi.T())
		total.Add(total, &term)
		covariances = append(covariances, symmetric(total))
	}
	return path[len(path)-leads:], covariances
}
