package ledger

import (
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// Rules are the settings that say how entries become observations.
type Rules struct {
	Calendar   ingest.Calendar
	absentZero bool
	controls   []string
	leads      int
}

// NewRules returns the rules of a configuration.
func NewRules(cfg config.Config) (*Rules, error) {
	cal, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	return &Rules{Calendar: cal, absentZero: cfg.Absent == "zero", controls: cfg.Controls, leads: cfg.Leads}, nil
}
