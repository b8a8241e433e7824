package alerts

import (
	"math"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// Rules are a network's alert rules. They are immutable and safe for concurrent use.
type Rules struct {
	cfg      config.Alerts
	step     config.Step
	calendar ingest.Calendar
	// retention is the share of the recent covariances that outlasts a counted
	// period: 2^(−1/half-life).
	retention float64
}

// NewRules returns the rules of valid settings, whose calendar is given.
func NewRules(cfg config.Config, calendar ingest.Calendar) *Rules {
	return &Rules{
		cfg:       cfg.Alerts,
		step:      cfg.Step,
		calendar:  calendar,
		retention: math.Exp2(-1 / float64(cfg.Alerts.HalfLife)),
	}
}

// period returns the period that contains a moment.
func (r *Rules) period(t time.Time) int { return r.calendar.Period(ingest.Instant(t)) }

// start returns the moment at which a period begins in the network's zone.
func (r *Rules) start(period int) time.Time {
	return r.calendar.Resolve(ingest.LocalTime(r.calendar.Start(period)))
}

// date returns a period's first day, as messages write it.
func (r *Rules) date(period int) string { return r.calendar.Start(period).Format(time.DateOnly) }
