package outlook

import (
	"context"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

// Site is all that an outlook depends on, but for the date.
type Site struct {
	ID, Name string
	// State is the fold of Periods, which are oldest first.
	State   *online.Site
	Periods []ingest.Observation
	// Visits is needed only of the species whose degree-days start at a catch.
	Visits Visits
	// Station and Latitude are nil where there is none.
	Station  *weather.Station
	Latitude *float64
	Pests    degreedays.Pests
}

// NewSite returns the site of a replay whose periods have all been played.
func NewSite(network *replay.Network, replayed *replay.Site) *Site {
	return &Site{
		ID:       replayed.ID,
		Name:     replayed.Name,
		State:    replayed.State,
		Periods:  replayed.Periods,
		Visits:   NewVisits(network, replayed.Records),
		Station:  network.Station(replayed.ID),
		Latitude: network.Registry.Site(replayed.ID).Latitude,
		Pests:    network.Pests,
	}
}

// Of returns the outlook of a site whose periods have all been played, as of a
// date at midnight UTC. It is nil if there is nothing to go by.
func Of(network *replay.Network, site *replay.Site, asOf time.Time) *Outlook {
	return NewSite(network, site).Outlook(weather.DateOf(asOf))
}

// Replay folds a site's counts through the date asOf, and returns its outlook.
func Replay(ctx context.Context, network *replay.Network, site sheet.Site, asOf time.Time) (*Outlook, error) {
	folded, err := network.Fold(ctx, Until(network.Calendar, site, asOf))
	if err != nil {
		return nil, err
	}
	return Of(network, folded, asOf), nil
}

// Today returns the date of a moment in the network's zone, as midnight UTC.
func Today(calendar ingest.Calendar, now time.Time) time.Time {
	return dateOf(calendar, ingest.Instant(now)).Time()
}

// Until returns a site without its records from after the date asOf.
func Until(calendar ingest.Calendar, site sheet.Site, asOf time.Time) sheet.Site {
	last := weather.DateOf(asOf)
	site.Records = slices.DeleteFunc(slices.Clone(site.Records), func(r ingest.Record) bool {
		return dateOf(calendar, r.Time) > last
	})
	return site
}

func dateOf(calendar ingest.Calendar, t ingest.Time) weather.Date {
	return weather.DateOf(calendar.Resolve(t))
}

func (s *Site) state() *model.Site { return (*model.Site)(s.State).AtOrigin() }

func (s *Site) calendar() *ingest.Calendar { return s.state().Model().Calendar() }

// periodOf returns the period that holds a date, and firstDay the reverse.
func (s *Site) periodOf(date weather.Date) int {
	return s.calendar().Period(ingest.LocalTime(date.Time()))
}

func (s *Site) firstDay(period int) weather.Date {
	const secondsPerDay = 24 * 60 * 60
	return weather.Date(s.calendar().Start(period).Unix() / secondsPerDay) // It starts at midnight UTC.
}

// Southern reports whether the site is known to be south of the equator.
func (s *Site) Southern() bool {
	if s.Latitude != nil {
		return *s.Latitude < 0
	}
	return s.Station != nil && s.Station.Southern()
}
