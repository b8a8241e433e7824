package alerts_test

import (
	"fmt"
	"log"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// A threshold alert fires once when the chance of passing the threshold is high,
// and resolves once after that chance has been low for two periods.
func Example() {
	cfg := config.Default()
	cfg.Alerts.Threshold.Within = 1
	calendar, err := ingest.NewCalendar(cfg)
	if err != nil {
		log.Fatal(err)
	}
	rules := alerts.NewRules(cfg, calendar)

	var (
		state  alerts.State
		firing []alerts.Alert
	)
	first := calendar.Period(ingest.Date(2026, time.June, 1))
	for week, chance := range []float64{0.2, 0.7, 0.8, 0.3, 0.1} {
		state.Observe(rules, first+week, []alerts.Reading{{
			Catch:       ingest.Catch{Species: "Codling moth", Count: 21, Effort: 7},
			Threshold:   5,
			Exceedances: []float64{chance},
		}})
		// With no clock given, only the counts decide.
		for _, alert := range state.Changes(rules, "north", firing, time.Time{}, time.Time{}) {
			fmt.Printf("%s: %s\n", alert.State, alert.Summary)
			firing = nil // This site has only the one alert.
			if alert.State == alerts.Firing {
				firing = append(firing, alert)
			}
		}
	}
	// Output:
	// firing: 70% chance that Codling moth passes its threshold of 5 in the week of 15 June 2026
	// resolved: The chance that Codling moth passes its threshold of 5 in the week of 6 July 2026 is down to 10%
}
