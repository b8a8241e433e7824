package params

// MAR governs the autoregression of the anomalies.
type MAR struct {
	// LeastPeriods is the number of counted periods from which the MAR, or an input's
	// lag, is in use. Fewer starts sooner, on noisier covariances.
	LeastPeriods float64
	// Memory, in counted periods, is that of the covariances. Longer is more exact,
	// and slower to follow a change in the dynamics.
	Memory float64
	// PriorFirst is the autocorrelation at lag 1 toward which a series is shrunk. More
	// expects anomalies to persist.
	PriorFirst float64
	// PriorFade is the share of that prior left at each further lag. More expects them
	// to persist for longer.
	PriorFade float64
	// PriorPeriods is the weight of the shrinkage, also between species. More steadies
	// short series, and damps true cycles.
	PriorPeriods float64
	// PriorSizeWeight, in periods, holds the prior at its full size. Less drops it
	// sooner in a series that shows no persistence.
	PriorSizeWeight float64
	// AmplePeriods is the length of an unbroken series that halves the shrinkage. Less
	// frees cycles sooner, and noise with them.
	AmplePeriods float64
	// UnbrokenPower is how sharply gaps and zeros keep the shrinkage: at 8, a series
	// with 90% of its pairs counts as 43% of its length. Less trusts gappy covariances
	// sooner.
	UnbrokenPower float64
	// Misfit is the mean χ² of a series' autocorrelations against the prior that halves
	// the shrinkage again. Less frees a cycle sooner, and a chance pattern too.
	Misfit float64
	// LongLagPairs is the least number of pairs, and LongLagShare their least share of the
	// periods, with which a lag beyond 4 is tried. Less finds long cycles in shorter and
	// gappier series, where covariances disagree.
	LongLagPairs, LongLagShare float64
	// OwnPenalty, a deviance, is the price of one more own lag; 2 is the AIC's. More
	// chooses lower orders.
	OwnPenalty float64
	// CrossPenalty is the multiple of chance that terms between species must explain.
	// More finds fewer interactions, false and true.
	CrossPenalty float64
	// CrossThreshold, a deviance, is what those terms must explain together beyond
	// that. More keeps small communities apart for longer.
	CrossThreshold float64
	// FullCredence is the share of its gain that a row must keep, after those
	// penalties, to replace the own lags outright. Less gives a true leader its full
	// weight sooner.
	FullCredence float64
	// GapRidge is the share added to the variance of a species with no two good counts
	// in a row. More mistakes fewer gaps for interactions, and weakens true ones.
	GapRidge float64
	// LeastInformed, in pairs of counts, admits a species to the measures of stability
	// and coherence. With fewer, its anomalies are mostly the filter's guesses.
	LeastInformed float64
	// MostError is the standard error, of a species' persistence or of a typical
	// correlation, beyond which those measures leave it out. More gives them sooner
	// and at lower counts, and noisier.
	MostError float64
	// FirstYearPersistence is the most that a species may show in its first year and
	// be measured, as its season is still unknown and passes for persistence. More
	// gives the measures sooner, and overstates them.
	FirstYearPersistence float64
}

var defaultMAR = MAR{
	LeastPeriods:         12,
	Memory:               500,
	PriorFirst:           0.5,
	PriorFade:            0.6,
	PriorPeriods:         25,
	PriorSizeWeight:      3,
	AmplePeriods:         80,
	UnbrokenPower:        8,
	Misfit:               4,
	LongLagPairs:         30,
	LongLagShare:         0.6,
	OwnPenalty:           2,
	CrossPenalty:         1.3,
	CrossThreshold:       4,
	FullCredence:         0.6,
	GapRidge:             0.25,
	LeastInformed:        6,
	MostError:            0.3,
	FirstYearPersistence: 0.3,
}

// Inputs governs how covariates and controls enter a species' equation.
type Inputs struct {
	// Threshold, a deviance, is what a lag must explain beyond what the best of the
	// candidates would by chance. More takes fewer inputs, false and true.
	Threshold float64
	// CovariatePrior, in periods, shrinks correlations toward zero at a site with no
	// doses. More is steadier, and understates effects.
	CovariatePrior float64
	// ControlPrior, in periods, does so at a site with doses. It is small because
	// sprays follow high counts: shrinking a species' own lags would hand their effect
	// to the spray.
	ControlPrior float64
	// LeastResidual is the least share of unexplained variance against which a
	// candidate is judged, as covariances over different periods can make it seem
	// tiny. More misses a second strong input.
	LeastResidual float64
	// LeastFresh is the share of a term's variance that the terms before it must
	// leave. Less admits near copies, whose coefficients are unstable.
	LeastFresh float64
	// Disagreement is the most that a term may seem to explain, as a share of what is
	// left; over 1 is possible only through gaps. More admits terms whose covariances
	// disagree.
	Disagreement float64
	// OutlierDeviations, in standard deviations, cuts a covariate's surprise. Less
	// blunts a sensor's error code, and a true extreme too.
	OutlierDeviations float64
}

var defaultInputs = Inputs{
	Threshold:         5,
	CovariatePrior:    8,
	ControlPrior:      1,
	LeastResidual:     0.4,
	LeastFresh:        0.02,
	Disagreement:      1.2,
	OutlierDeviations: 8,
}
