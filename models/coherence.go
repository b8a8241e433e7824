package models

import (
	"math"
	"slices"
)

// Coherence is Getz's (2003) correlative coherence of a set of series. Both
// measures are 0 for unrelated series and 1 for series that move as one.
type Coherence struct {
	// R is the correlation that, shared by every pair, would give the same
	// entropy. It compares sets of any size.
	R float64 `json:"r"`
	// Entropy is C = 1 + Σ(λ/n)ln(λ/n) / ln n, over the eigenvalues λ of the
	// matrix of absolute correlations.
	Entropy float64 `json:"entropy"`
}

// MeasureCoherence returns the coherence of an n×n row-major covariance or
// correlation matrix, of which it reads the upper triangle. Series with no
// variance are left out, and the result is false unless two remain.
//
// Correlations taken at mixed delays or over different periods can give negative
// eigenvalues. These are clipped to zero and the rest rescaled to a sum of n.
func MeasureCoherence(cov []float64, n int) (Coherence, bool) {
	var matrixOnStack, valuesOnStack [smallSquare]float64
	r, n := absoluteCorrelations(matrixOnStack[:0], cov, n)
	if n < 2 || !allFinite(r) {
		return Coherence{}, false
	}
	values, ok := symmetricEigenvalues(valuesOnStack[:0], r, n)
	if !ok {
		return Coherence{}, false
	}
	var total, information, squares float64
	for _, v := range values {
		total += max(v, 0)
	}
	size := float64(n)
	for _, v := range values {
		v = max(v, 0) * size / total
		information += xLogX(v)
		squares += (v - 1) * (v - 1)
	}
	// Σ(λ − 1)² is the sum of the squared correlations, so this is near r.
	rootMeanSquare := math.Sqrt(squares / (size * (size - 1)))
	return Coherence{
		R:       commonCorrelation(information, size-1, rootMeanSquare),
		Entropy: max(0, min(1, information/xLogX(size))),
	}, true
}

// absoluteCorrelations builds in dst the matrix of the series that vary, and
// returns it with their number.
func absoluteCorrelations(dst, cov []float64, n int) ([]float64, int) {
	kept := make([]int, 0, smallSquare)
	for i := range n {
		if cov[i*n+i] > 0 {
			kept = append(kept, i)
		}
	}
	m := len(kept)
	dst = slices.Grow(dst, m*m)[:m*m]
	for a, i := range kept {
		dst[a*m+a] = 1
		for b, j := range kept[:a] {
			r := min(1, math.Abs(cov[j*n+i])/(math.Sqrt(cov[i*n+i])*math.Sqrt(cov[j*n+j])))
			dst[a*m+b], dst[b*m+a] = r, r
		}
	}
	return dst, m
}

// commonCorrelation solves Σλ ln λ = information for r, where the eigenvalues are
// 1 + others·r once and 1 − r for the others. The sum is convex in r, so Newton's
// steps close in from above once one has landed there.
func commonCorrelation(information, others, guess float64) float64 {
	const nearOne = 1 - 1e-15
	if guess < 1e-6 || guess > nearOne { // The guess is exact at both ends, where the steps lose their digits.
		return min(guess, 1)
	}
	r := guess
	for range 50 {
		up, down := math.Log(1+others*r), math.Log(1-r)
		step := ((1+others*r)*up + others*(1-r)*down - information) / (others * (up - down))
		r = min(r-step, nearOne)
		if math.Abs(step) < 1e-9 {
			break
		}
	}
	return r
}

// xLogX returns x ln x, which tends to zero as x does.
func xLogX(x float64) float64 {
	if x <= 0 {
		return 0
	}
	return x * math.Log(x)
}
