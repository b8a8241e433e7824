// Package filter learns one series' seasonal norm with a Kalman filter.
//
// The series y, for a species the logarithm of its expected rate, is
//
//	y(t) = c + slow(t) + medium(t) + fast(t) + S(θ) + timing(t)·S′(θ) + white(t)
//	S(θ) = Σ a_k cos kθ + b_k sin kθ,  k = 1…7
//
// where c is a constant, θ the time of year in radians and S the seasonal curve.
// timing is how early this season runs: S + timing·S′ is the curve shifted by it,
// to first order. Each departure d (slow, medium, fast, timing) dies away at its
// own rate r, and keeps its variance V:
//
//	d(t + n) = e^(−rn)·d(t) + noise of variance V·(1 − e^(−2rn))
//
// so a gap of any length is one exact step. The a_k and b_k are random walks.
// Carrying the departures as states keeps a run of high counts from passing for
// a season. The norm is c + S(θ) + a rolling mean of y − c − S, and the anomaly,
// which the MAR models, is y less the norm.
//
// With m the states' mean, P their covariance and h their loadings in y, an
// observation's [Evidence] gives a surprise e and an information i, and
//
//	F = h′Ph + Var(white)
//	m ← m + Ph·e/F
//	P ← P − Phh′P·i/F
//
// This is the structural model with a trigonometric season of Harvey (1989),
// Forecasting, Structural Time Series Models and the Kalman Filter. A count
// enters by its posterior mode, as in Fahrmeir (1992).
package filter

import (
	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/rolling"
)

// The states, in their order in a filter's mean and covariance.
const (
	constant = iota
	slow
	medium
	fast
	timing
	wave // the first of a_1, b_1, a_2, b_2…

	maxHarmonics = 7
	maxStates    = wave + 2*maxHarmonics
)

// Filter is the state of one series. It holds no pointer, so assigning copies it.
type Filter struct {
	// last is the period that mean and covariance describe.
	last       int
	mean       [maxStates]float32
	covariance [maxStates * (maxStates + 1) / 2]float32 // the lower triangle, by rows
	// level is the rolling mean of the series less its constant and season.
	level rolling.Average
}

// Start sets the filter to its prior, around a series' first value.
func (f *Filter) Start(d *Dynamics, period int, value float64) {
	*f = Filter{last: period}
	f.mean[constant] = float32(value)
	for i := range d.states {
		f.covariance[linalg.PackedDiagonal(i)] = d.prior[i]
	}
}

// Last returns the latest period that the filter was started at or has observed.
func (f *Filter) Last() int { return f.last }

// Recent returns the sum of the medium and fast departures.
func (f *Filter) Recent() float32 { return f.mean[medium] + f.mean[fast] }

// SlowExcess returns how much of the slow departure, beyond the norm's level, is
// left at a lead.
func (f *Filter) SlowExcess(d *Dynamics, lead int) float32 {
	return (f.mean[slow] - f.level.MeanOrZero()) * d.decay(lead)[slow]
}

// Projection is the filter's forecast of one period.
type Projection struct {
	Period           int
	Center, Variance float32
	// Season is the seasonal curve's value in that period, and Slope its rise by the radian.
	Season, Slope float32
}

// Batch is the number of periods that cost little more to project than one.
const Batch = 4

// Project completes up to [Batch] projections, whose periods are set and after Last.
func (f *Filter) Project(d *Dynamics, projections []Projection) {
	var loadings [maxStates][Batch]float32
	for k := range projections {
		departures, harmonics := f.load(d, &projections[k])
		for i, v := range departures {
			loadings[i][k] = v
		}
		for i, v := range harmonics {
			loadings[wave+i][k] = v
		}
	}
	forms := linalg.QuadraticForms(f.covariance[:], loadings[:d.states])
	for k := range projections {
		projections[k].Variance += max(0, forms[k]) // Rounding can take h′Ph below 0.
	}
}

// ProjectCenter completes a projection but for its variance, which the caller must set.
func (f *Filter) ProjectCenter(d *Dynamics, p *Projection) { f.load(d, p) }

// load sets p's center and season, and the variance of the noise still to come.
// It returns the loadings h, from which the caller adds h′Ph to that variance.
func (f *Filter) load(d *Dynamics, p *Projection) (departures [wave]float32, harmonics *[2 * maxHarmonics]float32) {
	left, w := d.decay(p.Period-f.last), d.waves(p.Period)
	season, slope := f.season(w)
	p.Season, p.Slope = season, slope
	center, variance := season, d.white
	for i, weight := range [wave]float32{constant: 1, slow: 1, medium: 1, fast: 1, timing: slope} {
		departures[i] = weight * left[i]
		center += departures[i] * f.mean[i]
		variance += weight * weight * d.prior[i] * (1 - left[i]*left[i])
	}
	p.Center, p.Variance = center, variance
	return departures, &w.value
}

// advance moves the filter on to a period.
func (f *Filter) advance(d *Dynamics, period int) {
	left := d.decay(period - f.last)
	years := float64(period-f.last) / d.perYear
	drift := float32(min(d.seasonDrift*years, 1))
	f.last = period
	row := f.covariance[:]
	for i := range wave {
		f.mean[i] *= left[i]
		for j := range i + 1 {
			row[j] *= left[i] * left[j]
		}
		row[i] += d.prior[i] * (1 - left[i]*left[i])
		row = row[i+1:]
	}
	for i := wave; i < d.states; i++ {
		for j := slow; j < wave; j++ {
			row[j] *= left[j]
		}
		row[i] += d.prior[i] * drift
		row = row[i+1:]
	}
}

// Evidence says what an observation shows of a value that was forecast with a
// center and a variance: by how much to move the center, and the share of the
// variance that goes. An exact observation y gives y − center and 1.
type Evidence func(center, variance float64) (surprise, information float64)

// Update is what the filter made of an observation.
type Update struct {
	// Value is the series' value as best known, and Anomaly that less the norm.
	Value, Anomaly float32
	// White is the part of the surprise put down to white noise.
	White float32
	// Information is the evidence's, from 0 to 1.
	Information float32
	// Season and Slope are as in a [Projection], once the observation is learned.
	Season, Slope float32
}

// Observe learns from a period that is not before Last.
func (f *Filter) Observe(d *Dynamics, period int, seen Evidence) Update {
	f.advance(d, period)
	p := Projection{Period: period}
	departures, harmonics := f.load(d, &p)
	var loadings, gains [maxStates]float32
	copy(loadings[:], departures[:])
	copy(loadings[wave:], harmonics[:])
	gain := gains[:d.states] // Ph
	variance := p.Variance + max(0, linalg.MulSymmetric(gain, f.covariance[:], loadings[:d.states]))

	surprise, information := seen(float64(p.Center), float64(variance))
	step := float32(surprise) / variance
	for i, g := range gain {
		f.mean[i] += g * step
	}
	linalg.SubOuter(f.covariance[:], gain, float32(information)/variance)

	u := Update{Value: p.Center + float32(surprise), White: d.white * step, Information: float32(information)}
	u.Season, u.Slope = f.season(d.waves(period))
	f.level.Add(u.Value-f.mean[constant]-u.Season, u.Information+d.levelFloor, d.levelKeep)
	u.Anomaly = u.Value - (f.Level() + u.Season)
	return u
}

// Layout writes or reads the filter.
func (f *Filter) Layout(c *wire.Codec, d *Dynamics) {
	c.Int(&f.last)
	c.Singles(f.mean[:d.states])
	c.Singles(f.covariance[:d.states*(d.states+1)/2])
	f.level.Layout(c)
}
