package mar

import (
	"math"

	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/params"
)

// ownFit is what the fit of a series to its own lags leaves for the later stages.
type ownFit struct {
	deviation float64
	// shrinkage is the prior's weight, in periods, in the autocorrelations.
	shrinkage        float64
	autocorrelations [maxLag + 1]float64
	// residual is the share of the variance that the own lags leave.
	residual float64
}

// fitOwn gives every series a new equation, in its own lags alone.
func (m *MAR) fitOwn(w *Workspace) {
	p, order := m.settings.Params, m.highestOwnOrder()
	n := len(m.species) + len(m.inputs)
	m.equations = make([]equation, n)
	coefficients := make([]float64, n*order)
	w.own = resize(w.own, n)
	for i := range m.equations {
		x, e, fit := m.series(i), &m.equations[i], &w.own[i]
		unbroken := x.unbroken(p)
		fit.deviation, fit.shrinkage = x.deviation(), x.shrinkage(p, unbroken)
		highest := order
		for highest > m.highestOrder() && !x.supports(p, highest) {
			highest--
		}
		r := fit.autocorrelations[:highest+1]
		x.autocorrelations(p, r, fit.deviation, fit.shrinkage, unbroken)
		penalty := p.OwnPenalty
		if i < len(m.species) && m.settings.FixedOrder > 0 {
			penalty = math.Inf(-1) // Every further lag wins.
		}
		e.own, fit.residual = durbin(coefficients[i*order:][:highest], r, x.effectivePeriods(p), penalty)
		e.order = len(e.own)
	}
}

// supports reports whether the series has the pairs for a long lag.
func (x *series) supports(p *params.MAR, lag int) bool {
	return float64(x.auto[lag].Weight) >= max(p.LongLagPairs, p.LongLagShare*float64(x.auto[0].Weight))
}

// unbroken is 1 for a series with no gaps or zeros, and falls fast with them. It
// is the weight at lag 1 over that at lag 0, to the UnbrokenPower.
func (x *series) unbroken(p *params.MAR) float64 {
	share := float64(x.auto[1].Weight) / (float64(x.auto[0].Weight) + 1)
	return fastmath.Exp(p.UnbrokenPower * fastmath.Log(max(share, 1e-3)))
}

// shrinkage returns the weight, in periods, of the prior in the series'
// correlations. It fades in a long and unbroken series, where it would only damp
// true cycles. Gaps and zeros keep it, as they make covariances disagree:
//
//	shrinkage = PriorPeriods / (1 + (pairs·unbroken / AmplePeriods)²)
//
// pairs is the weight of the covariance at lag 1.
func (x *series) shrinkage(p *params.MAR, unbroken float64) float64 {
	length := float64(x.auto[1].Weight) * unbroken / p.AmplePeriods
	return p.PriorPeriods / (1 + length*length)
}

// effectivePeriods returns the sample size of the series' likelihood, with the prior's.
func (x *series) effectivePeriods(p *params.MAR) float64 {
	return float64(x.auto[0].Weight) + p.PriorPeriods
}

// autocorrelations fills r, from lag 0 on, with those seen over n pairs shrunk
// toward a geometric decay:
//
//	r(s) = (n·seen(s) + shrinkage·prior(s)) / (n + shrinkage)
//	prior(s) = size·PriorFirst·PriorFade^(s−1)
//
// size, from 0 to 1, is itself fitted by least squares, so that a lag with no
// pairs agrees with the others. A prior that the series plainly contradicts, as a
// cycle does, loses its weight:
//
//	χ² = mean over lags of n·(seen − prior)²
//	shrinkage ← shrinkage / (1 + (unbroken·χ²/Misfit)²)
func (x *series) autocorrelations(p *params.MAR, r []float64, deviation, shrinkage, unbroken float64) {
	variance := deviation * deviation
	prior := p.PriorFirst
	products, squares := p.PriorSizeWeight, p.PriorSizeWeight
	for _, a := range x.auto[1:len(r)] {
		products += prior * float64(a.Sum) / variance
		squares += prior * prior * float64(a.Weight)
		prior *= p.PriorFade
	}
	size := min(max(products/squares, 0), 1)

	prior = size * p.PriorFirst
	var chiSquared float64
	for _, a := range x.auto[1:len(r)] {
		excess := float64(a.Sum)/variance - float64(a.Weight)*prior
		chiSquared += excess * excess / (float64(a.Weight) + 1)
		prior *= p.PriorFade
	}
	misfit := unbroken * chiSquared / (float64(len(r)-1) * p.Misfit)
	shrinkage /= 1 + misfit*misfit

	prior = size * p.PriorFirst
	r[0] = 1
	for lag := 1; lag < len(r); lag++ {
		a := x.auto[lag]
		r[lag] = (float64(a.Sum)/variance + shrinkage*prior) / (float64(a.Weight) + shrinkage)
		prior *= p.PriorFade
	}
}

// maxPartial bounds a partial autocorrelation, which gaps can carry past 1.
const maxPartial = 0.98

// maxLongPartial ends the choice of an order beyond shortOrder. So strong an
// effect of so old a count comes from covariances that disagree.
const maxLongPartial = 0.7

// durbin runs Durbin's recursion on the autocorrelations r. From order p to p+1,
//
//	partial = (r(p+1) − Σ φ_k r(p+1−k)) / v
//	φ_k ← φ_k − partial·φ_{p+1−k},  φ_{p+1} = partial
//	v ← v·(1 − partial²)
//
// It returns, in dst, the φ of the order from 1 to len(dst) with the least
// periods·ln v + penalty·order, and that order's residual variance v.
//
// The textbook recursion in models/arma stops at a partial autocorrelation
// beyond 1 and keeps every order. This one must go on, and allocates nothing.
func durbin(dst, r []float64, periods, penalty float64) (coefficients []float64, residual float64) {
	var phi [maxLag]float64
	variance := 1.0
	// Each further lag must multiply the variance by less than this to pay its penalty.
	breakEven := math.Exp(-penalty / periods)
	varianceToBeat := math.Inf(1)
	for p := range dst {
		partial := r[p+1]
		for k, c := range phi[:p] {
			partial -= c * r[p-k]
		}
		partial = min(max(partial/variance, -maxPartial), maxPartial)
		if p >= shortOrder && penalty > 0 && math.Abs(partial) > maxLongPartial {
			break
		}
		for i, j := 0, p-1; i <= j; i, j = i+1, j-1 {
			phi[i], phi[j] = phi[i]-partial*phi[j], phi[j]-partial*phi[i]
		}
		phi[p] = partial
		variance *= 1 - partial*partial
		if variance < varianceToBeat {
			coefficients = dst[:p+1]
			copy(coefficients, phi[:])
			residual, varianceToBeat = variance, variance
		}
		varianceToBeat *= breakEven
	}
	return coefficients, residual
}
