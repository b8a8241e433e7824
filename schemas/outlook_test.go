package schemas_test

import (
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/models/sim"
)

func TestRealOutlooks(t *testing.T) {
	cfg := config.Default()
	cfg.ThresholdRules = map[string]config.Threshold{"Cydia pomonella": {
		{Over: config.Level{Value: 10}, From: "01-01", To: "06-30"}, {Over: config.Level{Value: 12}, From: "07-01", To: "12-31"},
	}}
	cfg.Pests = map[string]config.Pest{"Cydia pomonella": {Lower: config.Temperature{Degrees: 50, Scale: "F"}, Stages: map[string]float64{"hatch": 900}}}
	network := must(replay.NewNetwork(cfg))
	var days []weather.Day
	for day := weather.NewDate(2020, 1, 1); day < weather.NewDate(2024, 6, 1); day++ {
		days = append(days, weather.Day{Date: day, Min: 8, Max: 20})
	}
	network.Weather = weather.NewStations(weather.NewStation("here", days))
	site := sheet.Site{ID: "north", Name: "North Block"}
	for _, record := range (sim.Orchard{Seed: 1, Periods: 230, End: time.Date(2024, 6, 3, 0, 0, 0, 0, time.UTC)}).Records(0) {
		if month := time.Unix(record.Time.Seconds, 0).UTC().Month(); month >= time.March && month <= time.October {
			site.Records = append(site.Records, record)
		}
	}
	check, all := compile("outlook.json", true), ""
	for day := weather.NewDate(2020, 2, 1); day.Year() < 2026; day += 75 {
		text := must(outlook.Replay(t.Context(), network, site, day.Time())).AppendJSON(nil)
		if err := check(text); err != nil {
			t.Fatalf("as of %s: %v", day, err)
		}
		all += string(text)
	}
	for _, field := range []string{"probability", "past", "usual", "last_year", "filled", "in_season", "exceedance", "threshold"} {
		if !strings.Contains(all, `"`+field+`":`) {
			t.Errorf("no %s was checked", field)
		}
	}
}
