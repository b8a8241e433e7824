package web

import (
	"fmt"
	"math"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/online"
)

// siteRow is a line of the overview.
type siteRow struct {
	Site   string `json:"site"`
	Name   string `json:"name"`
	Origin string `json:"origin"`
	// Dormant says that other sites have been counted since this one's forecast ran out.
	Dormant bool `json:"dormant"`
	// Expired is [runOut] or [seasonOver] if the forecast says nothing of the present.
	Expired string `json:"expired,omitempty"`
	// Firing lists the kinds of alert that are firing.
	Firing       []string `json:"firing"`
	SpeciesCount int      `json:"species_count"`
	Species      string   `json:"species"`
	Last         lastRate `json:"last,omitzero"`
	// Unit is that of the rates, and Shown the one in which people are told of them.
	Unit    string      `json:"unit"`
	Shown   alerts.Unit `json:"shown"`
	Next    nextRate    `json:"next"`
	Outlook heading     `json:"outlook"`
	Risk    *risk       `json:"risk,omitempty"`

	// Horizon is the last period forecast, and Coming the greatest risk that is not past.
	Horizon string `json:"-"`
	Coming  *risk  `json:"-"`
	// Event is what comes next, where the forecast has expired.
	Event      *nextEvent `json:"-"`
	SparkStart int        `json:"-"`
	SparkPath  string     `json:"-"`
}

type lastRate struct {
	Start string  `json:"start"`
	Rate  float64 `json:"rate"`
}

type nextRate struct {
	Start    string          `json:"start"`
	Median   float64         `json:"median"`
	Interval online.Interval `json:"interval"`
}

type heading struct {
	Trend  string  `json:"trend"`
	Start  string  `json:"start"`
	Median float64 `json:"median"`
}

type risk struct {
	Start string `json:"start"`
	// Threshold is nil if the message was cut to fit.
	Threshold  *float64 `json:"threshold,omitempty"`
	Exceedance float64  `json:"exceedance"`
}

func (s *summary) row() siteRow {
	row := siteRow{
		Site: s.id, Name: s.name, Origin: s.origin.Value(), Firing: []string{},
		SpeciesCount: len(s.latest), Species: s.species.Value(),
		Unit: s.latest[0].rateUnit.Value(), Shown: s.latest[0].unit.Value(), Horizon: s.horizon.Value(),
		Next:    nextRate{s.next.Value(), s.median, s.interval},
		Outlook: heading{trend(s.rate, s.extreme), s.turning.Value(), s.extreme},
	}
	if s.counted.Value() != "" {
		row.Last = lastRate{s.counted.Value(), s.rate}
	}
	if s.chance >= 0 {
		row.Risk = &risk{s.riskiest.Value(), s.threshold, s.chance}
	}
	return row
}

// Why a forecast says nothing of the present.
const (
	runOut     = "run out"
	seasonOver = "season over"
)

// expiry returns why the forecast says nothing of the period at a lead, or "".
func (s *summary) expiry(lead int) string {
	trapped := s.trapped.Value()
	switch {
	case lead > len(trapped):
		return runOut
	case lead >= 1 && trapped[lead-1] == '0':
		return seasonOver
	default:
		return ""
	}
}

// riskiestFrom returns the lead, from a given one on, at which the leading species
// is likeliest to pass its threshold, or 0.
func (s *summary) riskiestFrom(first int) (riskiest int) {
	risks := s.latest[0].risks
	for lead := max(first, 1); lead <= len(risks); lead++ {
		if chance := risks[lead-1].chance; chance >= 0 && (riskiest == 0 || chance > risks[riskiest-1].chance) {
			riskiest = lead
		}
	}
	return riskiest
}

// sparkline returns a path in a box of 64 by 26, and the height at which it starts.
func (s *summary) sparkline() (path string, start int) {
	// The line keeps a margin of 3 on every side.
	y := func(height uint8) float64 { return 23 - 20*float64(height)/255 }
	path = "M"
	for i, height := range s.spark[:s.sparkPoints] {
		path += fmt.Sprintf(" %d %.1f", 3+58*i/max(int(s.sparkPoints)-1, 1), y(height))
	}
	return path, int(math.Round(y(s.spark[0])))
}
