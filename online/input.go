package online

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// inputLags is the longest delay at which an input can act, unless a fixed order is longer.
const inputLags = 8

// input is a covariate or a control. Its series is (value − offset)/unit, which
// brings values of any size within reach of single precision.
type input struct {
	series
	control bool
	// unit is zero until the value has varied.
	offset, unit float64
	// value is the one in the filter's last period.
	value float64
	// level and harmonics are a control's norm before that value. The counts have
	// yet to answer the latest dose, so it must not make later periods seem short of one.
	level     float32
	harmonics [2 * maxHarmonics]float32
	// withSpecies and withInputs hold its covariances with each species and each
	// input before it. This input is the first of each pair.
	withSpecies, withInputs []pair
}

func (in *input) clone() input {
	c := *in
	c.withSpecies, c.withInputs = slices.Clone(in.withSpecies), slices.Clone(in.withInputs)
	return c
}

// scaled returns a value on the scale of the series.
func (in *input) scaled(value float64) float64 {
	if in.unit == 0 {
		return 0
	}
	return min(max((value-in.offset)/in.unit, -maxScaled), maxScaled)
}

// maxScaled keeps the sums of squares of an input finite.
const maxScaled = 1e12

func (in *input) observe(d *dynamics, period int, value float64) {
	value = min(max(value, -limits.Magnitude), limits.Magnitude)
	if in.counted == 0 {
		in.filter.start(d, period, 0)
		in.offset = value
	}
	if in.unit == 0 && value != in.offset {
		in.unit = max(math.Abs(value-in.offset), 1/limits.Magnitude)
	}
	// A sensor's error code must not wipe out what is known. Doses are taken at
	// their word, as most are zero.
	reach := math.Inf(1)
	if deviation := in.deviation(); !in.control && in.counted >= minPeriods && deviation > 2*leastDeviation {
		reach = 8 * deviation
	}
	if in.control {
		in.level, in.harmonics = in.filter.normWith(0), [2 * maxHarmonics]float32(in.filter.mean[wave:])
	}
	u := in.filter.observe(d, period, func(center, variance float64) (surprise, information float64) {
		reach *= math.Sqrt(max(variance, 1))
		return min(max(in.scaled(value)-center, -reach), reach), 1
	})
	in.note(u.anomaly, 1)
	in.value = value
}

// usualDose returns a control's norm at a period to come, on the scale of the series.
func (in *input) usualDose(d *dynamics, period int) float64 {
	sum := in.level
	for i, v := range &d.waves(period).value {
		sum += in.harmonics[i] * v
	}
	return float64(sum)
}

func (in *input) layout(c *wire.Codec, d *dynamics, lags int) {
	in.series.layout(c, d, lags)
	c.Bool(&in.control)
	c.Float(&in.offset)
	c.Float(&in.unit)
	c.Float(&in.value)
	if in.control {
		c.Single(&in.level)
		c.Singles(in.harmonics[:])
	}
	wire.Slice(c, &in.withSpecies, func(p *pair) { p.layout(c, lags) })
	wire.Slice(c, &in.withInputs, func(p *pair) { p.layout(c, lags) })
}
