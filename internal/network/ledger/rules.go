package ledger

import (
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// Rules are the settings that say how entries become observations.
type Rules struct {
	Calendar   ingest.Calendar
	absentZero bool
	// elapsed gives a count with no effort the days since its trap's previous visit.
	elapsed  bool
	controls []string
}

// NewRules returns the rules of a configuration.
func NewRules(cfg config.Config) (*Rules, error) {
	cal, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	return &Rules{Calendar: cal, absentZero: cfg.Absent == "zero", elapsed: cfg.DefaultEffort == config.EffortElapsed, controls: cfg.Controls}, nil
}
