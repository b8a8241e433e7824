package web

import (
	"fmt"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
)

// The rig's today is 5 June 2024.

func TestPagesSpeakInTheThresholdsUnit(t *testing.T) {
	r := newRig(t, func(cfg *config.Config) {
		cfg.ThresholdRules = map[string]config.Threshold{moth: must(config.ParseThreshold("5/week"))}
	})
	r.post("north", `{"time": "2024-06-03", "effort": 7, "counts": {"Cydia pomonella": 21}}`).want(200)
	r.get("/").want(200, `<b>21</b> <span class="unit">per trap-week`, "over 5 ")
	r.get("/sites/north").want(200, "<b>21</b>", "Chance of passing 5 per trap-week", "<figcaption>per trap-week",
		"3 Jun 2024: 21 per trap-week", "threshold 5 per trap-week", "<caption>Per trap-week")
	r.get("/api/v1/sites").want(200, `"rate":3}`, `"unit":"per trap-day"`, `"shown":{"name":"per trap-week","factor":7}`)
}

func TestAnOldForecastSaysThatItIsOver(t *testing.T) {
	r := newRig(t, withThreshold)
	r.post("old", `{"time": "2022-09-26", "counts": {"Cydia pomonella": 50}}`).want(200)
	r.post("over", `{"time": "2024-04-15", "counts": {"Cydia pomonella": 50}}`).want(200)
	r.get("/").want(200, "over", "The season is over", "old", "The forecast ran out", "21 Nov 2022").lacks("Falling", "Rising", "Steady", "meter")
	r.get("/api/v1/sites").want(200, `"expired":"season over"`, `"expired":"run out"`)
	r.get("/sites/old").want(200, "has run out: it ended on 27 Nov 2022").lacks("<dt>Forecast,", "<dt>Chance")
	r.get("/sites/over").want(200, "Out of season", "The season is over", "not counted at this time of year")
}

func TestAStaleAlertIsMarkedInTheHistory(t *testing.T) {
	r := newRig(t)
	r.post("north", oneCount).want(200)
	r.with(func() {
		r.changes = []alerts.Alert{{Site: "north", Kind: alerts.Outbreak, State: alerts.Firing, Period: "1998-09-07", Stale: true}}
	})
	r.get("/sites/north").want(200, "not sent", "over before its counts arrived").lacks("▲ fired", "Firing now")
}

func TestTheStabilityChartShowsWhatTheAlertWatches(t *testing.T) {
	r := newRig(t)
	r.plant("north", 0)
	watched, _ := must(r.server.readHistory(t.Context(), "north")).state().Watched()
	if !watched.OK {
		t.Fatal("the alert watches nothing")
	}
	r.get("/sites/north").want(200, fmt.Sprintf("at its highest and %.2f now", watched.Value), `<path class="rule"`, `<path class="measure"`,
		fmt.Sprintf("its limit: %.2f", watched.Limit))
}

func TestASiteWhoseForecastWasCutToFitIsListed(t *testing.T) {
	r := newRig(t, withThreshold, func(cfg *config.Config) {
		cfg.Leads = 10
		cfg.Levels = []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99}
	})
	counts := []string{`"Cydia pomonella": 400`}
	for i := range 249 {
		counts = append(counts, fmt.Sprintf(`"species number %d": %[1]d`, i))
	}
	r.post("rich", `{"time": "2024-06-03", "counts": {`+strings.Join(counts, ",")+`}}`).want(200)
	r.get("/api/v1/sites/rich/forecast").want(200, `"observed":[]`)
	r.get("/").want(200, "rich", moth, "and 249 more")
	r.get("/api/v1/sites").want(200, `"species_count":250`, `"exceedance"`).lacks(`"last"`)
	r.get("/sites/rich").want(200, moth, "<b>400</b>", "Chance of passing 10 per visit")
}
