package params

// Spread governs a forecast's scale: its mean absolute error, stabilized.
// Throughout, wider covers more and says less.
type Spread struct {
	// LogNominal is the logarithm of the scale before anything else is known. More
	// widens a new site's intervals.
	LogNominal float64
	// VariancePower is the power of the filter's variance in the scale. More widens
	// far leads and seasons seldom counted.
	VariancePower float64
	// YoungScale is added to LogNominal at a series' first count. More widens the
	// first season.
	YoungScale float64
	// YoungPower is added to VariancePower at a series' first count. More widens that
	// season's far leads.
	YoungPower float64
	// YoungYears is the age at which both have halved. Longer stays cautious for
	// longer.
	YoungYears float64
	// SparsePower is the power of x/(1 + x) in the scale. More narrows forecasts of
	// next to nothing.
	SparsePower float64
	// SparseFloor, in x, is where that narrowing stops. Less is surer of an empty
	// season, and more surprised by its end.
	SparseFloor float64
	// AbundantPower is the power of 1 + x in the scale. Further below 0 narrows
	// forecasts of large catches.
	AbundantPower float64
	// TurnScale is added to the log scale for each log that the season rises or falls
	// before the forecast's period. More allows for a flight that comes early or late.
	TurnScale float64
	// SeasonInHeight is the share of the season left out of a forecast's height, on
	// which the size of errors is regressed. At 1 height is the anomaly alone.
	SeasonInHeight float64
	// Memory, in counts, is that of the errors at each lead. Longer is steadier, and
	// slower to adapt.
	Memory float64
	// RecentMemory, in counts, is that of the recent errors. Shorter widens sooner
	// after a miss, and forgets it sooner.
	RecentMemory float64
	// NominalWeight, in counts, holds the scale of all leads at the nominal one. Less
	// learns a species' own sooner, from fewer errors.
	NominalWeight float64
	// PooledWeight, in counts, holds one lead's scale at that of all. Less lets leads
	// differ sooner.
	PooledWeight float64
	// RecentWeight, in counts, holds the recent errors at those of all leads. Less
	// makes widths swing more.
	RecentWeight float64
	// TiltWeight, in counts, holds the effect of height at none. Less learns it
	// sooner, and noisier.
	TiltWeight float64
	// Margin multiplies the scale, for the error in the learned scale itself.
	Margin float64
	// SparseMargin is taken from Margin for a rare catch, whose errors are learned
	// mostly when something is caught. More narrows sparse forecasts.
	SparseMargin float64
	// MaxError, in nominal scales, is the most that one error counts for. Less limits
	// the harm of a typing error, and understates erratic species.
	MaxError float64
	// QuietCount, in x, is the catch, seen or expected, at which an error has half its
	// weight. Less lets easy zeros narrow the intervals.
	QuietCount float64
	// LeastError, in insects, is the least scale of whole counts that have varied.
	// Less is sharper, and misses a change by one.
	LeastError float64
}

var defaultSpread = Spread{
	LogNominal:     0.45,
	VariancePower:  0.2,
	YoungScale:     0.25,
	YoungPower:     0.55,
	YoungYears:     0.5,
	SparsePower:    0.17,
	SparseFloor:    0.025,
	AbundantPower:  -0.1,
	TurnScale:      0.09,
	SeasonInHeight: 0.65,
	Memory:         250,
	RecentMemory:   5,
	NominalWeight:  10,
	PooledWeight:   20,
	RecentWeight:   5,
	TiltWeight:     13,
	Margin:         1.05,
	SparseMargin:   0.15,
	MaxError:       6,
	QuietCount:     0.2,
	LeastError:     0.35,
}

// Distribution governs the shape of a forecast, given its center and scale.
type Distribution struct {
	// CountScale turns a number of insects into x. More treats smaller counts as
	// logarithms rather than square roots.
	CountScale float64
	// SparseShift, in scales, is how far a rare catch's median lies below its
	// expectation. More forecasts zero more often.
	SparseShift float64
	// Skew widens the lower side and narrows the upper, by this share for each unit of
	// scale. More expects collapses rather than surges.
	Skew float64
	// MaxSkewed, stabilized, is the scale beyond which Skew and KneeBend grow no more.
	// More lets the vaguest forecasts lean further.
	MaxSkewed float64
	// CountingVariance, over 1 + x, is the squared scale of counting noise alone. More
	// puts more of the error down to it.
	CountingVariance float64
	// CountingSkew is the skew for each unit of that noise's scale. More lets steady
	// counts fall further than they rise.
	CountingSkew float64
	// KneeMargin, stabilized, is how far below the species' record the upper side
	// starts to narrow. More narrows it sooner.
	KneeMargin float64
	// KneeBend is the share by which it narrows there, for each unit of scale. More is
	// sharper, and misses more new records.
	KneeBend float64
	// Headroom, stabilized, is how far above the record the upper side turns
	// logarithmic; 1.5 is about five times. More covers a surge, and may project it to
	// millions.
	Headroom float64
	// RareCount, in x, is the expected catch at which the mean rests half on that
	// catch and half on the quantiles. More trusts the tail's shape less.
	RareCount float64
	// MeanOverRecord, stabilized, is the most above the record that a rate counts for
	// in the mean. More lets the far tail raise the mean.
	MeanOverRecord float64
	// MeanCaution, times the squared scale, is taken from that: a vague forecast's tail
	// is the least to be believed. More lowers the means of erratic species.
	MeanCaution float64
	// MeanOverMedian, stabilized, is the most above the median, where that is higher;
	// 0.9 is 2.5 times. More raises the mean during a surge.
	MeanOverMedian float64
	// LeastRise, in logs, is the rise of a record that is taken for chance. Less
	// expects further records after smaller rises.
	LeastRise float64
	// RiseGain is the multiple of a larger rise by which the record is expected to be
	// passed again. More covers a first flight, with far higher bounds.
	RiseGain float64
	// RiseKeep is the share of that allowance left after each count. More stays wide
	// for longer.
	RiseKeep float64
	// LikelyRecord, stabilized, is where that allowance ends; 7.5 is some 600 insects.
	// More extends it to species already abundant.
	LikelyRecord float64
}

var defaultDistribution = Distribution{
	CountScale:       0.75,
	SparseShift:      0.3,
	Skew:             0.12,
	MaxSkewed:        1.5,
	CountingVariance: 0.5,
	CountingSkew:     0.15,
	KneeMargin:       0.7,
	KneeBend:         0.18,
	Headroom:         1.5,
	RareCount:        0.5,
	MeanOverRecord:   0.2,
	MeanCaution:      0.62,
	MeanOverMedian:   0.9,
	LeastRise:        0.3,
	RiseGain:         3,
	RiseKeep:         0.85,
	LikelyRecord:     7.5,
}

// Tails governs how each tail, between the 80% and 95% bounds, learns its slope,
// which starts at 1.
type Tails struct {
	// MissShare is the share of counts that should fall beyond a 95% bound. It is
	// under 0.025 as tails learn at the nearest lead, where surprises are fewest.
	MissShare float64
	// Step is what a miss adds to the slope. More adapts sooner, and wanders more.
	Step float64
	// LeastSlope is the furthest that a tail draws in. Less suits bounded noise, and
	// risks the first spike.
	LeastSlope float64
	// MostSlope is the furthest that it stretches. More covers spikes, with wider
	// bounds between them.
	MostSlope float64
	// ShiftStep, in scales, is the pace at which a rare catch's median finds its place.
	// More adapts sooner, and wanders more.
	ShiftStep float64
}

var defaultTails = Tails{
	MissShare:  0.022,
	Step:       0.08,
	LeastSlope: 0.4,
	MostSlope:  1.6,
	ShiftStep:  0.015,
}

// Constant governs a rate that has never changed, which is forecast as itself ever
// more surely.
type Constant struct {
	// ZeroRun, in counts, is the run of zeros that halves the scale. It is long as
	// every season opens with some; shorter is more surprised by the first catch.
	ZeroRun float64
	// PositiveRun, in counts, is the run of another rate that does so. Shorter is sure
	// sooner.
	PositiveRun float64
}

var defaultConstant = Constant{
	ZeroRun:     40,
	PositiveRun: 5,
}
