package online

import (
	"github.com/forecastd/forecastd/alerts"
)

// Forecast is the message published for a site. All its rates are counts per
// unit of effort, and its dates are the first days of periods, as 2006-01-02.
type Forecast struct {
	Schema int `json:"schema"`
	// ID is derived from the rest of the message.
	ID   string `json:"id"`
	Site string `json:"site"`
	// Name is the site's display name, where it differs from its id.
	Name string `json:"name,omitempty"`
	// Origin is the latest period with a count.
	Origin string `json:"origin"`
	Step   string `json:"step"`
	// Unit is that of the rates: [alerts.PerTrapDay] or [alerts.PerVisit].
	Unit  string `json:"unit,omitempty"`
	Model Fit    `json:"model"`
	// Forecasts is sorted by species, then by lead.
	Forecasts []Prediction `json:"forecasts"`
	// Observed is sorted by species.
	Observed  []Observed `json:"observed"`
	Record    *Record    `json:"record,omitempty"`
	Stability *Stability `json:"stability,omitempty"`
	Coherence *Coherence `json:"coherence,omitempty"`
}

// Fit describes the model behind a forecast.
type Fit struct {
	// Kind is "mar", or "level" while there is too little data to fit one.
	Kind string `json:"kind"`
	// Order is the autoregressive order, or 0 where Kind is not "mar".
	Order int `json:"order"`
	// Periods is the number of periods with a count so far.
	Periods int `json:"periods"`
}

// Prediction is the forecast of one species' rate in one period.
type Prediction struct {
	Species   string     `json:"species"`
	Lead      int        `json:"lead"`
	Start     string     `json:"start"`
	Median    float64    `json:"median"`
	Mean      float64    `json:"mean"`
	Intervals []Interval `json:"intervals"`
	// Exceedance is the probability of passing the action threshold, if there is one.
	Exceedance *float64 `json:"exceedance,omitempty"`
	// Threshold is set where the period's differs from that in [Observed].
	Threshold *float64 `json:"threshold,omitempty"`
	// InSeason is false, and otherwise nil, for a time of year at which the species
	// has never been counted at the site or in its region. Periods within four weeks
	// of the origin, and the first two, are never so marked.
	InSeason *bool `json:"in_season,omitempty"`
}

// OutOfSeason reports whether the prediction is a guess at a time of year that
// has never been counted. Nothing should be warned of from it.
func (p Prediction) OutOfSeason() bool { return p.InSeason != nil && !*p.InSeason }

// Interval is a central prediction interval.
type Interval struct {
	Level float64 `json:"level"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// Observed is a species' latest count.
type Observed struct {
	Species string  `json:"species"`
	Start   string  `json:"start"`
	Rate    float64 `json:"rate"`
	// Threshold is the lowest that holds in the first period forecast.
	Threshold *float64 `json:"threshold,omitempty"`
	// Unit is set where the species' rates are not in the message's unit.
	Unit string `json:"unit,omitempty"`
	// Shown is the unit of the species' threshold, where that was given with one.
	Shown *alerts.Unit `json:"shown,omitempty"`
}

// Record is how a site's forecasts have fared, over all its species and with
// more weight on recent years. Each count checks the latest forecast before it,
// unless that was more than 8 periods old.
type Record struct {
	// Forecasts is the number of forecasts checked against a count.
	Forecasts int `json:"forecasts"`
	// Coverage has an element for each interval.
	Coverage []Coverage `json:"coverage"`
	// Skill is one minus the ratio of the forecasts' weighted interval score to
	// that of climatology, the usual rates for the time of year: 0 is no better
	// and 1 is perfect.
	Skill *float64 `json:"skill,omitempty"`
}

// Coverage is the share of counts that fell within the interval of a level.
type Coverage struct {
	Level   float64 `json:"level"`
	Covered float64 `json:"covered"`
}

// Stability holds the measures of Ives et al. (2003) for the order-1 fit.
type Stability struct {
	SpectralRadius   float64 `json:"spectral_radius"`
	InteractionShare float64 `json:"interaction_share"`
	Reactivity       float64 `json:"reactivity"`
	// SpectralRadiusInterval is the radius's 95% confidence interval.
	SpectralRadiusInterval Interval `json:"spectral_radius_interval,omitzero"`
}

// Coherence is Getz's correlative coherence of the species' seasonal anomalies.
type Coherence struct {
	R       float64 `json:"r"`
	Entropy float64 `json:"entropy"`
}
