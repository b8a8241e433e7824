// Package params holds every constant of the model that is a matter of
// judgement, with its unit and what it trades off. One set serves all data;
// docs/accuracy.md says how it was chosen, and bench/accuracy measures a change.
//
// Every number is a float64, so that a program can vary any of them by name.
// Sizes of the stored state, such as the number of harmonics, and guards
// against overflow are not here: they stand beside the code that they bound.
//
// These units recur:
//
//   - log: a difference in the natural logarithm of a rate, so 0.7 is a doubling.
//   - stabilized: a difference in 2·asinh √x, which for large counts is a log.
//   - x: a number of insects times [Distribution.CountScale].
//   - counts or periods, of a weight: a prior weighs as much as that many of them.
//   - counts or periods, of a memory: each new one keeps 1 − 1/memory of the past.
//   - deviance: twice a difference in log likelihood, the scale of the AIC.
package params

// Params is the model's constants, grouped by the part that reads them.
type Params struct {
	Count        Count
	Filter       Filter
	Profile      Profile
	MAR          MAR
	Inputs       Inputs
	Center       Center
	Blend        Blend
	Spread       Spread
	Distribution Distribution
	Tails        Tails
	Constant     Constant
	Track        Track
	Weather      Weather
	Region       Region
}

// Default returns the constants that forecastd runs with. A change to one of
// them needs a new version of the model.
func Default() Params {
	return Params{
		Count:        defaultCount,
		Filter:       defaultFilter,
		Profile:      defaultProfile,
		MAR:          defaultMAR,
		Inputs:       defaultInputs,
		Center:       defaultCenter,
		Blend:        defaultBlend,
		Spread:       defaultSpread,
		Distribution: defaultDistribution,
		Tails:        defaultTails,
		Constant:     defaultConstant,
		Track:        defaultTrack,
		Region:       defaultRegion,
		Weather:      defaultWeather,
	}
}

// Track governs the track record. It changes no forecast.
type Track struct {
	// MemoryYears is its memory, in years of counted periods. Longer is steadier,
	// and slower to show that forecasts have got worse.
	MemoryYears float64
	// LeastMemory, in periods, keeps that memory useful at steps of months or years.
	LeastMemory float64
	// LeastChecked is the number of checked forecasts from which it is published.
	// Fewer shows it sooner, and noisier.
	LeastChecked float64
	// ClimateWeight, in counts, holds climatology's intervals at their nominal
	// width. Less lets the rival adapt sooner, and more erratically.
	ClimateWeight float64
}

var defaultTrack = Track{
	MemoryYears:   3,
	LeastMemory:   30,
	LeastChecked:  10,
	ClimateWeight: 2,
}
