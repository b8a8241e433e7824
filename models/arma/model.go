// Package arma fits autoregressive and autoregressive moving-average models to
// one series, after Poole's account of Box and Jenkins' methods.
//
// Series are centered, with NaN in their gaps, as in package series.
package arma

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Model is x(t) = Σφ_k x(t−k) + a(t) − Σθ_k a(t−k). R and statsmodels give θ the
// opposite sign.
type Model struct {
	Phi, Theta []float64
	// Variance is that of the errors a.
	Variance float64
}

// Psi returns the first n weights of x(t) = Σψ_j a(t−j): ψ₀ = 1 and
// ψ_j = Σφ_k ψ_(j−k) − θ_j.
func (m Model) Psi(n int) []float64 {
	psi := make([]float64, n)
	for j := range psi {
		if j == 0 {
			psi[j] = 1
		} else if j <= len(m.Theta) {
			psi[j] = -m.Theta[j-1]
		}
		for k, phi := range m.Phi[:min(j, len(m.Phi))] {
			psi[j] += phi * psi[j-k-1]
		}
	}
	return psi
}

// Spectrum returns 2σ²|θ(z)|²/|φ(z)|² at z = e^(−2πif), for f from 0 to ½.
func (m Model) Spectrum(f float64) float64 {
	z := cmplx.Rect(1, -2*math.Pi*f)
	gain := cmplx.Abs(polynomial(m.Theta, z)) / cmplx.Abs(polynomial(m.Phi, z))
	return 2 * m.Variance * gain * gain
}

// polynomial returns 1 − Σc_k z^k.
func polynomial(c []float64, z complex128) complex128 {
	var sum complex128
	for _, v := range slices.Backward(c) {
		sum = (sum + complex(v, 0)) * z
	}
	return 1 - sum
}

// Roots returns the roots of 1 − Σc_k z^k, smallest modulus first. A model is
// stationary if those of Phi lie outside the unit circle, and invertible if
// those of Theta do. A complex pair is a damped cycle of 2π/|arg z| periods.
func Roots(c []float64) []complex128 {
	var roots []complex128
	for _, factor := range factors(c) {
		if cmplx.Abs(factor) > 1e-12 { // A last coefficient of zero lowers the degree.
			roots = append(roots, 1/factor)
		}
	}
	slices.SortFunc(roots, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)), cmp.Compare(imag(b), imag(a)))
	})
	return roots
}

// factors returns the g of 1 − Σc_k z^k = Π(1 − g z), which are the eigenvalues
// of the companion matrix, or nil where c is empty or not finite.
func factors(c []float64) []complex128 {
	if len(c) == 0 || !finite(c...) {
		return nil
	}
	companion := mat.NewDense(len(c), len(c), nil)
	companion.SetRow(0, c)
	for i := 1; i < len(c); i++ {
		companion.Set(i, i-1, 1)
	}
	var eigen mat.Eigen
	if !eigen.Factorize(companion, mat.EigenNone) {
		return nil
	}
	return eigen.Values(nil)
}

// rootsOutsideCircle reports whether every root of 1 − Σc_k z^k is outside the unit circle.
func rootsOutsideCircle(c []float64) bool {
	return finite(c...) && !slices.ContainsFunc(factors(c), func(g complex128) bool { return cmplx.Abs(g) >= 1 })
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// Stationary reports whether the model fluctuates about a fixed mean.
func (m Model) Stationary() bool { return rootsOutsideCircle(m.Phi) }

// Cancels reports whether the two sides of the model have factors (1 − gz)
// whose g are within 0.1 of each other. The data cannot then tell the model
// from one without that factor, and the estimates are unstable.
func (m Model) Cancels() bool {
	moving := factors(m.Theta)
	return slices.ContainsFunc(factors(m.Phi), func(g complex128) bool {
		return slices.ContainsFunc(moving, func(h complex128) bool { return cmplx.Abs(g-h) < 0.1 })
	})
}

// Residuals returns the errors a(t), conditional on the first len(Phi) values
// of each unbroken run of x. Those periods and the gaps have NaN, and count as
// errors of zero in what follows them.
func (m Model) Residuals(x []float64) []float64 {
	a := make([]float64, len(x))
	for t, v := range x {
		if t < len(m.Phi) {
			a[t] = math.NaN()
			continue
		}
		for k, phi := range m.Phi {
			v -= phi * x[t-k-1]
		}
		for k, theta := range m.Theta[:min(t, len(m.Theta))] {
			v += theta * orZero(a[t-k-1])
		}
		a[t] = v
	}
	return a
}

func orZero(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return v
}
