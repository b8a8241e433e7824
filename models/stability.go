package models

import (
	"math"
	"slices"
)

// Stability holds the main measures of Ives et al. (2003) for the order-1 model
// x' = Bx + a, with Q the covariance of a and Σ the stationary covariance of x.
type Stability struct {
	// SpectralRadius is the largest modulus of B's eigenvalues: the share of a
	// disturbance that remains after each period, in the long run.
	SpectralRadius float64 `json:"spectral_radius"`
	// InteractionShare is det(B)², the share of the stationary distribution's
	// volume that is due to interactions rather than noise.
	InteractionShare float64 `json:"interaction_share"`
	// Reactivity is −tr Q / tr Σ. The nearer to zero, the less a disturbance
	// shrinks in its first period.
	Reactivity float64 `json:"reactivity"`
}

// MeasureStability returns the measures of the n×n row-major matrices B and Q.
// A caller that knows Σ, as a Yule-Walker fit does, passes it as sigma; nil has
// it computed. The result is false where Σ does not exist or is zero.
func MeasureStability(b, q, sigma []float64, n int) (Stability, bool) {
	radius := SpectralRadius(b, n)
	if !(radius < 1) {
		return Stability{}, false
	}
	if sigma == nil {
		var exists bool
		sigma, exists = StationaryCovariance(b, q, n)
		if !exists {
			return Stability{}, false
		}
	}
	var noise, total float64
	for i := range n {
		noise += q[i*n+i]
		total += sigma[i*n+i]
	}
	det := determinant(b, n)
	s := Stability{SpectralRadius: radius, InteractionShare: det * det, Reactivity: -noise / total}
	if !allFinite([]float64{s.InteractionShare, s.Reactivity}) {
		return Stability{}, false
	}
	return s, true
}

// StabilityDetail holds the further measures that depend on B alone.
type StabilityDetail struct {
	// VarianceReturnRate is the squared spectral radius.
	VarianceReturnRate float64
	// ScaledShare is |det B|^(2/n), which compares communities of any size.
	ScaledShare float64
	// WithinShare is det(diag B) / det B, and the share between species is one
	// minus it. It is not bounded by 0 and 1, and is NaN where det B is zero.
	WithinShare float64
	// WorstReactivity is λmax(B'B) − 1. Above zero, some disturbance grows at first.
	WorstReactivity float64
}

// DetailStability returns the further measures of the n×n row-major matrix B.
func DetailStability(b []float64, n int) StabilityDetail {
	radius := SpectralRadius(b, n)
	det := determinant(b, n)
	diagonal := 1.0 // det(diag B)
	for i := range n {
		diagonal *= b[i*n+i]
	}
	d := StabilityDetail{
		VarianceReturnRate: radius * radius,
		ScaledShare:        math.Pow(math.Abs(det), 2/float64(n)),
		WithinShare:        math.NaN(),
	}
	if det != 0 {
		d.WithinShare = diagonal / det
	}
	gram := make([]float64, n*n) // BB' has the eigenvalues of B'B.
	addProduct(gram, b, b, n, true)
	d.WorstReactivity = SpectralRadius(gram, n) - 1
	return d
}

// StationaryCovariance solves Σ = BΣB' + Q for n×n row-major matrices. The result
// is false where there is no stationary distribution: at a spectral radius of 1
// or more.
//
// The solution is the sum of BᵏQBᵏ' over k from 0. Each pass of Smith's (1968)
// iteration doubles the number of terms taken, at a cost of n³. From Σ = Q and P = B:
//
//	Σ ← Σ + PΣP'
//	P ← P²
func StationaryCovariance(b, q []float64, n int) ([]float64, bool) {
	var onStack [3 * smallSquare]float64
	size := n * n
	work := slices.Grow(onStack[:0], 3*size)[:3*size]
	power, half, next := work[:size], work[size:2*size], work[2*size:]
	copy(power, b)
	sigma := slices.Clone(q[:size])
	// Past 2⁴⁰ terms rounding alone could carry a unit root to zero.
	for range 40 {
		var norm float64
		for _, v := range power {
			norm += v * v
		}
		if norm < 1e-16 {
			return sigma, allFinite(sigma)
		}
		clear(half)
		clear(next)
		addProduct(half, power, sigma, n, false) // PΣ
		addProduct(sigma, half, power, n, true)  // Σ + PΣP'
		addProduct(next, power, power, n, false) // P²
		power, next = next, power
	}
	return nil, false
}

// addProduct adds AB to dst, or AB' if transposed.
func addProduct(dst, a, b []float64, n int, transposed bool) {
	down, across := n, 1
	if transposed {
		down, across = 1, n
	}
	for i := range n {
		row := a[i*n : i*n+n]
		for j := range n {
			var sum float64
			for k, v := range row {
				sum += v * b[k*down+j*across]
			}
			dst[i*n+j] += sum
		}
	}
}
