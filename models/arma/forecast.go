package arma

import (
	"math"
	"slices"
)

// Integrated returns the model of a series whose differences x(t) − x(t−lag)
// follow m.
func (m Model) Integrated(lag int) Model {
	phi := make([]float64, len(m.Phi)+lag)
	copy(phi, m.Phi)
	phi[lag-1]++
	for k, v := range m.Phi {
		phi[k+lag] -= v
	}
	return Model{Phi: phi, Theta: slices.Clone(m.Theta), Variance: m.Variance}
}

// vague is the variance of a value never seen, in units of the error variance.
const vague = 1e8

// Forecast returns the mean and variance of the values that follow x, for leads
// from 1. The variance at lead l is σ²Σψ_j² over j < l, and more where gaps near
// the end of x leave the starting point uncertain: a Kalman filter carries the
// model through them. The forecasts stop short of a lead that x does not
// determine, as when a seasonal difference rests on a month never counted.
func (m Model) Forecast(x []float64, leads int) (mean, variance []float64) {
	f := newFilter(m)
	for _, v := range x {
		if !math.IsNaN(v) {
			f.observe(v)
		}
		f.advance()
	}
	known := 0.0
	for _, psi := range m.Psi(leads) {
		known += psi * psi
		// What the variance has beyond Σψ² comes from the start, and is vague if that is.
		determined := f.cov[0][0]-known < vague*1e-4
		if !determined || !finite(f.state[0]) {
			break
		}
		mean = append(mean, f.state[0])
		variance = append(variance, m.Variance*max(f.cov[0][0], known))
		f.advance()
	}
	return mean, variance
}

// filter is the model in Harvey's form, s(t+1) = T s(t) + shock·a(t+1) with
// x = s[0], where T has phi as its first column and ones above its diagonal.
// Each slice has a last element of zero, which spares the shifts a special case.
type filter struct {
	phi, shock, state []float64
	cov               [][]float64
	first             []float64 // scratch: cov's first row before an update
}

func newFilter(m Model) *filter {
	n := max(len(m.Phi), len(m.Theta)+1) + 1
	f := &filter{phi: make([]float64, n), shock: make([]float64, n), state: make([]float64, n), first: make([]float64, n)}
	copy(f.phi, m.Phi)
	f.shock[0] = 1
	for k, theta := range m.Theta {
		f.shock[k+1] = -theta
	}
	for i := range n {
		f.cov = append(f.cov, make([]float64, n))
		if i < n-1 {
			f.cov[i][i] = vague
		}
	}
	return f
}

// observe takes in an exact value v of s[0]. With P the state's covariance and
// p its first column, s += p (v − s[0])/p[0] and P −= pp'/p[0].
func (f *filter) observe(v float64) {
	copy(f.first, f.cov[0])
	surprise := v - f.state[0]
	for i, row := range f.cov {
		gain := f.first[i] / f.first[0]
		f.state[i] += gain * surprise
		for j := range row {
			row[j] -= f.first[i] * f.first[j] / f.first[0]
		}
	}
}

// advance moves on a period: s ← Ts and P ← TPT' + shock·shock'.
func (f *filter) advance() {
	copy(f.first, f.cov[0])
	x, n := f.state[0], len(f.state)-1
	for i := range n {
		f.state[i] = f.phi[i]*x + f.state[i+1]
		for j := range n {
			f.cov[i][j] = f.phi[i]*f.phi[j]*f.first[0] + (f.phi[i]*f.first[j+1] + f.phi[j]*f.first[i+1]) +
				f.cov[i+1][j+1] + f.shock[i]*f.shock[j]
		}
	}
}
