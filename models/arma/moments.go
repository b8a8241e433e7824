package arma

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Durbin returns the Yule-Walker models of orders 0, 1, 2 and so on for the
// autocovariances c, by Durbin's recursion. The last coefficient of each is the
// partial autocorrelation at that lag. There are len(c) models, or fewer if c
// stops being positive definite: none where c[0] is not above zero. From order
// p−1, with coefficients φ and error variance σ², to order p (Durbin 1960):
//
//	φ_p = (c_p − Σφ_k c_(p−k)) / σ²
//	φ_k ← φ_k − φ_p φ_(p−k)
//	σ² ← σ² (1 − φ_p²)
func Durbin(c []float64) []Model {
	if len(c) == 0 || !(c[0] > 0) {
		return nil
	}
	models := []Model{{Variance: c[0]}}
	for p := 1; p < len(c); p++ {
		last := models[p-1]
		partial := c[p]
		for k, phi := range last.Phi {
			partial -= phi * c[p-k-1]
		}
		partial /= last.Variance
		next := Model{Phi: make([]float64, p), Variance: last.Variance * (1 - partial*partial)}
		if !(next.Variance > 1e-12*c[0]) {
			break
		}
		for k, phi := range last.Phi {
			next.Phi[k] = phi - partial*last.Phi[p-k-2]
		}
		next.Phi[p-1] = partial
		models = append(models, next)
	}
	return models
}

// YuleWalker fits the autoregression of order len(c)−1 to the autocovariances
// of n values. The estimates' covariance is (1 − φ'r)R⁻¹/n.
func YuleWalker(c []float64, n int) (Fit, error) {
	p, models := len(c)-1, Durbin(c)
	if p < 1 || n <= p {
		return Fit{}, fmt.Errorf("order %d is out of range for %d values", p, n)
	}
	if len(models) <= p {
		return Fit{}, fmt.Errorf("the autocovariances are not positive definite at lag %d", len(models))
	}
	toeplitz := mat.NewSymDense(p, nil)
	for i := range p {
		for j := range i + 1 {
			toeplitz.SetSym(i, j, c[i-j])
		}
	}
	covariance, ok := scaledInverse(toeplitz, models[p].Variance/float64(n))
	if !ok {
		return Fit{}, errors.New("the autocovariances are too near singular")
	}
	return Fit{Model: models[p], Covariance: covariance, N: n}, nil
}

// Preliminary returns Box and Jenkins' first estimates of an ARMA(p, q) model
// from the autocovariances at lags 0 to p+q. The autoregressive part solves the
// Yule-Walker equations at lags past q; the moving average is then matched, by
// iteration, to the autocovariances of the series filtered by that part. Often
// no moving average has them, and the error is then [ErrNoConvergence].
func Preliminary(c []float64, p, q int) (Model, error) {
	if p < 0 || q < 0 || len(c) <= p+q {
		return Model{}, fmt.Errorf("ARMA(%d,%d) needs autocovariances up to lag %d", p, q, p+q)
	}
	at := func(lag int) float64 { return c[max(lag, -lag)] }
	m := Model{Phi: make([]float64, p), Theta: make([]float64, q)}
	if p > 0 {
		system := mat.NewDense(p, p, nil)
		system.Apply(func(i, j int, _ float64) float64 { return at(q + i - j) }, system)
		phi := mat.NewVecDense(p, m.Phi) // It shares m.Phi's memory.
		if err := phi.SolveVec(system, mat.NewVecDense(p, c[q+1:q+1+p])); err != nil {
			return Model{}, ErrNoConvergence
		}
	}
	// filtered holds the autocovariances of x(t) − Σφ_k x(t−k).
	filter := append([]float64{-1}, m.Phi...)
	filtered := make([]float64, q+1)
	for lag := range filtered {
		for i, a := range filter {
			for j, b := range filter {
				filtered[lag] += a * b * at(lag+i-j)
			}
		}
	}
	if !m.matchMovingAverage(filtered) {
		return Model{}, ErrNoConvergence
	}
	return m, nil
}

// matchMovingAverage iterates σ² = c₀/(1 + Σθ²) and θ_j = Σθ_k θ_(k+j) − c_j/σ²
// from θ = 0, and reports whether they settle.
func (m *Model) matchMovingAverage(c []float64) bool {
	for range 2000 {
		squares, moved := 1.0, 0.0
		for _, theta := range m.Theta {
			squares += theta * theta
		}
		m.Variance = c[0] / squares
		for j := len(m.Theta); j >= 1; j-- {
			next := -c[j] / m.Variance
			for k, theta := range m.Theta[j:] {
				next += m.Theta[k] * theta
			}
			moved = max(moved, math.Abs(next-m.Theta[j-1]))
			m.Theta[j-1] = next
		}
		if !(m.Variance > 0) || !finite(moved) {
			return false
		}
		if moved < 1e-10 {
			return true
		}
	}
	return false
}
