package params

// Count governs how a catch is read as evidence of a rate.
type Count struct {
	// Dispersion is a count's variance over a Poisson's, given its rate. More smooths
	// small counts harder, and follows them later.
	Dispersion float64
	// MaxSurprise, in logs, is the most that one count can move a series. Less limits
	// the harm of a typing error, and slows the answer to a true surge.
	MaxSurprise float64
	// FirstZero, in insects, is what a first count of zero stands for. Less forecasts
	// a lower start, from which the first catch is a longer climb.
	FirstZero float64
	// EffortGain is the share by which the expected effort moves toward the latest.
	// More follows a new trapping plan sooner, and one odd visit too.
	EffortGain float64
}

var defaultCount = Count{
	Dispersion:  0.75,
	MaxSurprise: 10,
	FirstZero:   0.3,
	EffortGain:  0.3,
}

// Filter is the seasonal filter's prior. Its gains depend only on the ratios of
// these variances, so it serves series of any scale; [Spread] learns the scale.
type Filter struct {
	// ConstantVariance, in logs², is the doubt of the first count as the series'
	// level. More forgets that count sooner.
	ConstantVariance float64
	// SlowVariance, in logs², is that of the departure that lasts years. More takes a
	// change for a lasting one, and returns less to the old level.
	SlowVariance float64
	// MediumVariance, in logs², is that of the departure that lasts some periods. More
	// puts a high month down to chance, and learns the season later.
	MediumVariance float64
	// FastVariance, in logs², is that of the departure that lasts a period or two.
	// More follows the latest count, and forgets it as soon.
	FastVariance float64
	// WhiteVariance, in logs², is that of noise which says nothing of the next period.
	// More smooths harder.
	WhiteVariance float64
	// TimingVariance, in radians² of the year, is how far a season runs early or late;
	// 0.005 is about four days. More shifts the curve sooner, also on noise.
	TimingVariance float64
	// SlowYears is the time in which the slow departure falls by a factor of e. Longer
	// trusts a new level for longer.
	SlowYears float64
	// MediumPeriods is that time for the medium departure. Longer carries a high month
	// further ahead.
	MediumPeriods float64
	// FastPeriods is that time for the fast departure. Longer carries the latest count
	// further ahead.
	FastPeriods float64
	// TimingYears is that time for the season's timing. Longer carries an early spring
	// into the autumn.
	TimingYears float64
	// FirstHarmonic, in logs², is the variance of the yearly wave. More learns a
	// strong season sooner, and sees one where there is none.
	FirstHarmonic float64
	// HarmonicPower shrinks harmonic k's variance by k^−HarmonicPower. More gives a
	// smoother curve, which blunts short flights.
	HarmonicPower float64
	// HarmonicFade shrinks it further by e^(−HarmonicFade·(k−1)), which bears on the
	// finest harmonics most.
	HarmonicFade float64
	// SeasonDrift is the share of its prior variance that a harmonic gains in a year.
	// More follows a changing season, and averages fewer years.
	SeasonDrift float64
	// LevelYears is the memory of the level in the seasonal norm. Shorter calls a new
	// abundance usual sooner.
	LevelYears float64
	// LevelPeriods is the least of that memory, for steps of months or years. Shorter
	// lets the level ride a long cycle, which hides the cycle from the MAR.
	LevelPeriods float64
	// LevelFloor, in counts, is added to each count's weight in that level, so that a
	// long run of zeros lowers it. More lets empty winters drag it down.
	LevelFloor float64
}

var defaultFilter = Filter{
	ConstantVariance: 4,
	SlowVariance:     2.5,
	MediumVariance:   0.25,
	FastVariance:     0.45,
	WhiteVariance:    0.1,
	TimingVariance:   0.005,
	SlowYears:        10,
	MediumPeriods:    9,
	FastPeriods:      1.5,
	TimingYears:      0.45,
	FirstHarmonic:    1.7,
	HarmonicPower:    2.4,
	HarmonicFade:     0.2,
	SeasonDrift:      0.01,
	LevelYears:       7,
	LevelPeriods:     100,
	LevelFloor:       0.02,
}

// Profile governs the mean anomaly by time of year.
type Profile struct {
	// Memory, in counts at one time of year, is how long it remembers. Shorter follows
	// flights that move, and averages fewer years.
	Memory float64
	// PriorWeight, in counts, holds it at zero. Less believes a single year sooner.
	PriorWeight float64
}

var defaultProfile = Profile{
	Memory:      20,
	PriorWeight: 1.5,
}
