package arma

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/base/leastsq"
)

// ErrNoConvergence says that an iteration found no invertible model.
var ErrNoConvergence = errors.New("the estimates do not converge")

// The search gives up after maxTries steps, or once maxDamping has made them
// too short to matter.
const (
	maxTries   = 300
	maxDamping = 1e8
)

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
	if !rootsOutsideCircle(start.Theta) || !finite(here.squares) {
		return Fit{Model: start}, ErrNoConvergence
	}
	// Damping shortens a step and turns it downhill. It eases after a step that
	// helps, and grows after one that does not.
	damping := 0.0
	for tries := 0; tries < maxTries && damping < maxDamping; tries++ {
		if here.settled() {
			return here.fit()
		}
		if there, ok := here.descend(x, damping); ok {
			here = there
			damping /= 4
		} else {
			damping = max(8*damping, 1e-3)
		}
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

// linearize returns the tangent at m. The slopes follow the residuals' own
// recursion: J(t) = (x(t−1)..x(t−p), −a(t−1)..−a(t−q)) + Σθ_k J(t−k).
func linearize(x []float64, m Model) tangent {
	p, size := len(m.Phi), len(m.Phi)+len(m.Theta)
	here := tangent{model: m, gradient: make([]float64, size)}
	a := m.Residuals(x)
	slopes := mat.NewDense(max(len(x), 1), size, nil)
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
	here.normal = leastsq.Gram(slopes)
	here.model.Variance = here.squares / float64(max(here.n, 1))
	return here
}

// descend takes one step, and reports whether it led to an invertible model with
// a smaller sum of squares.
func (g tangent) descend(x []float64, damping float64) (tangent, bool) {
	step, ok := g.step(damping)
	if !ok {
		return tangent{}, false
	}
	coefficients := slices.Concat(g.model.Phi, g.model.Theta)
	floats.Add(coefficients, step)
	p := len(g.model.Phi)
	m := Model{Phi: coefficients[:p:p], Theta: coefficients[p:]}
	if !rootsOutsideCircle(m.Theta) {
		return tangent{}, false
	}
	there := linearize(x, m)
	return there, there.squares < g.squares
}

// step solves Marquardt's (1963) equations, (J'J + damping·diag J'J) δ = J'a.
func (g tangent) step(damping float64) ([]float64, bool) {
	size := len(g.gradient)
	system := mat.NewSymDense(size, nil)
	system.CopySym(g.normal)
	for i := range size {
		system.SetSym(i, i, g.normal.At(i, i)*(1+damping))
	}
	factor, ok := leastsq.Factorize(system, mat.ConditionTolerance)
	if !ok {
		return nil, false
	}
	return factor.Solve(g.gradient), true
}

// settled reports whether a full step would gain next to nothing.
func (g tangent) settled() bool {
	step, ok := g.step(0)
	return ok && floats.Dot(step, g.gradient) <= 1e-11*g.squares
}

// fit returns the model with the covariance of its estimates, σ²(J'J)⁻¹.
func (g tangent) fit() (Fit, error) {
	covariance, ok := scaledInverse(g.normal, g.model.Variance)
	if !ok || !(g.model.Variance > 0) {
		return Fit{Model: g.model}, ErrNoConvergence
	}
	return Fit{Model: g.model, Covariance: covariance, N: g.n}, nil
}

// scaledInverse returns scale·a⁻¹, if a is positive definite.
func scaledInverse(a *mat.SymDense, scale float64) (*mat.SymDense, bool) {
	factor, ok := leastsq.Factorize(a, mat.ConditionTolerance)
	if !ok {
		return nil, false
	}
	inverse := factor.Inverse()
	inverse.ScaleSym(scale, inverse)
	return inverse, true
}
