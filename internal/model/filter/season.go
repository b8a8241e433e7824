package filter

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/wire"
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

// waves returns those of a period's place in the year. Rounding to the nearest
// phase keeps each calendar month in one place.
func (d *Dynamics) waves(period int) *waves {
	years := float64(period) / d.perYear
	return &wavesByPhase[uint((years-math.Floor(years))*phases+0.5)%phases]
}

// season returns the seasonal curve S and its slope S′ at a phase.
func (f *Filter) season(w *waves) (value, slope float32) {
	for i := 0; i < len(w.value)-1; i += 2 {
		a, b := f.mean[wave+i], f.mean[wave+i+1]
		value += a*w.value[i] + b*w.value[i+1]
		slope += a*w.slope[i] + b*w.slope[i+1]
	}
	return value, slope
}

// Level returns the norm less its season.
func (f *Filter) Level() float32 { return f.mean[constant] + f.level.MeanOrZero() }

// Norm returns the usual value at the time of year of a period.
func (f *Filter) Norm(d *Dynamics, period int) float64 {
	season, _ := f.season(d.waves(period))
	return float64(f.Level() + season)
}

// Curve is the norm through the year, as a filter had it at one time.
type Curve struct {
	level     float32
	harmonics [2 * maxHarmonics]float32
}

// Curve returns the present norm, which later observations leave as it is.
func (f *Filter) Curve() Curve {
	return Curve{level: f.Level(), harmonics: [2 * maxHarmonics]float32(f.mean[wave:])}
}

// At returns the curve's value at the time of year of a period.
func (c *Curve) At(d *Dynamics, period int) float64 {
	sum := c.level
	for i, v := range &d.waves(period).value {
		sum += c.harmonics[i] * v
	}
	return float64(sum)
}

// Layout writes or reads the curve.
func (c *Curve) Layout(codec *wire.Codec) {
	codec.Single(&c.level)
	codec.Singles(c.harmonics[:])
}
