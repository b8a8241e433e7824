package mar

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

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
	n, width := len(x), len(x)*order+len(u)*(lags+1)
	values := completeRows(x, u, order, lags)
	rows := len(values) / (n + width)
	if need := width + n + 2; rows < need {
		return nil, fmt.Errorf("least squares needs %d periods with nothing missing from them or their lags, and there are %d", need, rows)
	}
	data := mat.NewDense(rows, n+width, values)
	means, scales := standardize(data)
	response, design := data.Slice(0, rows, 0, n), data.Slice(0, rows, n, n+width)

	var normal, inverse mat.SymDense
	var chol mat.Cholesky
	normal.SymOuterK(1, design.T())
	if !chol.Factorize(&normal) || chol.Cond() > 1e11 || chol.InverseTo(&inverse) != nil {
		return nil, errors.New("least squares has no single answer: over the periods used, a series or covariate is constant or follows from the others")
	}
	var moments, beta, residuals mat.Dense
	moments.Mul(response.T(), design)
	beta.Mul(&moments, &inverse)
	residuals.Mul(design, beta.T())
	residuals.Sub(response, &residuals)

	r := &Regression{N: rows, Intercept: means[:n:n], Explained: make([]float64, n)}
	r.Innovation = mat.NewSymDense(n, nil)
	r.Innovation.SymOuterK(1, residuals.T())
	for i := range n {
		r.Explained[i] = 1 - r.Innovation.At(i, i)
		for j := range i + 1 {
			r.Innovation.SetSym(i, j, r.Innovation.At(i, j)*scales[i]*scales[j]/float64(rows-width-1))
		}
	}
	errs := mat.NewDense(n, width, nil)
	for i := range n {
		for j := range width {
			beta.Set(i, j, beta.At(i, j)*scales[i]/scales[n+j])
			errs.Set(i, j, math.Sqrt(r.Innovation.At(i, i)*inverse.At(j, j))/scales[n+j])
		}
		r.Intercept[i] -= floats.Dot(beta.RawRowView(i), means[n:])
	}
	r.Coefficients, r.Effects = split(&beta, 0, n*order, n), split(&beta, n*order, width, len(u))
	r.CoefficientErrors, r.EffectErrors = split(errs, 0, n*order, n), split(errs, n*order, width, len(u))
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

// standardize gives each column a mean of zero and a length of one, so that
// units do not decide what counts as singular. A constant one becomes zero.
func standardize(data *mat.Dense) (means, scales []float64) {
	_, columns := data.Dims()
	means, scales = make([]float64, columns), make([]float64, columns)
	for j := range columns {
		column := mat.Col(nil, j, data)
		means[j], scales[j] = column[0], 1
		if floats.Max(column) > floats.Min(column) {
			means[j] = stat.Mean(column, nil)
			scales[j] = stat.StdDev(column, nil) * math.Sqrt(float64(len(column)-1))
		}
		floats.AddConst(-means[j], column)
		floats.Scale(1/scales[j], column)
		data.SetCol(j, column)
	}
	return means, scales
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
	_, scales := standardize(data)
	var gram mat.SymDense
	gram.SymOuterK(1, data.T())
	size, units := float64(rows), 0.0
	for _, scale := range scales[:n] {
		units += math.Log(scale * scale / size)
	}
	for p := range maxOrder + 1 {
		// det S is that of the values with their lags over that of the lags alone.
		var with, lags mat.Cholesky
		if !with.Factorize(gram.SliceSym(0, n*(p+1))) || with.Cond() > 1e11 {
			break
		}
		logDet := with.LogDet() + units
		if p > 0 && lags.Factorize(gram.SliceSym(n, n*(p+1))) {
			logDet -= lags.LogDet()
		}
		bic = append(bic, size*logDet+float64(p*n*n)*math.Log(size))
	}
	return bic
}
