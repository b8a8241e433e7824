package main

import (
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/testkit/rig"
	"github.com/forecastd/forecastd/models/sim"
	"github.com/forecastd/forecastd/online"
)

// weeksToAlert returns the live week in which a site's alert first fires, from 1, or else 0.
func weeksToAlert(t *testing.T, orchard sim.Orchard, index int, kind string) int {
	cfg := config.Default()
	model, err := online.NewModel(cfg)
	rig.Must(t, err)
	observations, err := online.Observations(cfg, orchard.Records(index))
	rig.Must(t, err)
	site := model.NewSite("demo")
	for week, o := range observations {
		site.Observe(o)
		for _, a := range site.Changes(nil, time.Time{}, time.Time{}) {
			if a.Kind == kind && week >= demoHistoryWeeks {
				return week - demoHistoryWeeks + 1
			}
		}
	}
	return 0
}

// The demo ends today, so its seasons fall differently on each day that it is run.
func TestDemoRaisesBothAlertsAtAnyTimeOfYear(t *testing.T) {
	for week := range 53 {
		today := time.Date(2026, 1, 1+7*week, 0, 0, 0, 0, time.UTC)
		orchard, _ := demoOrchard(today)
		for index, kind := range []string{alerts.Stability, alerts.Coherence} {
			if weeks := weeksToAlert(t, orchard, index, kind); weeks < 2 || weeks > demoLiveWeeks-10 {
				t.Errorf("run on %s, the %s alert comes in week %d", today.Format(time.DateOnly), kind, weeks)
			}
		}
	}
}
