package online

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

func TestOneSwarmIsAnOutbreakAndNothingElse(t *testing.T) {
	m := alertModel(t, nil)
	for seed := range uint64(10) {
		site := m.NewSite("trial")
		var firing, fired []alerts.Alert
		for week, o := range (trial{species: 3, amplitude: 1, steady: 200}).weeks(seed, 200, 0, 0) {
			if week == 160 {
				for i := range o.Catches {
					o.Catches[i].Count *= 15
				}
			}
			site.Observe(o)
			for _, a := range publish(&firing, site.Changes(firing, time.Time{}, time.Time{})) {
				if a.State == alerts.Firing && (week == 160 || a.Kind != alerts.Outbreak) {
					fired = append(fired, a)
				}
			}
		}
		if len(fired) != 3 || slices.ContainsFunc(fired, func(a alerts.Alert) bool { return a.Kind != alerts.Outbreak }) {
			t.Errorf("seed %d: %+v", seed, fired)
		}
	}
}

func TestOddSeriesRaiseNoAlert(t *testing.T) {
	m := alertModel(t, nil)
	for name, counts := range map[string]func(week int) (a, b float64){
		"constant": func(int) (a, b float64) { return 2, 0 },
		"copies":   func(week int) (a, b float64) { return float64(20 + week*week%17), float64(20 + week*week%17) },
		"strays":   func(week int) (a, b float64) { return float64(week % 41 / 40 * 3), float64(week % 29 / 28) },
		"one species gone": func(week int) (a, b float64) {
			return float64(20 + week*week%17), float64(max(0, 1-week/150) * (week % 3))
		},
	} {
		site := m.NewSite("odd")
		for week := range 400 {
			a, b := counts(week)
			site.Observe(ingest.Observation{Period: week, Catches: []ingest.Catch{{Species: "a", Count: a, Effort: 1}, {Species: "b", Count: b, Effort: 1}}})
			if changes := site.Changes(nil, time.Time{}, time.Time{}); len(changes) > 0 {
				t.Errorf("%s, week %d: %+v", name, week, changes)
				break
			}
		}
	}
}

func TestThresholdAlertFollowsTheSitesOwnThreshold(t *testing.T) {
	m := alertModel(t, func(c *config.Config) {
		c.Leads, c.Alerts.Threshold.Within = 1, 3
		c.Thresholds = map[string]float64{"b": 5000}
		c.Sites = map[string]config.Site{"strict": {Thresholds: map[string]float64{"b": 40}}}
	})
	for id, want := range map[string]int{"strict": 1, "other": 0} {
		site := m.NewSite(id)
		for _, o := range (trial{species: 2, steady: 60}).weeks(1, 60, 0, 0) {
			site.Observe(o)
		}
		firing := site.Changes(nil, time.Time{}, time.Time{})
		if len(firing) != want || want > 0 && (firing[0].Species != "b" || firing[0].Value < *site.Forecast("").Forecasts[1].Exceedance) {
			t.Fatalf("%s: %+v", id, firing)
		}
		data, _ := site.AppendBinary(nil)
		restarted, err := m.DecodeSite(id, data)
		if err != nil || !slices.Equal(restarted.Changes(nil, time.Time{}, time.Time{}), firing) || restarted.Changes(firing, time.Time{}, time.Time{}) != nil {
			t.Errorf("%s: a restart changed its alerts: %v", id, err)
		}
	}
}

func TestAlertsStayFiniteAtExtremes(t *testing.T) {
	m := alertModel(t, func(c *config.Config) { c.Thresholds = map[string]float64{"a": 0, "b": 1e300} })
	extremes := []float64{0, 1e100, 1e-300, 5, 1e12, 0, 0}
	site, sent := m.NewSite("wild"), 0
	var firing []alerts.Alert
	for week := range 300 {
		site.Observe(ingest.Observation{Period: week, Catches: []ingest.Catch{
			{Species: "a", Count: extremes[week%7], Effort: max(extremes[week%5], 5e-324)},
			{Species: "b", Count: extremes[week/3%7], Effort: 1},
		}})
		changes := publish(&firing, site.Changes(firing, time.Time{}, time.Time{}))
		if _, err := json.Marshal(changes); err != nil {
			t.Fatalf("week %d: %v", week, err)
		}
		sent += len(changes)
	}
	if sent == 0 {
		t.Error("no alert was sent")
	}
}
