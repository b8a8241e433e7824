package demo

import (
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// firstFired plays an orchard's first live year, and returns the week, from 1, in
// which each kind of alert first fires.
func firstFired(t *testing.T, s *story, orchard int) map[string]int {
	network, err := replay.NewNetwork(settings(config.Default(), "", Options{}))
	rig.Must(t, err)
	network.Weather = weather.NewStations(weather.NewStation(station, s.days))
	weeks := s.liveWeeks()
	site, err := network.Fold(t.Context(), sheet.Site{ID: "demo", Records: s.records(orchard, s.days[0].Date, weeks[0])})
	rig.Must(t, err)
	live, err := network.Periods(sheet.Site{ID: "demo", Records: s.records(orchard, weeks[0], s.today)})
	rig.Must(t, err)
	fired := map[string]int{}
	for week, monday := range weeks[:(trapsIn-springDay)/7] {
		if s.visits[orchard][monday] != nil {
			site.State.Observe(live[0])
			site.Periods, live = append(site.Periods, live[0]), live[1:]
		}
		then := outlook.NewSite(network, site)
		then.Station = then.Station.Through(monday - 1)
		all := append(then.SeasonAlerts(then.Watched(monday), monday, nil), outlook.ThresholdAlerts(site.State, monday, nil)...)
		if s.visits[orchard][monday] != nil {
			all = append(all, site.State.Changes(nil, time.Time{}, time.Time{})...)
		}
		for _, a := range all {
			if a.State == alerts.Firing && fired[a.Kind] == 0 {
				fired[a.Kind] = week + 1
			}
		}
	}
	return fired
}

// The story is moved by half years to end today, and falls a little differently
// on the calendar each time.
func TestTheStoryHoldsWheneverItIsRun(t *testing.T) {
	const firstCount = (lateTrapsOut-springDay)/7 + 1
	for today := weather.NewDate(2026, 1, 1); today.Year() < 2034; today += 170 {
		s := newStory(today)
		weeks := s.liveWeeks()
		if last := weeks[len(weeks)-1]; today-last > 7 {
			t.Errorf("run on %s, it ends on %s", today, last)
		}
		first, second := firstFired(t, s, 0), firstFired(t, s, 1)
		if week := first[alerts.Season]; week < 2 || week >= firstCount {
			t.Errorf("run on %s, the season alert comes in week %d", today, week)
		}
		if first[alerts.Threshold] == 0 || first[alerts.Stability] <= firstCount || second[alerts.Coherence] <= firstCount {
			t.Errorf("run on %s, the alerts come in weeks %v and %v", today, first, second)
		}
	}
}
