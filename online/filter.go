package online

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// The filter's states. A series is the sum of a constant, three departures that
// die away at different speeds, a seasonal curve that may run early or late,
// and white noise.
const (
	constant = iota
	slow
	medium
	fast
	timing // radians by which this season is early
	wave   // the first of the harmonics' cosine and sine coefficients

	maxHarmonics = 7
	maxStates    = wave + 2*maxHarmonics
)

// The filter's prior. Gains depend only on the ratios of the variances, so the
// filter serves series of any scale; spread learns the scale.
var departureVariance = [wave]float32{constant: 4, slow: 2.5, medium: 0.25, fast: 0.45, timing: 0.005}

const (
	whiteVariance = 0.1
	// Harmonic k has the variance firstHarmonic · k^−harmonicPower · e^(−harmonicFade·(k−1)).
	firstHarmonic, harmonicPower, harmonicFade = 1.7, 2.4, 0.2
	// seasonDrift is the share of its prior variance that a harmonic gains in a year.
	seasonDrift = 0.01
	// These are the times in which a departure falls by a factor of e.
	slowYears, timingYears     = 10, 0.45
	mediumPeriods, fastPeriods = 9, 1.5
	// levelYears is the memory of the level in the seasonal norm.
	levelYears = 7
)

// phases divides the year finely enough for days, and evenly among months.
const phases = 384

// waves holds cos kθ and sin kθ at a phase θ, and their derivatives.
type waves struct{ value, slope [2 * maxHarmonics]float32 }

var wavesByPhase = func() (table [phases]waves) {
	for phase := range table {
		for i := range maxHarmonics {
			k := float64(i + 1)
			sin, cos := math.Sincos(2 * math.Pi * k * float64(phase) / phases)
			w := &table[phase]
			w.value[2*i], w.value[2*i+1] = float32(cos), float32(sin)
			w.slope[2*i], w.slope[2*i+1] = float32(-k*sin), float32(k*cos)
		}
	}
	return table
}()

// dynamics is how the states move at a network's step.
type dynamics struct {
	perYear float64
	// states leaves out the harmonics that the step is too long to show.
	states    int
	prior     [maxStates]float32
	rate      [wave]float64
	table     [128][wave]float32 // decay, for the usual numbers of periods
	levelKeep float32
}

func newDynamics(perYear float64) *dynamics {
	d := &dynamics{perYear: perYear, states: wave + 2*min(maxHarmonics, int(perYear/2+0.01))}
	copy(d.prior[:], departureVariance[:])
	for i := wave; i < d.states; i++ {
		k := float64((i-wave)/2 + 1)
		d.prior[i] = float32(firstHarmonic * math.Pow(k, -harmonicPower) * math.Exp(-harmonicFade*(k-1)))
	}
	// Below a week, periods are too short to be the only clock of a population.
	stretch := math.Sqrt(max(1, perYear/52))
	d.rate = [wave]float64{
		slow:   1 / max(slowYears*perYear, 2*mediumPeriods),
		medium: 1 / (mediumPeriods * stretch),
		fast:   1 / (fastPeriods * stretch),
		timing: 1 / (timingYears * perYear),
	}
	for periods := range d.table {
		d.table[periods] = d.computeDecay(periods)
	}
	d.levelKeep = float32(math.Exp(-1 / max(levelYears*perYear, 2*mediumPeriods)))
	return d
}

// decay returns the share of each departure that is left after some periods.
func (d *dynamics) decay(periods int) *[wave]float32 {
	if periods < len(d.table) {
		return &d.table[periods]
	}
	return new(d.computeDecay(periods))
}

// fade returns what is left at a lead of the origin's corrections. The weights
// of the last anchor hold beyond it, so what they weigh must fade.
func (d *dynamics) fade(lead int) float32 {
	if lead <= lastAnchor {
		return 1
	}
	return d.decay(lead)[medium] / d.table[lastAnchor][medium]
}

func (d *dynamics) computeDecay(periods int) (left [wave]float32) {
	for i, rate := range d.rate {
		// Denormal numbers, which are slow, are kept out of the state.
		if folds := rate * float64(periods); folds < 16 {
			left[i] = float32(math.Exp(-folds))
		}
	}
	return left
}

// waves returns those of a period's place in the year. Rounding to the nearest
// phase keeps each calendar month in one place.
func (d *dynamics) waves(period int) *waves {
	years := float64(period) / d.perYear
	return &wavesByPhase[uint((years-math.Floor(years))*phases+0.5)%phases]
}

// filter is a Kalman filter that learns one series' seasonal norm. Carrying the
// departures as states keeps a run of high counts from passing for a season, and
// makes a gap of any length one exact step.
type filter struct {
	// last is the period that mean and covariance describe.
	last       int
	mean       [maxStates]float32
	covariance [maxStates * (maxStates + 1) / 2]float32 // the lower triangle, by rows
	// level is the rolling mean of the series less its constant and season.
	level average
}

// projection is the filter's forecast of one period.
type projection struct {
	period           int
	center, variance float32
	// season is the seasonal curve's value in that period, and detail the part
	// of it above the first harmonic.
	season, detail float32
}

func (f *filter) start(d *dynamics, period int, value float64) {
	*f = filter{last: period}
	f.mean[constant] = float32(value)
	for i := range d.states {
		f.covariance[i*(i+3)/2] = d.prior[i]
	}
}

// season returns the seasonal curve and its slope at a phase.
func (f *filter) season(w *waves) (value, slope float32) {
	// Summing each harmonic first halves the chain of additions that wait for each other.
	for i := 0; i < len(w.value)-1; i += 2 {
		cos, sin := f.mean[wave+i], f.mean[wave+i+1]
		value += cos*w.value[i] + sin*w.value[i+1]
		slope += cos*w.slope[i] + sin*w.slope[i+1]
	}
	return value, slope
}

func (f *filter) firstHarmonic(w *waves) float32 {
	return f.mean[wave]*w.value[0] + f.mean[wave+1]*w.value[1]
}

// norm returns the usual value at the time of year of a period.
func (f *filter) norm(d *dynamics, period int) float64 {
	season, _ := f.season(d.waves(period))
	return float64(f.normWith(season))
}

func (f *filter) normWith(season float32) float32 {
	return f.mean[constant] + f.level.mean(0, 1e-6) + season
}

// load completes p, but for the states' own uncertainty. It returns the loadings
// of the departures and of the harmonics.
func (f *filter) load(d *dynamics, p *projection) (departures [wave]float32, harmonics *[2 * maxHarmonics]float32) {
	left, w := d.decay(p.period-f.last), d.waves(p.period)
	season, slope := f.season(w)
	p.season, p.detail, p.center, p.variance = season, season-f.firstHarmonic(w), season, whiteVariance
	for i, weight := range [wave]float32{1, 1, 1, 1, slope} {
		departures[i] = weight * left[i]
		p.center += departures[i] * f.mean[i]
		p.variance += weight * weight * departureVariance[i] * (1 - left[i]*left[i])
	}
	return departures, &w.value
}

// batch is the number of periods that cost little more to project than one.
const batch = 4

// project completes up to batch projections, whose periods are after last.
func (f *filter) project(d *dynamics, projections []projection) {
	var loadings [maxStates][batch]float32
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
		projections[k].variance += max(0, forms[k])
	}
}

// advance moves the filter on to a period.
func (f *filter) advance(d *dynamics, period int) {
	left := d.decay(period - f.last)
	drift := float32(seasonDrift * min(float64(period-f.last)/d.perYear, 1/seasonDrift))
	f.last = period
	at := 0
	for i := range wave {
		f.mean[i] *= left[i]
		for j := range i + 1 {
			f.covariance[at+j] *= left[i] * left[j]
		}
		f.covariance[at+i] += d.prior[i] * (1 - left[i]*left[i])
		at += i + 1
	}
	for i := wave; i < d.states; i++ {
		row := (*[wave]float32)(f.covariance[at:])
		for j := slow; j < wave; j++ {
			row[j] *= left[j]
		}
		f.covariance[at+i] += d.prior[i] * drift
		at += i + 1
	}
}

// evidence says what an observation shows of a value that was forecast with a
// center and a variance: by how much to move the center, and the share of the
// variance that goes. An exact observation y gives y − center and 1.
type evidence func(center, variance float64) (surprise, information float64)

// update is what the filter made of an observation.
type update struct {
	// value is the series' value as best known, and anomaly that less the norm.
	value, anomaly float32
	// white is the part of the surprise put down to white noise.
	white, information, season, detail float32
}

// observe learns from a period that is not before last.
func (f *filter) observe(d *dynamics, period int, seen evidence) update {
	f.advance(d, period)
	var loading, room [maxStates]float32
	p := projection{period: period}
	departures, harmonics := f.load(d, &p)
	copy(loading[:], departures[:])
	copy(loading[wave:], harmonics[:])
	gain := room[:d.states]
	variance := p.variance + max(0, linalg.MulSymmetric(gain, f.covariance[:], loading[:d.states]))
	surprise, information := seen(float64(p.center), float64(variance))
	step := float32(surprise) / variance
	for i, g := range gain {
		f.mean[i] += g * step
	}
	linalg.SubOuter(f.covariance[:], gain, float32(information)/variance)

	u := update{value: p.center + float32(surprise), white: whiteVariance * step, information: float32(information)}
	w := d.waves(period)
	u.season, _ = f.season(w)
	u.detail = u.season - f.firstHarmonic(w)
	// A long run of zeros says little each time, but must still lower the level.
	f.level.add(u.value-f.mean[constant]-u.season, u.information+0.02, d.levelKeep)
	u.anomaly = u.value - f.normWith(u.season)
	return u
}

func (f *filter) layout(c *wire.Codec, d *dynamics) {
	c.Int(&f.last)
	c.Singles(f.mean[:d.states])
	c.Singles(f.covariance[:d.states*(d.states+1)/2])
	f.level.layout(c)
}
