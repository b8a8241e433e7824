package analysis

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/models/arma"
	"github.com/forecastd/forecastd/models/series"
	"github.com/forecastd/forecastd/online"
)

// Coefficients are those of x(t) = Σφ x(t−k) + a(t) − Σθ a(t−k).
type Coefficients struct {
	Phi           []float64 `json:"phi"`
	Theta         []float64 `json:"theta,omitempty"`
	ErrorVariance float64   `json:"error_variance"`
}

// Fit is an estimated AR or ARMA model.
type Fit struct {
	Coefficients
	Periods int `json:"periods"`
	// StandardErrors and Correlations are those of the estimates, φ then θ.
	StandardErrors []float64           `json:"standard_errors"`
	Correlations   [][]float64         `json:"correlations"`
	Roots          []Root              `json:"roots"`
	MovingRoots    []Root              `json:"moving_average_roots,omitempty"`
	Stationary     bool                `json:"stationary"`
	Psi            []float64           `json:"psi"`
	Forecasts      []online.Prediction `json:"forecasts,omitempty"`

	model arma.Model
}

// Root is a root of a characteristic equation.
type Root struct {
	Real      float64 `json:"real"`
	Imaginary float64 `json:"imaginary"`
	Modulus   float64 `json:"modulus"`
	// Period is the pseudo-period of a complex root, in periods.
	Period float64 `json:"period,omitzero"`
}

// The states in which an ARMA fit can end.
const (
	Converged     = "converged"
	NoConvergence = "no_convergence"
	Cancelling    = "cancelling_factors"
	TooShort      = "too_little_data"
)

// ARMA is the attempt to do better than the autoregression.
type ARMA struct {
	P      int    `json:"p"`
	Q      int    `json:"q"`
	Status string `json:"status"`
	// Preliminary is nil where the method of moments did not converge.
	Preliminary *Coefficients `json:"preliminary,omitempty"`
	// LeastSquares is nil where least squares did not.
	LeastSquares *Fit        `json:"least_squares,omitempty"`
	Comparison   *Comparison `json:"comparison,omitempty"`
}

// Comparison sets an ARMA model beside the autoregression, on the same periods.
type Comparison struct {
	Periods      int     `json:"periods"`
	ARVariance   float64 `json:"ar_variance"`
	ARMAVariance float64 `json:"arma_variance"`
	// BICChange is below zero where the ARMA model is the better.
	BICChange float64 `json:"bic_change"`
}

// AR returns the autoregression to forecast with: the one by least squares,
// unless that is lacking or explosive.
func (u *Univariate) AR() *Fit {
	if u.LeastSquares != nil && (u.LeastSquares.Stationary || u.YuleWalker == nil) {
		return u.LeastSquares
	}
	return u.YuleWalker
}

// Best returns the preferred model, or nil.
func (u *Univariate) Best() *Fit {
	if u.Preferred == "arma" {
		return u.ARMA.LeastSquares
	}
	return u.AR()
}

// fitUnivariate fits v's AR and ARMA models, given its autocovariances c, and
// says in u which is preferred.
func (s *study) fitUnivariate(u *Univariate, v *variable, c []float64) {
	best, bic := chooseOrder([][]float64{v.x}, len(arma.Durbin(c))-1)
	for lag := 1; lag < len(bic); lag++ {
		u.Lags[lag-1].BIC = &bic[lag]
	}
	order := cmp.Or(s.cfg.Model.Order, best)
	if need := 2*order + 3; u.Periods < need || len(c) <= order {
		u.note("Order %d needs at least %d periods, with pairs at every lag up to %d; choose a lower --order.", order, need, order)
		return
	}
	if fit, err := arma.YuleWalker(c[:order+1], u.Periods); err != nil {
		u.note("No Yule-Walker fit of order %d: %v.", order, err)
	} else {
		u.YuleWalker = s.describe(fit, v)
	}
	switch fit, err := arma.LeastSquares(v.x, arma.Model{Phi: make([]float64, order)}); {
	case errors.Is(err, arma.ErrNoConvergence):
		u.note("No least-squares autoregression: the series follows exactly from its own past.")
	case err != nil:
		u.note("For order %d, %v.", order, err)
	default:
		u.LeastSquares = s.describe(fit, v)
	}
	if u.AR() == nil {
		return
	}
	if yw, ls := u.YuleWalker, u.LeastSquares; yw != nil && ls != nil && yw.ErrorVariance < 0.8*ls.ErrorVariance && span(v.x) > u.Periods {
		u.note("Yule-Walker's error variance is well below that of least squares, as gaps can make it; trust least squares.")
	}
	u.ARMA = s.chooseARMA(u, v)
	u.Preferred = "ar"
	if m := u.ARMA; m.Status == Converged && m.LeastSquares.Stationary && m.Comparison != nil && m.Comparison.BICChange < 0 {
		u.Preferred = "arma"
	}
	switch got := len(u.Best().Forecasts); {
	case got == v.leads && got < s.cfg.Leads:
		u.note("No forecast from %s on, a time of year that was never counted.", s.date(s.first+s.length+got))
	case got < s.cfg.Leads:
		u.note("Lead %d and later cannot be forecast: they rest on periods that were never counted, or grow without bound.", got+1)
	}
}

// chooseARMA returns the sound fit that compares best with the autoregression,
// or else the simplest failure.
func (s *study) chooseARMA(u *Univariate, v *variable) *ARMA {
	orders := [][2]int{{1, 1}, {2, 1}, {1, 2}, {2, 2}}
	if s.opt.ARMA != nil {
		orders = [][2]int{*s.opt.ARMA}
	}
	gain := func(m *ARMA) float64 {
		if m.Status != Converged || m.Comparison == nil {
			return math.Inf(-1)
		}
		return -m.Comparison.BICChange
	}
	var best *ARMA
	var bestFit arma.Fit
	for _, order := range orders {
		m, fit := fitARMA(v.x, order[0], order[1], u.AR().model)
		if best == nil || gain(m) > gain(best) {
			best, bestFit = m, fit
		}
	}
	if bestFit.Covariance != nil {
		best.LeastSquares = s.describe(bestFit, v)
	}
	if best.Status == TooShort {
		u.note("ARMA(%d,%d) needs at least %d runs of %d successive periods.", best.P, best.Q, armaNeeds(best.P, best.Q), best.P+1)
	}
	return best
}

// armaNeeds returns how many runs of p+1 periods an ARMA(p, q) fit needs.
func armaNeeds(p, q int) int { return 2*(p+q) + 4 }

// fitARMA fits ARMA(p, q) and compares it with the autoregression ar. The fit has
// no covariance where it failed.
func fitARMA(x []float64, p, q int, ar arma.Model) (*ARMA, arma.Fit) {
	m := &ARMA{P: p, Q: q, Status: TooShort}
	if complete([][]float64{x}, p) < armaNeeds(p, q) {
		return m, arma.Fit{}
	}
	// The preliminary estimates often fail, or start in the wrong valley, so the
	// search also starts from the autoregression of order p.
	c, _ := series.Covariances(x, x, p+q)
	starts := []arma.Model{{Phi: make([]float64, p), Theta: make([]float64, q)}}
	if fits := arma.Durbin(c); len(fits) > p {
		copy(starts[0].Phi, fits[p].Phi)
	}
	if first, err := arma.Preliminary(c, p, q); err == nil {
		m.Preliminary = &Coefficients{first.Phi, first.Theta, first.Variance}
		starts = slices.Insert(starts, 0, first)
	}
	var best arma.Fit
	for _, start := range starts {
		fit, err := arma.LeastSquares(x, start)
		if best.Covariance == nil || err == nil && fit.Variance < best.Variance {
			best = fit
		}
	}
	switch {
	case best.Covariance == nil:
		m.Status = NoConvergence
		return m, best
	case best.Cancels():
		m.Status = Cancelling
	default:
		m.Status = Converged
	}
	m.Comparison = compare(x, ar, best.Model)
	return m, best
}

// compare scores both models on the n periods in which both have a residual, or
// returns nil if those are too few. With k more coefficients in the mixed model,
// BIC changes by n ln(its variance / the autoregression's) + k ln n.
func compare(x []float64, ar, mixed arma.Model) *Comparison {
	var c Comparison
	first, second := ar.Residuals(x), mixed.Residuals(x)
	for t := range x {
		if !math.IsNaN(first[t] + second[t]) {
			c.Periods++
			c.ARVariance += first[t] * first[t]
			c.ARMAVariance += second[t] * second[t]
		}
	}
	if c.Periods < leastPairs || !(c.ARVariance > 0 && c.ARMAVariance > 0) {
		return nil
	}
	c.ARVariance /= float64(c.Periods)
	c.ARMAVariance /= float64(c.Periods)
	n, added := float64(c.Periods), float64(len(mixed.Phi)+len(mixed.Theta)-len(ar.Phi))
	c.BICChange = n*math.Log(c.ARMAVariance/c.ARVariance) + added*math.Log(n)
	return &c
}

// describe adds a fit's standard errors, roots and forecasts.
func (s *study) describe(fit arma.Fit, v *variable) *Fit {
	f := &Fit{
		Coefficients: Coefficients{fit.Phi, fit.Theta, fit.Variance}, Periods: fit.N, model: fit.Model,
		Roots: roots(fit.Phi), MovingRoots: roots(fit.Theta), Stationary: fit.Stationary(),
		Correlations: rows(fit.Covariance),
	}
	for i := range f.Correlations {
		f.StandardErrors = append(f.StandardErrors, math.Sqrt(fit.Covariance.At(i, i)))
	}
	for i, row := range f.Correlations {
		for j := range row {
			row[j] /= f.StandardErrors[i] * f.StandardErrors[j]
		}
		row[i] = 1
	}
	whole := fit.Model
	for _, lag := range s.differences() {
		whole = whole.Integrated(lag)
	}
	f.Psi, f.Forecasts = whole.Psi(s.cfg.Leads), s.forecast(whole, v)
	return f
}

func roots(c []float64) []Root {
	list := []Root{}
	for _, z := range arma.Roots(c) {
		root := Root{Real: real(z), Imaginary: imag(z), Modulus: cmplx.Abs(z)}
		if imag(z) != 0 {
			root.Period = 2 * math.Pi / math.Abs(cmplx.Phase(z))
		}
		list = append(list, root)
	}
	return list
}

// forecast undoes the preparation of v around the forecasts of m, which
// includes the differences.
func (s *study) forecast(m arma.Model, v *variable) []online.Prediction {
	// level is the path whose prepared form is zero throughout.
	level := slices.Repeat([]float64{v.mean}, len(v.baseline))
	for _, lag := range s.differences() {
		for t := lag; t < len(level); t++ {
			level[t] += level[t-lag]
		}
	}
	for t := range level {
		level[t] += v.baseline[t]
	}
	// The filter's cost grows with the square of a seasonal lag, and it has
	// forgotten what came this long before the last value.
	x := minus(v.values, level)
	last := len(x) - 1
	for math.IsNaN(x[last]) {
		last--
	}
	means, variances := m.Forecast(x[max(0, last-400-3*len(m.Phi)):], v.leads)

	var forecasts []online.Prediction
	power := s.opt.Power
	for l, mean := range means {
		y := distuv.Normal{Mu: mean + level[s.length+l], Sigma: math.Sqrt(variances[l])}
		f := online.Prediction{
			Species: v.name, Lead: l + 1, Start: s.date(s.first + s.length + l),
			Median: power.Rate(y.Mu), Mean: power.MeanRate(y.Mu, y.Sigma),
		}
		if math.IsInf(f.Mean, 0) || math.IsNaN(f.Mean) {
			break
		}
		for _, p := range s.cfg.Levels {
			f.Intervals = append(f.Intervals, online.Interval{Level: p, Lower: power.Rate(y.Quantile((1 - p) / 2)), Upper: power.Rate(y.Quantile((1 + p) / 2))})
		}
		if s.threshold != nil {
			if rate, ok := s.threshold(v.name, s.first+s.length+l); ok {
				f.Threshold, f.Exceedance = &rate, new(y.Survival(power.Apply(rate)))
			}
		}
		forecasts = append(forecasts, f)
	}
	return forecasts
}
