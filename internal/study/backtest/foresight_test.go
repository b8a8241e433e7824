package backtest

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// springs returns twelve years of weather whose spring comes up to 20 days early
// or late, and a moth that follows it, trapped from April to September.
func springs() (sheet.Site, []weather.Day) {
	random := rand.New(rand.NewPCG(1, 2))
	site := sheet.Site{ID: "north", Name: "north"}
	var days []weather.Day
	for year := 2010; year < 2022; year++ {
		spring := weather.NewDate(year, time.April, random.IntN(41)-20)
		for day := weather.NewDate(year, 1, 1); day.Year() == year; day++ {
			warm := 0.0
			if day >= spring {
				warm = 15
			}
			days = append(days, weather.Day{Date: day, Min: warm, Max: warm})
			if when, off := day.Time(), float64(day-spring-90)/15; when.Weekday() == time.Thursday && when.Month() >= 4 && when.Month() <= 9 {
				count := ingest.Value{Name: "moth", Value: math.Round(100 * math.Exp(-off*off/2))}
				site.Records = append(site.Records, ingest.Record{Time: ingest.LocalTime(when), Effort: 1, Counts: []ingest.Value{count}})
			}
		}
	}
	return site, days
}

func replaySprings(t *testing.T, site sheet.Site, days []weather.Day) *Report {
	cfg := config.Default()
	cfg.Thresholds = map[string]float64{"moth": 20}
	cfg.Pests = map[string]config.Pest{"moth": {Lower: config.Temperature{Degrees: 10, Scale: "C"}, Stages: map[string]float64{"hatch": 300}}}
	network := networkOf(t, cfg)
	network.Weather = weather.NewStations(weather.NewStation("here", days))
	report, err := Run(t.Context(), network, []sheet.Site{site}, Options{WarmUp: 10})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestWarningsAndDatesThroughTheWinters(t *testing.T) {
	site, days := springs()
	report := replaySprings(t, site, days)
	if len(report.Notices) != 3 || len(report.Dates) != 4 {
		t.Fatalf("notices %+v, dates %+v", report.Notices, report.Dates)
	}
	for _, n := range report.Notices {
		if n.Events != 11 || n.Warned < 7 || n.Days < 7 || n.Days > 28 {
			t.Errorf("%+v", n)
		}
		// From spring on the weather is the same each year, so this date is certain.
		if n.Event == "hatch" && (n.Warned != 11 || n.Days != 14 || n.FalseAlarms != 0) {
			t.Errorf("%+v", n)
		}
	}
	for _, d := range report.Dates {
		if d.Cases != 9 || d.CalendarError < 5 || d.Event != outlook.Threshold && d.Error > d.CalendarError/2 {
			t.Errorf("%+v", d)
		}
	}
}

func TestNoDateSeesLaterWeather(t *testing.T) {
	site, days := springs()
	network := networkOf(t, config.Default())
	network.Weather = weather.NewStations(weather.NewStation("here", days))
	// foreseen returns the onsets that were foretold, by year.
	foreseen := func() (onsets []dateCase) {
		s := newSiteRun(newRun(network, Options{}), site)
		if err := s.play(t.Context()); err != nil {
			t.Fatal(err)
		}
		return slices.DeleteFunc(s.foresight.dates, func(c dateCase) bool { return c.outcome.Event != outlook.Onset })
	}
	usual := foreseen()[8]
	for since, isSeen := range map[weather.Date]bool{askedOn(usual.outcome): false, askedOn(usual.outcome) - 60: true} {
		hot := slices.Clone(days)
		for i := since - hot[0].Date; int(i) < len(hot); i++ {
			hot[i].Min, hot[i].Max = 45, 45
		}
		network.Weather = weather.NewStations(weather.NewStation("here", hot))
		if got := foreseen()[8].event; reflect.DeepEqual(got, usual.event) == isSeen {
			t.Errorf("with a heat wave from %s: %+v, and without: %+v", since, got, usual.event)
		}
	}
}
