package mar

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/base/leastsq"
	"github.com/forecastd/forecastd/models"
)

// Regression is the least-squares fit of
//
//	x(t) = c + Σ A_k x(t−k) + Σ C_l u(t−l) + a(t)
//
// for covariates u, with k from 1 and l from 0. Its Innovation divides by the
// residual degrees of freedom.
type Regression struct {
	models.MAR
	Intercept []float64
	// Effects holds C_0, C_1 and so on: a row a series, a column a covariate.
	Effects []*mat.Dense
	// CoefficientErrors and EffectErrors hold the standard errors, in like shapes.
	CoefficientErrors, EffectErrors []*mat.Dense
	// Explained is the share of each series' variance that the fit accounts for.
	Explained []float64
	// N is the number of periods that had every value needed.
	N int
}

// LeastSquares fits one or more series x with the given order, and the
// covariates u, if any, at lags 0 to lags. It uses the periods in which no
// needed value is missing.
func LeastSquares(x, u [][]float64, order, lags int) (*Regression, error) {
	if len(x) == 0 || order < 1 || lags < 0 {
		return nil, errors.New("least squares needs a series, an order of 1 or more, and no negative lag")
	}
	n := len(x)
	regressors := n*order + len(u)*(lags+1)
	values := completeRows(x, u, order, lags)
	rows := len(values) / (n + regressors)
	if need := regressors + n + 2; rows < need {
		return nil, fmt.Errorf("least squares needs %d periods with nothing missing from them or their lags, and there are %d", need, rows)
	}

	// The first n columns are the responses, and the rest the design.
	data := mat.NewDense(rows, n+regressors, values)
	means, scales := leastsq.Standardize(data)
	regression, ok := leastsq.New(data.Slice(0, rows, n, n+regressors))
	if !ok {
		return nil, errors.New("least squares has no single answer: over the periods used, a series or covariate is constant or follows from the others")
	}
	beta := mat.NewDense(n, regressors, nil)
	residuals := mat.NewDense(rows, n, nil)
	for i := range n {
		coefficients, left := regression.Fit(mat.Col(nil, i, data))
		beta.SetRow(i, coefficients)
		residuals.SetCol(i, left)
	}

	// What follows puts the standardized fit back into the series' units.
	r := &Regression{N: rows, Intercept: means[:n:n], Explained: make([]float64, n)}
	squares := leastsq.Gram(residuals)
	freedom := float64(rows - regressors - 1)
	r.Innovation = mat.NewSymDense(n, nil)
	for i := range n {
		r.Explained[i] = 1 - squares.At(i, i) // A standardized series' squares sum to one.
		for j := range i + 1 {
			r.Innovation.SetSym(i, j, squares.At(i, j)*scales[i]*scales[j]/freedom)
		}
	}
	inverse := regression.Inverse()
	stdErrs := mat.NewDense(n, regressors, nil)
	for i := range n {
		for j := range regressors {
			beta.Set(i, j, beta.At(i, j)*scales[i]/scales[n+j])
			stdErrs.Set(i, j, math.Sqrt(r.Innovation.At(i, i)*inverse.At(j, j))/scales[n+j])
		}
		r.Intercept[i] -= floats.Dot(beta.RawRowView(i), means[n:])
	}
	r.Coefficients = split(beta, 0, n*order, n)
	r.CoefficientErrors = split(stdErrs, 0, n*order, n)
	r.Effects = split(beta, n*order, regressors, len(u))
	r.EffectErrors = split(stdErrs, n*order, regressors, len(u))
	return r, nil
}

// completeRows returns, for each period that has them all, x(t), then x at lags
// 1 to order, then u at lags 0 to lags.
func completeRows(x, u [][]float64, order, lags int) []float64 {
	if len(u) == 0 {
		lags = 0
	}
	var values []float64
	for t := max(order, lags); t < len(x[0]); t++ {
		start := len(values)
		for k := range order + 1 {
			for _, s := range x {
				values = append(values, s[t-k])
			}
		}
		for l := range lags + 1 {
			for _, s := range u {
				values = append(values, s[t-l])
			}
		}
		if floats.HasNaN(values[start:]) {
			values = values[:start]
		}
	}
	return values
}

// split cuts columns from..to of a into matrices of the given width.
func split(a *mat.Dense, from, to, width int) []*mat.Dense {
	rows, _ := a.Dims()
	var parts []*mat.Dense
	for ; from < to; from += width {
		parts = append(parts, mat.DenseCopyOf(a.Slice(0, rows, from, from+width)))
	}
	return parts
}

// Criteria returns the BIC, N ln det S + pn² ln N, of the least-squares fits of
// orders p from 0 to maxOrder, all to the N periods that the highest can use.
// Unlike a criterion from autocovariances, it is not misled by gaps. It stops
// before an order that has no single answer.
func Criteria(x [][]float64, maxOrder int) (bic []float64) {
	n := len(x)
	values := completeRows(x, nil, maxOrder, 0)
	if len(values) == 0 {
		return nil
	}
	rows := len(values) / (n * (maxOrder + 1))
	data := mat.NewDense(rows, n*(maxOrder+1), values)
	_, scales := leastsq.Standardize(data)
	gram := leastsq.Gram(data)
	size := float64(rows)
	units := 0.0 // what standardizing took from ln det S
	for _, scale := range scales[:n] {
		units += math.Log(scale * scale / size)
	}
	for p := range maxOrder + 1 {
		// det S is that of the values with their lags over that of the lags alone.
		with, ok := leastsq.Factorize(gram.SliceSym(0, n*(p+1)), leastsq.MaxCondition)
		if !ok {
			break
		}
		logDet := with.LogDet() + units
		if p > 0 {
			if lags, ok := leastsq.Factorize(gram.SliceSym(n, n*(p+1)), mat.ConditionTolerance); ok {
				logDet -= lags.LogDet()
			}
		}
		bic = append(bic, size*logDet+float64(p*n*n)*math.Log(size))
	}
	return bic
}
