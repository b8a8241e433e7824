package filter

import (
	"math"

	"github.com/forecastd/forecastd/internal/model/params"
)

// Dynamics is the filter's prior, and how its states move at a network's step.
// It is immutable, and all series share it.
type Dynamics struct {
	perYear float64
	// states leaves out the harmonics that the step is too long to show.
	states int
	// prior holds each state's variance, and white that of the white noise.
	prior [maxStates]float32
	white float32
	// rate holds each departure's r, per period.
	rate [wave]float64
	// decays holds the results of decay for the usual numbers of periods.
	decays                [128][wave]float32
	seasonDrift           float64
	levelKeep, levelFloor float32
}

// NewDynamics returns the dynamics at a step with so many periods in a year.
func NewDynamics(p *params.Filter, perYear float64) *Dynamics {
	// A harmonic takes two periods a year to show. The 0.01 allows for a calendar's rounding.
	harmonics := min(maxHarmonics, int(perYear/2+0.01))
	d := &Dynamics{
		perYear: perYear,
		states:  wave + 2*harmonics,
		prior: [maxStates]float32{
			constant: float32(p.ConstantVariance),
			slow:     float32(p.SlowVariance),
			medium:   float32(p.MediumVariance),
			fast:     float32(p.FastVariance),
			timing:   float32(p.TimingVariance),
		},
		white:       float32(p.WhiteVariance),
		seasonDrift: p.SeasonDrift,
		levelFloor:  float32(p.LevelFloor),
	}
	for i := wave; i < d.states; i++ {
		k := float64((i-wave)/2 + 1)
		d.prior[i] = float32(p.FirstHarmonic * math.Pow(k, -p.HarmonicPower) * math.Exp(-p.HarmonicFade*(k-1)))
	}
	// Below a week, periods are too short to be the only clock of a population.
	stretch := math.Sqrt(max(1, perYear/52))
	// At steps of a year or more, what is slow must still outlast what is medium.
	leastSlow := 2 * p.MediumPeriods
	d.rate = [wave]float64{
		slow:   1 / max(p.SlowYears*perYear, leastSlow),
		medium: 1 / (p.MediumPeriods * stretch),
		fast:   1 / (p.FastPeriods * stretch),
		timing: 1 / (p.TimingYears * perYear),
	}
	for periods := range d.decays {
		d.decays[periods] = d.computeDecay(periods)
	}
	d.levelKeep = float32(math.Exp(-1 / max(p.LevelYears*perYear, p.LevelPeriods)))
	return d
}

// MediumLeft returns the share of the medium departure that is left after some periods.
func (d *Dynamics) MediumLeft(periods int) float32 { return d.decay(periods)[medium] }

// decay returns the share of each departure that is left after some periods.
func (d *Dynamics) decay(periods int) *[wave]float32 {
	if periods < len(d.decays) {
		return &d.decays[periods]
	}
	return new(d.computeDecay(periods))
}

func (d *Dynamics) computeDecay(periods int) (left [wave]float32) {
	for i, rate := range d.rate {
		// Less than e⁻¹⁶ is none. That keeps denormal numbers, which are slow, out of the state.
		if exponent := rate * float64(periods); exponent < 16 {
			left[i] = float32(math.Exp(-exponent))
		}
	}
	return left
}
