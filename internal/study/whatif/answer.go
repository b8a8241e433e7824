package whatif

import (
	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/models/control"
	"github.com/forecastd/forecastd/online"
)

// caveat goes with every answer.
const caveat = "Effects are estimated from observed data, not from an experiment. " +
	"Whatever else changed along with an input, unrecorded, is counted as its effect."

// Answer is what whatif prints for a site. Dates are the first days of periods.
type Answer struct {
	Site   string `json:"site"`
	Name   string `json:"name,omitempty"`
	Origin string `json:"origin"`
	Step   string `json:"step"`
	// Unit is that of the rates, as in a forecast.
	Unit string `json:"unit,omitempty"`

	Effects   []Effect     `json:"effects"`
	Search    *Search      `json:"search,omitempty"`
	Plan      []Setting    `json:"plan,omitempty"`
	Forecasts []Comparison `json:"forecasts,omitempty"`
	Rule      *Rule        `json:"rule,omitempty"`

	Warnings []string `json:"warnings,omitempty"`
	Caveat   string   `json:"caveat"`

	// unitOf gives the unit in which people are told of a species' rates.
	unitOf func(species string) alerts.Unit
}

// Effect is what one unit of an input, in one period, adds to a species'
// ln(1 + rate) at each lead after it.
type Effect struct {
	Input   string    `json:"input"`
	Species string    `json:"species"`
	Shift   []float64 `json:"shift"`
	StdErr  []float64 `json:"std_err"`
}

// Search tells how a plan was chosen.
type Search struct {
	Goal    string `json:"goal"`
	Species string `json:"species"`
	// Rate is the target of "hold" or the threshold of "under": the first, if it
	// varies with the time of year.
	Rate        *float64 `json:"rate,omitempty"`
	Probability float64  `json:"probability,omitempty"`
	// Missed lists the periods in which "hold" or "under" falls short.
	Missed []string `json:"missed,omitempty"`
	Cost   float64  `json:"cost"`

	// varies says that the threshold is not Rate in every period.
	varies bool
}

// Setting is an input's value in one period, under the plan and without it.
type Setting struct {
	Input   string  `json:"input"`
	Start   string  `json:"start"`
	Value   float64 `json:"value"`
	Without float64 `json:"without"`
}

// Comparison is a species' forecast for one period, without the plan and with it.
type Comparison struct {
	Species string  `json:"species"`
	Lead    int     `json:"lead"`
	Start   string  `json:"start"`
	Without Outlook `json:"without"`
	With    Outlook `json:"with"`
	// Shift is what the plan adds to ln(1 + rate).
	Shift  float64 `json:"shift"`
	StdErr float64 `json:"std_err"`
}

// Outlook is a forecast of a rate.
type Outlook struct {
	Median     float64           `json:"median"`
	Intervals  []online.Interval `json:"intervals"`
	Exceedance *float64          `json:"exceedance,omitempty"`
}

// Rule is the minimum-variance rule with what it is for.
type Rule struct {
	Species string  `json:"species"`
	Control string  `json:"control"`
	Least   float64 `json:"least"`
	Most    float64 `json:"most"`
	// Start is the period of the rule's next dose.
	Start string `json:"start"`
	*control.Rule
}

// peak returns the index of the lead at which the effect is largest.
func (e Effect) peak() (at int) {
	for l, shift := range e.Shift {
		if shift*shift > e.Shift[at]*e.Shift[at] {
			at = l
		}
	}
	return at
}

// interval returns the 95% interval of the effect at its peak.
func (e Effect) interval() (lower, upper float64) {
	at := e.peak()
	reach := normalScore(0.975) * e.StdErr[at]
	return e.Shift[at] - reach, e.Shift[at] + reach
}

// excludesZero reports whether the effect can be told from none.
func (e Effect) excludesZero() bool {
	lower, upper := e.interval()
	return lower > 0 || upper < 0
}
