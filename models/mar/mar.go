// Package mar studies multivariate autoregressive models of whole series: least
// squares with covariates, spectral matrices, and the bootstrap.
//
// Its data are one slice a series, all of one length, with NaN in their gaps.
package mar

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/series"
)

// YuleWalker returns the fits of orders 0 to maxOrder to one or more series, by
// [models.Whittle] from [models.Autocovariances]. It stops before an order that
// the autocovariances do not support.
//
// Where gaps leave not even order 1, the autocovariances are mixed with those of
// the series with each gap at its mean, which are always valid but pull the
// coefficients toward zero. It takes twice the least share of them that serves,
// and reports filled.
func YuleWalker(x [][]float64, maxOrder int) (fits []models.MAR, filled bool) {
	data := mat.NewDense(len(x[0]), len(x), nil)
	gaps := false
	for j, s := range x {
		data.SetCol(j, s)
		gaps = gaps || series.Count(s) < len(s)
	}
	paired := models.Autocovariances(data, maxOrder)
	fits, _ = models.Whittle(paired) // The length tells of the error.
	if len(fits) > min(maxOrder, 1) || !gaps {
		return fits, false
	}
	for j, s := range x {
		data.SetCol(j, fill(s))
	}
	safe := models.Autocovariances(data, maxOrder)
	mixed := func(share float64) []models.MAR {
		gamma := make([]*mat.Dense, len(paired))
		for lag := range gamma {
			gamma[lag] = &mat.Dense{}
			gamma[lag].Apply(func(i, j int, v float64) float64 { return share*v + (1-share)*paired[lag].At(i, j) }, safe[lag])
		}
		fits, _ := models.Whittle(gamma) // As above.
		return fits
	}
	share := 1.0 / 16
	for share < 0.5 && len(mixed(share)) <= min(maxOrder, 1) {
		share *= 2
	}
	return mixed(2 * share), true
}

// fill returns s centered, with zero in its gaps, and scaled to keep its variance.
func fill(s []float64) []float64 {
	s, _ = series.Center(s)
	scale := math.Sqrt(float64(len(s)) / float64(max(series.Count(s), 1)))
	for t, v := range s {
		s[t] = v * scale
		if math.IsNaN(v) {
			s[t] = 0
		}
	}
	return s
}

// Residuals returns the errors of m's forecasts one period ahead for centered
// series, with NaN wherever a value or one that it depends on is missing.
func Residuals(m models.MAR, x [][]float64) [][]float64 {
	residuals := make([][]float64, len(x))
	for i := range x {
		r := slices.Clone(x[i])
		for t := range min(len(m.Coefficients), len(r)) {
			r[t] = math.NaN()
		}
		for k, a := range m.Coefficients {
			for j, effect := range a.RawRowView(i) {
				for t := k + 1; t < len(r); t++ {
					r[t] -= effect * x[j][t-k-1]
				}
			}
		}
		residuals[i] = r
	}
	return residuals
}

// Radius returns the spectral radius of m's companion matrix. The model is
// stationary if it is below one.
func Radius(m models.MAR) float64 {
	n := m.Innovation.SymmetricDim()
	size := n * len(m.Coefficients)
	if size == 0 {
		return 0
	}
	// The companion matrix has A_1..A_p side by side, and an identity below them.
	companion := make([]float64, size*size)
	for k, a := range m.Coefficients {
		for i := range n {
			copy(companion[i*size+k*n:], a.RawRowView(i))
		}
	}
	for i := n; i < size; i++ {
		companion[i*size+i-n] = 1
	}
	return models.SpectralRadius(companion, size)
}

// Spectrum returns the spectral matrix 2·H S H* at f cycles a period, where
// H = (I − ΣA_k e^(−2πifk))⁻¹. The factor 2 makes the area under a diagonal
// element from 0 to ½ that series' variance, as for a univariate spectrum. Off
// the diagonal, the real part is the cospectrum and the imaginary part the
// quadrature spectrum, which is negative where series j leads series i by less
// than half a cycle. The result is false at a unit root.
func Spectrum(m models.MAR, f float64) (*mat.CDense, bool) {
	// gonum inverts no complex matrix, so P + iQ stands as [P −Q; Q P].
	n := m.Innovation.SymmetricDim()
	filter := mat.NewDense(2*n, 2*n, nil)
	turns := make([]complex128, len(m.Coefficients))
	for k := range turns {
		turns[k] = cmplx.Rect(1, -2*math.Pi*f*float64(k+1))
	}
	// Scaling each series by its noise keeps the matrix well conditioned in any units.
	scale := make([]float64, n)
	for i := range n {
		scale[i] = math.Sqrt(m.Innovation.At(i, i))
	}
	for i := range n {
		for j := range n {
			var v complex128
			for k, a := range m.Coefficients {
				v -= complex(a.At(i, j)*scale[j]/scale[i], 0) * turns[k]
			}
			if i == j {
				v++
			}
			filter.Set(i, j, real(v))
			filter.Set(i+n, j+n, real(v))
			filter.Set(i+n, j, imag(v))
			filter.Set(i, j+n, -imag(v))
		}
	}
	if filter.Inverse(filter) != nil {
		return nil, false
	}
	h := mat.NewDense(2*n, n, nil) // The real part above the imaginary.
	h.Apply(func(i, j int, v float64) float64 { return v * scale[i%n] / scale[j] }, filter.Slice(0, 2*n, 0, n))
	var half, parts mat.Dense
	half.Mul(h, m.Innovation)
	parts.Mul(&half, h.T())
	s := mat.NewCDense(n, n, nil)
	for i := range n {
		for j := range n {
			s.Set(i, j, 2*complex(parts.At(i, j)+parts.At(i+n, j+n), parts.At(i+n, j)-parts.At(i, j+n)))
		}
	}
	return s, true
}
