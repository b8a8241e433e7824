package leastsq

import "gonum.org/v1/gonum/mat"

// Factor is the Cholesky factorization of a positive definite matrix A, such as
// X'X or a likelihood's information.
type Factor struct{ cholesky mat.Cholesky }

// Factorize returns false unless a is positive definite, with a condition number
// of at most maxCondition. The loosest limit is [mat.ConditionTolerance].
func Factorize(a mat.Symmetric, maxCondition float64) (*Factor, bool) {
	var f Factor
	if f.cholesky.Factorize(a) && f.cholesky.Cond() <= min(maxCondition, mat.ConditionTolerance) {
		return &f, true
	}
	return nil, false
}

// Solve returns A⁻¹b.
func (f *Factor) Solve(b []float64) []float64 {
	x := make([]float64, len(b))
	_ = f.cholesky.SolveVecTo(vector(x), vector(b)) // It fails only at a condition number that Factorize refuses.
	return x
}

// Inverse returns A⁻¹.
func (f *Factor) Inverse() *mat.SymDense {
	var inverse mat.SymDense
	_ = f.cholesky.InverseTo(&inverse) // As in Solve.
	return &inverse
}

// LogDet returns ln det A.
func (f *Factor) LogDet() float64 { return f.cholesky.LogDet() }
