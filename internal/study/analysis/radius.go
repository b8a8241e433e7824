package analysis

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/internal/base/leastsq"
	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/mar"
	"github.com/forecastd/forecastd/models/statespace"
	"github.com/forecastd/forecastd/online"
)

// mode is a matrix's eigenvalue of the largest modulus, with its eigenvectors v and w.
type mode struct {
	value       complex128
	right, left []complex128
}

func slowestMode(a *mat.Dense) (m mode, ok bool) {
	var (
		eigen       mat.Eigen
		right, left mat.CDense
	)
	if !eigen.Factorize(a, mat.EigenBoth) {
		return m, false
	}
	eigen.VectorsTo(&right)
	eigen.LeftVectorsTo(&left)
	values, at := eigen.Values(nil), 0
	for k, v := range values {
		if cmplx.Abs(v) > cmplx.Abs(values[at]) {
			at = k
		}
	}
	m.value = values[at]
	for i := range values {
		m.right = append(m.right, right.At(i, at))
		m.left = append(m.left, left.At(i, at))
	}
	return m, true
}

// quadratic returns v*Av, over as much of v as A has rows.
func quadratic(a mat.Matrix, v []complex128) (sum float64) {
	n, _ := a.Dims()
	for i := range n {
		for j := range n {
			sum += a.At(i, j) * real(cmplx.Conj(v[i])*v[j])
		}
	}
	return sum
}

// interval returns the radius and its interval, from the variance of the
// eigenvalue over so many periods. Half of a complex one's is in its angle. The
// upper end allows for the estimate's bias, about (1 + 3·radius)/periods.
func (m mode) interval(variance, periods float64) (radius float64, interval online.Interval) {
	radius = min(cmplx.Abs(m.value), 1)
	if imag(m.value) != 0 {
		variance /= 2
	}
	reach := distuv.UnitNormal.Quantile((1+confidence)/2) * math.Sqrt(variance)
	if math.IsNaN(reach) {
		return radius, between(0, 1)
	}
	return radius, between(max(0, radius-reach), min(1, radius+reach+(1+3*radius)/periods))
}

// jointRadius takes the slowest mode of the companion matrix. By the delta method,
// with Q the noise's covariance, Γ the state's and N the periods,
//
//	Var λ = (w*Qw)(v*Γ⁻¹v) / (N·|w*v|²)
func jointRadius(fit models.MAR, periods float64) (radius float64, interval online.Interval) {
	n := fit.Innovation.SymmetricDim()
	size := n * len(fit.Coefficients)
	companion, noise := mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	for i := range n {
		for k, a := range fit.Coefficients {
			copy(companion.RawRowView(i)[k*n:], a.RawRowView(i))
		}
		mat.Row(noise.RawRowView(i)[:n], i, fit.Innovation)
	}
	for i := n; i < size; i++ {
		companion.Set(i, i-n, 1)
	}
	m, found := slowestMode(companion)
	gamma, stationary := models.StationaryCovariance(companion.RawMatrix().Data, noise.RawMatrix().Data, size)
	if !found || !stationary {
		return min(mar.Radius(fit), 1), between(0, 1)
	}
	factor, ok := leastsq.Factorize(mat.NewSymDense(size, gamma), mat.ConditionTolerance)
	if !ok {
		return m.interval(math.NaN(), periods)
	}
	var overlap complex128
	for i, v := range m.right {
		overlap += cmplx.Conj(m.left[i]) * v
	}
	variance := quadratic(fit.Innovation, m.left) * quadratic(factor.Inverse(), m.right) / (periods * real(overlap*cmplx.Conj(overlap)))
	return m.interval(variance, periods)
}

// noisyRadius takes the slowest mode as an AR(1) with a coefficient φ and noise
// q = w*Qw, seen with an error of variance r = w*Rw. That is an ARMA(1,1), for which
//
//	θ/(1 + θ²) = φr/(q + (1 + φ²)r)
//	Var φ = (1 − φ²)(1 − φθ)² / (N·(φ − θ)²)
//
// That variance grows fast as φ falls. So the interval reaches down to the φ whose
// own error could have given the estimate.
func noisyRadius(fit *statespace.Model, periods float64) (radius float64, interval online.Interval) {
	m, found := slowestMode(fit.B)
	if !found {
		return 1, between(0, 1)
	}
	// At 1 the formula would claim no error at all.
	estimate := min(cmplx.Abs(m.value), 1-2/periods)
	signal := quadratic(fit.Q, m.left) / (1 - estimate*estimate)
	r := quadratic(mat.NewDiagDense(len(fit.R), fit.R), m.left)
	variance := func(phi float64) float64 {
		q := signal * (1 - phi*phi)
		ratio := phi * r / (q + (1+phi*phi)*r)
		theta := 2 * ratio / (1 + math.Sqrt(1-4*ratio*ratio))
		blur := (1 - phi*theta) / (phi - theta)
		return (1 - phi*phi) * blur * blur / periods
	}
	radius, interval = m.interval(variance(estimate), periods)
	z := distuv.UnitNormal.Quantile((1 + confidence) / 2)
	for interval.Lower > 0 && interval.Lower+z*math.Sqrt(variance(interval.Lower)) > estimate {
		interval.Lower = max(0, interval.Lower-0.002)
	}
	return radius, interval
}
