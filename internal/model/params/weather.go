package params

// Weather is the prior of a species' response to its station's weather. A larger
// variance lets a species find its own response sooner, at the price of chasing noise.
type Weather struct {
	// EarlyDays is the days by which a season is expected to come earlier after seven
	// weeks that were 1 °C warmer than usual.
	EarlyDays float64
	// EarlyVariance, in days², is the doubt of that.
	EarlyVariance float64
	// WarmVariance is the doubt of what such a degree adds to the log rate, which starts at 0.
	WarmVariance float64
	// WetVariance is the doubt of what a month's rain adds, for each √mm a day. It starts at 0.
	WetVariance float64
}

var defaultWeather = Weather{
	EarlyDays:     0.75,
	EarlyVariance: 0.75,
	WarmVariance:  0.002,
	WetVariance:   0.1,
}
