// Package outlook says what to expect at a site from a given day on: the coming
// periods' catches, and the dates of the season's events. It is a pure function
// of the site's fold, its past counts, its station's weather and that day.
// docs/outlook.md describes the message and the method.
package outlook

import (
	"context"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/online"
)

// Today returns the date of a moment in the network's zone, as midnight UTC.
func Today(calendar ingest.Calendar, now time.Time) time.Time {
	year, month, day := calendar.Resolve(ingest.Instant(now)).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// Until returns a site without its records from after the date asOf.
func Until(calendar ingest.Calendar, site sheet.Site, asOf time.Time) sheet.Site {
	site.Records = slices.DeleteFunc(slices.Clone(site.Records), func(r ingest.Record) bool {
		return Today(calendar, calendar.Resolve(r.Time)).After(asOf)
	})
	return site
}

// Replay folds a site's counts through the date asOf, and returns its outlook.
func Replay(ctx context.Context, network *replay.Network, site sheet.Site, asOf time.Time) (*Outlook, error) {
	folded, err := network.Fold(ctx, Until(network.Calendar, site, asOf))
	if err != nil {
		return nil, err
	}
	return Of(network, folded, asOf), nil
}

// Of returns the outlook of a site whose periods have all been played, as of a
// date at midnight UTC. It is nil if there is nothing to go by.
func Of(network *replay.Network, site *replay.Site, asOf time.Time) *Outlook {
	if len(site.Periods) == 0 {
		return nil
	}
	origin := site.Periods[len(site.Periods)-1].Period
	present := network.Calendar.Period(ingest.LocalTime(asOf))
	o := &Outlook{
		Schema:     1,
		Site:       site.ID,
		AsOf:       asOf.Format(time.DateOnly),
		Origin:     network.Calendar.Start(origin).Format(time.DateOnly),
		Step:       network.Config.Step.String(),
		Forecasts:  append([]online.Prediction{}, site.State.Predictions(max(present-origin, 1), network.Config.Leads)...),
		Events:     []Event{},
		DegreeDays: []DegreeDays{},
	}
	if site.Name != site.ID {
		o.Name = site.Name
	}
	o.seal()
	return o
}
