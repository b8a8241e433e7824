package arma

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// ErrNoConvergence says that an iteration found no invertible model.
var ErrNoConvergence = errors.New("the estimates do not converge")

// Fit is an estimated model.
type Fit struct {
	Model
	// Covariance is that of the estimates, Phi first and then Theta.
	Covariance *mat.SymDense
	// N is the number of values, or for least squares of residuals, behind them.
	N int
}

// LeastSquares fits a model with the orders of start by minimizing the sum of
// its squared [Model.Residuals], by Levenberg and Marquardt's method from start.
// Without a moving average the problem is linear and any start will do. The
// error variance is the mean squared residual, as in R's arima(method = "CSS").
//
// With [ErrNoConvergence] the fit holds the last model tried, whose factors
// often show the cause: see [Model.Cancels].
func LeastSquares(x []float64, start Model) (Fit, error) {
	p, size := len(start.Phi), len(start.Phi)+len(start.Theta)
	if size == 0 {
		return Fit{}, errors.New("the model has no coefficients")
	}
	here := linearize(x, start)
	if here.n < size+3 {
		return Fit{}, fmt.Errorf("least squares needs %d runs of %d consecutive values, and there are %d", size+3, p+1, here.n)
	}
	if !damped(start.Theta) || !finite(here.squares) {
		return Fit{Model: start}, ErrNoConvergence
	}
	for tries, damping := 0, 0.0; tries < 300 && damping < 1e8; tries++ {
		if here.settled() {
			return here.fit()
		}
		if step, ok := here.step(damping); ok {
			floats.Add(step, slices.Concat(here.model.Phi, here.model.Theta))
			if m := (Model{Phi: step[:p:p], Theta: step[p:]}); damped(m.Theta) {
				if there := linearize(x, m); there.squares < here.squares {
					here, damping = there, damping/4
					continue
				}
			}
		}
		damping = max(8*damping, 1e-3)
	}
	return Fit{Model: here.model}, ErrNoConvergence
}

// tangent is the sum of squares about a model, to Gauss and Newton's order. J
// is the slope of the fitted values in the coefficients.
type tangent struct {
	model    Model
	n        int
	squares  float64
	gradient []float64     // J'a
	normal   *mat.SymDense // J'J
}

func linearize(x []float64, m Model) tangent {
	p, size := len(m.Phi), len(m.Phi)+len(m.Theta)
	here := tangent{model: m, gradient: make([]float64, size), normal: mat.NewSymDense(size, nil)}
	a, slopes := m.Residuals(x), mat.NewDense(max(len(x), 1), size, nil)
	for t, residual := range a {
		if math.IsNaN(residual) {
			continue
		}
		row := slopes.RawRowView(t)
		for k := range p {
			row[k] = x[t-k-1]
		}
		for k, theta := range m.Theta[:min(t, len(m.Theta))] {
			row[p+k] -= orZero(a[t-k-1])
			floats.AddScaled(row, theta, slopes.RawRowView(t-k-1))
		}
		here.n++
		here.squares += residual * residual
		floats.AddScaled(here.gradient, residual, row)
	}
	here.normal.SymOuterK(1, slopes.T())
	here.model.Variance = here.squares / float64(max(here.n, 1))
	return here
}

func (g tangent) step(damping float64) ([]float64, bool) {
	size := len(g.gradient)
	system := mat.NewSymDense(size, nil)
	system.CopySym(g.normal)
	for i := range size {
		system.SetSym(i, i, g.normal.At(i, i)*(1+damping))
	}
	var chol mat.Cholesky
	step := make([]float64, size)
	ok := chol.Factorize(system) && chol.SolveVecTo(mat.NewVecDense(size, step), mat.NewVecDense(size, g.gradient)) == nil
	return step, ok
}

// settled reports whether a full step would gain next to nothing.
func (g tangent) settled() bool {
	step, ok := g.step(0)
	return ok && floats.Dot(step, g.gradient) <= 1e-11*g.squares
}

func (g tangent) fit() (Fit, error) {
	covariance, ok := scaledInverse(g.normal, g.model.Variance)
	if !ok || !(g.model.Variance > 0) {
		return Fit{Model: g.model}, ErrNoConvergence
	}
	return Fit{Model: g.model, Covariance: covariance, N: g.n}, nil
}

// scaledInverse returns scale·a⁻¹, if a is positive definite.
func scaledInverse(a *mat.SymDense, scale float64) (*mat.SymDense, bool) {
	var chol mat.Cholesky
	var inverse mat.SymDense
	if !chol.Factorize(a) || chol.InverseTo(&inverse) != nil {
		return nil, false
	}
	inverse.ScaleSym(scale, &inverse)
	return &inverse, true
}
