package models

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
)

// These run on every update. Up to three series have closed forms, some fifty
// times faster than mat.Eigen; more go straight to LAPACK's unblocked routines.

// smallSquare is the size of the largest matrix whose workspace is on the stack.
const smallSquare = 4 * 4

// SpectralRadius returns the largest modulus among the eigenvalues of an n×n
// row-major matrix, or NaN if the matrix is empty or not finite.
func SpectralRadius(a []float64, n int) float64 {
	if n == 0 || !allFinite(a[:n*n]) {
		return math.NaN()
	}
	switch n {
	case 1:
		return math.Abs(a[0])
	case 2:
		mean, half := (a[0]+a[3])/2, (a[0]-a[3])/2
		return pairModulus(mean, half*half+a[1]*a[2])
	case 3:
		return radiusOfThree(a)
	}
	work := make([]float64, n*n+2*n)
	h, re, im := work[:n*n], work[n*n:n*n+n], work[n*n+n:]
	copy(h, a)
	var lapack gonum.Implementation
	// Reduce to Hessenberg form, with re and im as scratch; QR steps then fill them.
	lapack.Dgehd2(n, 0, n-1, h, n, re[:n-1], im)
	if lapack.Dlahqr(false, false, n, 0, n-1, h, n, re, im, 0, n-1, nil, 1) != 0 {
		return math.NaN()
	}
	var radius float64
	for i := range n {
		radius = max(radius, math.Hypot(re[i], im[i]))
	}
	return radius
}

// pairModulus returns the larger modulus of mean ± √discriminant.
func pairModulus(mean, discriminant float64) float64 {
	if discriminant < 0 {
		return math.Sqrt(mean*mean - discriminant)
	}
	return math.Abs(mean) + math.Sqrt(discriminant)
}

// centredCubic returns the characteristic polynomial of a 3×3 matrix as
// t³ − 3pt − 2q, where t = λ − mean. Centring the matrix first keeps the digits
// of eigenvalues that lie close together.
func centredCubic(a []float64) (mean, p, q float64) {
	mean = (a[0] + a[4] + a[8]) / 3
	x, y, z := a[0]-mean, a[4]-mean, a[8]-mean
	p = ((x*x+y*y+z*z)/2 + a[1]*a[3] + a[2]*a[6] + a[5]*a[7]) / 3
	q = (x*(y*z-a[5]*a[7]) - a[1]*(a[3]*z-a[5]*a[6]) + a[2]*(a[3]*a[7]-y*a[6])) / 2
	return mean, p, q
}

// realRoots returns the outer roots of t³ − 3pt − 2q where all three are real,
// by Viète's formula: t = 2√p cos((arccos(q/p^1.5) + 2πk)/3) for k = 0, 1, 2.
func realRoots(p, q float64) (low, high float64) {
	root := math.Sqrt(p)
	if !(p*root > 0) {
		return 0, 0
	}
	sin, cos := math.Sincos(math.Acos(max(-1, min(1, q/(p*root)))) / 3)
	return -root * (cos + math.Sqrt(3)*sin), 2 * root * cos
}

// radiusOfThree returns the spectral radius of a 3×3 matrix, from the roots of
// its characteristic polynomial.
func radiusOfThree(a []float64) float64 {
	mean, p, q := centredCubic(a)
	excess := q*q - p*p*p
	if excess <= 0 {
		low, high := realRoots(p, q)
		return max(math.Abs(mean+low), math.Abs(mean+high))
	}
	// Cardano's formula: one real root and a complex pair.
	u := math.Cbrt(q + math.Copysign(math.Sqrt(excess), q))
	v := p / u
	return max(math.Abs(mean+u+v), pairModulus(mean-(u+v)/2, -0.75*(u-v)*(u-v)))
}

// symmetricEigenvalues appends those of a finite symmetric n×n matrix to dst.
func symmetricEigenvalues(dst, a []float64, n int) (values []float64, ok bool) {
	switch n {
	case 2:
		mean, gap := (a[0]+a[3])/2, math.Hypot((a[0]-a[3])/2, a[1])
		return append(dst, mean-gap, mean+gap), true
	case 3:
		mean, p, q := centredCubic(a)
		low, high := realRoots(p, q)
		return append(dst, mean+low, mean-low-high, mean+high), true
	}
	work := make([]float64, n*n+3*n)
	copy(work, a[:n*n])
	diagonal, beside, tau := work[n*n:n*n+n], work[n*n+n:n*n+2*n], work[n*n+2*n:]
	var lapack gonum.Implementation
	// Reduce to tridiagonal form; QR steps then leave the eigenvalues on the diagonal.
	lapack.Dsytd2(blas.Lower, n, work, n, diagonal, beside, tau)
	ok = lapack.Dsterf(n, diagonal, beside)
	return append(dst, diagonal...), ok
}

// determinant uses Gaussian elimination with partial pivoting.
func determinant(a []float64, n int) float64 {
	var onStack [smallSquare]float64
	m := append(onStack[:0], a[:n*n]...)
	det := 1.0
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(m[i*n+k]) > math.Abs(m[pivot*n+k]) {
				pivot = i
			}
		}
		if pivot != k {
			det = -det
			for j := k; j < n; j++ {
				m[k*n+j], m[pivot*n+j] = m[pivot*n+j], m[k*n+j]
			}
		}
		det *= m[k*n+k]
		if det == 0 {
			return 0
		}
		for i := k + 1; i < n; i++ {
			factor := m[i*n+k] / m[k*n+k]
			for j := k + 1; j < n; j++ {
				m[i*n+j] -= factor * m[k*n+j]
			}
		}
	}
	return det
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}
