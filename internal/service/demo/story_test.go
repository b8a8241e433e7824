package demo

import (
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/testkit/rig"
	"github.com/forecastd/forecastd/models/sim"
)

// weeksToAlert returns the live week in which a site's alert first fires, from 1, or else 0.
func weeksToAlert(t *testing.T, orchard sim.Orchard, index int, kind string) int {
	network, err := replay.NewNetwork(config.Default())
	rig.Must(t, err)
	site, err := network.Start(sheet.Site{ID: "demo", Records: orchard.Records(index)})
	rig.Must(t, err)
	week, firstFired := -historyWeeks, 0
	rig.Must(t, site.Play(t.Context(), replay.Hooks{After: func(ingest.Observation) error {
		week++
		for _, a := range site.State.Changes(nil, time.Time{}, time.Time{}) {
			if a.Kind == kind && week > 0 && firstFired == 0 {
				firstFired = week
			}
		}
		return nil
	}}))
	return firstFired
}

// The demo ends today, so its seasons fall differently on each day that it is run.
func TestDemoRaisesBothAlertsAtAnyTimeOfYear(t *testing.T) {
	for week := range 53 {
		today := time.Date(2026, 1, 1+7*week, 0, 0, 0, 0, time.UTC)
		orchard, _ := story(today)
		for index, kind := range []string{alerts.Stability, alerts.Coherence} {
			if weeks := weeksToAlert(t, orchard, index, kind); weeks < 2 || weeks > liveWeeks-10 {
				t.Errorf("run on %s, the %s alert comes in week %d", today.Format(time.DateOnly), kind, weeks)
			}
		}
	}
}
