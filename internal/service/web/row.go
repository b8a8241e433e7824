package web

import (
	"fmt"
	"math"

	"github.com/forecastd/forecastd/online"
)

// siteRow is a line of the overview.
type siteRow struct {
	Site   string `json:"site"`
	Name   string `json:"name"`
	Origin string `json:"origin"`
	// Dormant says that other sites have been counted since this one's forecast ran out.
	Dormant bool `json:"dormant"`
	// Firing lists the kinds of alert that are firing.
	Firing       []string `json:"firing"`
	SpeciesCount int      `json:"species_count"`
	Species      string   `json:"species"`
	Last         lastRate `json:"last"`
	Next         nextRate `json:"next"`
	Outlook      outlook  `json:"outlook"`
	Risk         *risk    `json:"risk,omitempty"`

	SparkStart int    `json:"-"`
	SparkPath  string `json:"-"`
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

type outlook struct {
	Trend  string  `json:"trend"`
	Start  string  `json:"start"`
	Median float64 `json:"median"`
}

type risk struct {
	Start      string  `json:"start"`
	Threshold  float64 `json:"threshold"`
	Exceedance float64 `json:"exceedance"`
}

func (s *summary) row() siteRow {
	row := siteRow{
		Site: s.id, Name: s.name, Origin: s.origin.Value(), Firing: []string{},
		SpeciesCount: int(s.speciesCount), Species: s.species.Value(),
		Last:    lastRate{s.counted.Value(), s.rate},
		Next:    nextRate{s.next.Value(), s.median, s.interval},
		Outlook: outlook{trend(s.rate, s.extreme), s.turning.Value(), s.extreme},
	}
	if s.chance >= 0 {
		row.Risk = &risk{s.riskiest.Value(), s.threshold, s.chance}
	}
	return row
}

// sparkline returns a path in a box of 64 by 26, and the height at which it starts.
func (s *summary) sparkline() (path string, start int) {
	// The line keeps a margin of 3 on every side.
	y := func(height uint8) float64 { return 23 - 20*float64(height)/255 }
	path = "M"
	for i, height := range s.spark[:s.sparkPoints] {
		path += fmt.Sprintf(" %d %.1f", 3+58*i/int(s.sparkPoints-1), y(height))
	}
	return path, int(math.Round(y(s.spark[0])))
}
