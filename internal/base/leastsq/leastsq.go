// Package leastsq solves linear least-squares problems. For a design X, with a
// row for each case and a column for each regressor, the b that minimizes
// |y − Xb|² solves the normal equations
//
//	X'X b = X'y.
//
// They are solved by Cholesky's method (Golub and Van Loan, Matrix Computations).
// That squares the design's condition number, so columns in
// different units should go through [Normalize] or [Standardize] first.
package leastsq

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// MaxCondition is the largest condition number of X'X that [New] accepts. It
// leaves the coefficients about five of a float64's sixteen digits.
const MaxCondition = 1e11

// Regression is a design that is ready to be fitted to any number of responses.
type Regression struct {
	// Factor is that of X'X. Its inverse, times the variance of the errors, is the
	// covariance of the coefficients.
	*Factor
	design mat.Matrix
}

// New prepares a design, which it keeps. It returns false where there is no
// single answer, because a column is zero or follows from the others.
func New(design mat.Matrix) (*Regression, bool) {
	factor, ok := Factorize(Gram(design), MaxCondition)
	if !ok {
		return nil, false
	}
	return &Regression{Factor: factor, design: design}, true
}

// Fit returns the coefficients b and the residuals y − Xb.
func (r *Regression) Fit(y []float64) (coefficients, residuals []float64) {
	coefficients = r.Solve(Moments(r.design, y))
	var fitted mat.VecDense
	fitted.MulVec(r.design, vector(coefficients))
	residuals = floats.SubTo(make([]float64, len(y)), y, fitted.RawVector().Data)
	return coefficients, residuals
}

// Gram returns X'X.
func Gram(design mat.Matrix) *mat.SymDense {
	var gram mat.SymDense
	gram.SymOuterK(1, design.T())
	return &gram
}

// Moments returns X'y.
func Moments(design mat.Matrix, y []float64) []float64 {
	var moments mat.VecDense
	moments.MulVec(design.T(), vector(y))
	return moments.RawVector().Data
}

// Normalize scales each column to a length of one, and returns the lengths that
// they had. A column of zeros stays as it is, and its length is given as one.
func Normalize(data *mat.Dense) (lengths []float64) {
	rows, columns := data.Dims()
	lengths = make([]float64, columns)
	for j := range lengths {
		lengths[j] = cmp.Or(mat.Norm(data.ColView(j), 2), 1)
	}
	for i := range rows {
		floats.Div(data.RawRowView(i), lengths)
	}
	return lengths
}

// Standardize takes away each column's mean, which stands in for a constant in
// the design, and then normalizes it. A constant column becomes exactly zero.
func Standardize(data *mat.Dense) (means, lengths []float64) {
	rows, columns := data.Dims()
	means = make([]float64, columns)
	for j := range means {
		column := mat.Col(nil, j, data)
		// Rounding in the mean of equal values would leave noise to be scaled up.
		means[j] = column[0]
		if floats.Max(column) > floats.Min(column) {
			means[j] = stat.Mean(column, nil)
		}
	}
	for i := range rows {
		floats.Sub(data.RawRowView(i), means)
	}
	return means, Normalize(data)
}

func vector(x []float64) *mat.VecDense { return mat.NewVecDense(len(x), x) }
