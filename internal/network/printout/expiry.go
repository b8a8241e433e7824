package printout

import (
	"fmt"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/online"
)

// Expiry says in a sentence that a forecast has run out or that the site's season
// is over. It returns "" while the forecast still speaks of the present.
func Expiry(f *online.Forecast, cal ingest.Calendar, now time.Time) string {
	origin, err := time.Parse(time.DateOnly, f.Origin)
	if err != nil || len(f.Forecasts) == 0 {
		return ""
	}
	originPeriod := cal.Period(ingest.LocalTime(origin))
	present := cal.Period(ingest.Instant(now)) - originPeriod
	leads := f.Forecasts[len(f.Forecasts)-1].Lead
	lastDay := cal.Start(originPeriod+leads+1).AddDate(0, 0, -1).Format(time.DateOnly)
	over := outOfSeason(f, min(present, leads))
	// A young site's unseen months are out of season too, so this is never certain.
	const ended = "The season is over, or counting has stopped"
	switch {
	case present > leads && over:
		return fmt.Sprintf("%s, and the forecast has run out: it ended on %s, and the last count was in the period of %s.", ended, lastDay, f.Origin)
	case present > leads:
		return fmt.Sprintf("The forecast has run out: it ended on %s, and the last count was in the period of %s.", lastDay, f.Origin)
	case over:
		return fmt.Sprintf("%s: the last count was in the period of %s, and none was ever made at this time of year.", ended, f.Origin)
	}
	return ""
}

// outOfSeason reports whether a forecast has a lead, and no species is in season at it.
func outOfSeason(f *online.Forecast, lead int) bool {
	for _, p := range f.Forecasts {
		if p.Lead == lead && !p.OutOfSeason() {
			return false
		}
	}
	return lead >= 1
}
