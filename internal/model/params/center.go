package params

// Center governs a forecast's center before the blend corrects it, and its bounds.
type Center struct {
	// SlowReturn is the share of the slow departure from the level that is not
	// believed. More returns to the usual sooner, and lags a lasting change.
	SlowReturn float64
	// SeasonReturn is the share of the seasonal curve that is not believed. More
	// guards against a curve fitted to noise, and flattens true peaks.
	SeasonReturn float64
	// Absorbed is the share of the season's fine shape, or of an early season, that the
	// departures are taken to hold already at the origin. Less counts it twice.
	Absorbed float64
	// MaxRise, in logs, is how far the center may pass the species' record. More
	// follows a first surge, and overshoots its peak.
	MaxRise float64
}

var defaultCenter = Center{
	SlowReturn:   0.15,
	SeasonReturn: 0.035,
	Absorbed:     0.7,
	MaxRise:      1.5,
}

// Blend is the prior of the corrections' weights, and the pace at which they are
// learned. Weights are plain multiples. A larger variance lets a species find its
// own weight sooner, at the price of chasing noise.
type Blend struct {
	// OwnPastWeight is the starting share of the own lags' forecast, against the
	// filter's.
	OwnPastWeight float64
	// OwnPastVariance is the doubt of that share.
	OwnPastVariance float64
	// RecentVariance is the doubt of the recent departure's weight, which starts at 0.
	RecentVariance float64
	// LastNoiseWeight is the starting share of the last white noise that is carried
	// forward.
	LastNoiseWeight float64
	// LastNoiseVariance is the doubt of that share.
	LastNoiseVariance float64
	// OtherPastWeight is the starting share believed of what other species and inputs
	// add.
	OtherPastWeight float64
	// OtherPastVariance is the doubt of that share.
	OtherPastVariance float64
	// ProfileWeight is the starting share believed of the season's fine shape.
	ProfileWeight float64
	// ProfileVariance is the doubt of that share.
	ProfileVariance float64
	// TurnWeight is the starting change in the recent departure's weight, for each log
	// that the season rises. Below 0, high catches before a flight mean an early flight
	// more than a large one.
	TurnWeight float64
	// TurnVariance is the doubt of that change.
	TurnVariance float64
	// BiasVariance, in logs², is the doubt of a constant error, which starts at 0.
	BiasVariance float64
	// Drift is the share of its prior variance that a weight gains with each count.
	// More keeps adapting, and never settles.
	Drift float64
	// ErrorWeight, in counts, holds the errors' size at the filter's. Less lets a
	// steady series learn fast sooner.
	ErrorWeight float64
	// ErrorMemory, in counts, is that of the errors' size. Shorter changes the pace of
	// learning more often.
	ErrorMemory float64
	// Robustness, per squared standard error, is how soon a large error counts by its
	// sign alone, as it does in a score. At 0 the blend is plain least squares, which
	// one outlier can throw.
	Robustness float64
}

var defaultBlend = Blend{
	OwnPastWeight:     0.4,
	OwnPastVariance:   0.06,
	RecentVariance:    0.1,
	LastNoiseWeight:   0.8,
	LastNoiseVariance: 0.3,
	OtherPastWeight:   1,
	OtherPastVariance: 0.05,
	ProfileWeight:     0.2,
	ProfileVariance:   0.1,
	TurnWeight:        -0.1,
	TurnVariance:      0.02,
	BiasVariance:      0.0015,
	Drift:             0.0005,
	ErrorWeight:       4,
	ErrorMemory:       100,
	Robustness:        0.5,
}
