package demo

import (
	"time"

	"github.com/forecastd/forecastd/models/sim"
)

// The story: some orchards have years of history, and then live weeks in which
// the first loses its stability and the second's species fall into step.
const (
	orchards     = 4
	historyWeeks = 8 * 52
	liveWeeks    = 60
	// shownSpecies is the one whose forecasts are printed each week, and which
	// has defaultThreshold unless the user gives thresholds.
	shownSpecies     = "Cydia pomonella"
	defaultThreshold = 25

	secondsPerDay = 24 * 60 * 60
)

// story returns the network, and the seconds by which to move its records so that
// they end this week. It is always simulated up to this time of one fixed year,
// so there are 53 stories, and a test sees that each has both alerts.
func story(today time.Time) (network sim.Orchard, shiftSeconds int64) {
	const fixedYear = 2026
	today = today.UTC()
	end := today.AddDate(fixedYear-today.Year(), 0, 0)
	network = sim.Orchard{Seed: 6, Periods: historyWeeks + liveWeeks, End: end, ChangeAt: historyWeeks}
	weeks := weekNumber(today) - weekNumber(end)
	return network, weeks * 7 * secondsPerDay
}

// weekNumber counts weeks from Monday to Sunday. 1970 began three days into one.
func weekNumber(t time.Time) int64 { return (t.Unix()/secondsPerDay + 3) / 7 }
