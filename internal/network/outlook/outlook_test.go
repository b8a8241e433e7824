package outlook_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func date(text string) weather.Date { return must(weather.ParseDate(text)) }

// flights returns a moth counted every Thursday from 2018 to 2025, within 90 days
// of a yearly peak. Its flight is normal with a standard deviation of 15 days, so
// 5% of it is in 25 days before the peak, and it passes 20 from 27 days before.
func flights(month time.Month, day int) sheet.Site {
	site := sheet.Site{ID: "north", Name: "north"}
	for visit := date("2018-01-04"); visit < date("2026-04-01"); visit += 7 {
		for year := 2018; year <= 2025; year++ {
			if off := float64(visit - weather.NewDate(year, month, day)); math.Abs(off) <= 90 {
				count := ingest.Value{Name: "moth", Value: math.Round(100 * math.Exp(-off*off/(2*15*15)))}
				site.Records = append(site.Records, ingest.Record{Time: ingest.LocalTime(visit.Time()), Effort: 1, Counts: []ingest.Value{count}})
			}
		}
	}
	return site
}

// steady returns weather with 5 degree-days a day over 10 °C.
func steady(first, last string) *weather.Stations {
	var days []weather.Day
	for day := date(first); day <= date(last); day++ {
		days = append(days, weather.Day{Date: day, Min: 15, Max: 15})
	}
	return weather.NewStations(weather.NewStation("here", days))
}

func withThreshold() config.Config {
	cfg := config.Default()
	cfg.Thresholds = map[string]float64{"moth": 20}
	return cfg
}

func withPest(start config.Start) config.Config {
	cfg := config.Default()
	cfg.Pests = map[string]config.Pest{
		"Moth": {Lower: config.Temperature{Degrees: 10, Scale: "C"}, Start: start, Stages: map[string]float64{"hatch": 500}},
	}
	return cfg
}

func siteOn(t *testing.T, network *replay.Network, site sheet.Site, today string) *outlook.Site {
	return outlook.NewSite(network, must(network.Fold(t.Context(), outlook.Until(network.Calendar, site, date(today).Time()))))
}

func outlookOn(t *testing.T, network *replay.Network, site sheet.Site, today string) *outlook.Outlook {
	return must(outlook.Replay(t.Context(), network, site, date(today).Time()))
}

func event(t *testing.T, o *outlook.Outlook, name, want string, tolerance int) outlook.Event {
	t.Helper()
	at := slices.IndexFunc(o.Events, func(e outlook.Event) bool { return e.Event == name })
	if at < 0 {
		t.Fatalf("as of %s there is no %s: %+v", o.AsOf, name, o.Events)
	}
	e := o.Events[at]
	if off := e.DaysFrom(date(want)); max(off, -off) > tolerance {
		t.Errorf("as of %s the %s is on %s, want %s", o.AsOf, name, e.Median, want)
	}
	inner := outlook.Interval{Lower: e.Median, Upper: e.Median}
	for _, interval := range e.Intervals {
		if interval.Lower > inner.Lower || interval.Upper < inner.Upper {
			t.Errorf("the intervals of the %s do not nest: %+v", name, e)
		}
		inner = interval
	}
	return e
}

func TestForecastsAreThoseOfLongerLeads(t *testing.T) {
	site, long := flights(time.July, 1), withThreshold()
	long.Leads = 60
	all := must(must(replay.NewNetwork(long)).Fold(t.Context(), site)).Forecast().Forecasts
	// The last count is in the week of 22 September 2025.
	for today, start := range map[string]string{"2025-09-26": "2025-09-29", "2025-10-05": "2025-09-29", "2026-05-20": "2026-05-18"} {
		got := outlookOn(t, must(replay.NewNetwork(withThreshold())), site, today).Forecasts
		first := slices.IndexFunc(all, func(p online.Prediction) bool { return p.Start == start })
		if diff := cmp.Diff(all[first:first+8], got); diff != "" {
			t.Errorf("as of %s (-want +got):\n%s", today, diff)
		}
	}
}

func TestEventsFromCountsAlone(t *testing.T) {
	network := must(replay.NewNetwork(withThreshold()))
	for _, today := range []string{"2024-11-20", "2025-03-01", "2025-07-20"} {
		o := outlookOn(t, network, flights(time.July, 1), today)
		onset := event(t, o, outlook.Onset, "2025-06-06", 2)
		event(t, o, outlook.Peak, "2025-07-01", 2)
		passing := event(t, o, outlook.Threshold, "2025-06-06", 7)
		if isPast := today == "2025-07-20"; onset.Past != isPast || *passing.Probability < 0.8 {
			t.Errorf("as of %s: %+v, and the threshold has a chance of %v", today, onset, *passing.Probability)
		}
	}
}

func TestASeasonOverTheNewYear(t *testing.T) {
	for _, today := range []string{"2024-05-01", "2024-10-01", "2025-01-05"} {
		o := outlookOn(t, must(replay.NewNetwork(config.Default())), flights(time.January, 10), today)
		event(t, o, outlook.Onset, "2024-12-16", 2)
		event(t, o, outlook.Peak, "2025-01-10", 2)
	}
}

func TestWhatCannotBeToldIsLeftOut(t *testing.T) {
	network, site := must(replay.NewNetwork(config.Default())), flights(time.July, 1)
	if o := outlookOn(t, network, site, "2018-01-01"); o != nil {
		t.Errorf("before any count: %+v", o)
	}
	if o := outlookOn(t, network, site, "2018-06-20"); len(o.Events) > 0 || len(o.Forecasts) == 0 {
		t.Errorf("in the first season: %+v", o)
	}
	oneYear := event(t, outlookOn(t, network, site, "2019-03-01"), outlook.Onset, "2019-06-06", 2).Likely()
	if days := date(oneYear.Upper) - date(oneYear.Lower); days < 30 {
		t.Errorf("one year gives an interval of only %d days", days)
	}
	network = must(replay.NewNetwork(withPest(config.Start{})))
	network.Weather = steady("2025-02-01", "2025-06-01")
	o := outlookOn(t, network, site, "2025-06-01")
	if len(o.DegreeDays) > 0 || slices.ContainsFunc(o.Events, func(e outlook.Event) bool { return e.Event == "hatch" }) {
		t.Errorf("with no weather for January: %+v, %+v", o.DegreeDays, o.Events)
	}
}

func TestStagesAndDegreeDays(t *testing.T) {
	site := flights(time.July, 1)
	network := must(replay.NewNetwork(withPest(config.Start{})))
	network.Weather = steady("2020-01-01", "2025-02-10")
	o := outlookOn(t, network, site, "2025-02-14")
	event(t, o, "hatch", "2025-04-10", 0) // The 100th day.
	want := []outlook.DegreeDays{{
		Species: "moth", Start: "2025-01-01", Through: "2025-02-14", Sum: 225, Usual: new(225.0), LastYear: new(225.0),
		Scale: "C", Lower: 10, Station: "here", Filled: 4,
	}}
	if diff := cmp.Diff(want, o.DegreeDays); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}

	network = must(replay.NewNetwork(withPest(config.Start{Catch: config.FirstCatch})))
	network.Weather = steady("2020-01-01", "2025-12-31")
	if o := outlookOn(t, network, site, "2025-04-01"); len(o.DegreeDays) > 0 {
		t.Errorf("a sum before the first catch: %+v", o.DegreeDays)
	}
	event(t, outlookOn(t, network, site, "2025-04-01"), "hatch", "2025-08-24", 4)
	// The first moth is caught on Thursday 15 May, and the 100th day from then is 22 August.
	o = outlookOn(t, network, site, "2025-09-01")
	if e := event(t, o, "hatch", "2025-08-22", 0); o.DegreeDays[0].Start != "2025-05-15" || e.Likely().Lower != e.Likely().Upper {
		t.Errorf("%+v, %+v", o.DegreeDays, e)
	}
}

// firingOn returns the first and last days of a span on which judge has an alert firing.
func firingOn(first, last string, judge func(weather.Date, []alerts.Alert) []alerts.Alert) (from, through string) {
	var firing []alerts.Alert
	for today := date(first); today <= date(last); today++ {
		firing = slices.DeleteFunc(judge(today, firing), func(a alerts.Alert) bool { return a.State != alerts.Firing })
		if len(firing) > 0 && from == "" {
			from = today.String()
		}
		if len(firing) > 0 {
			through = today.String()
		}
	}
	return from, through
}

func TestTheThresholdAlertFiresBeforeTheFirstCount(t *testing.T) {
	site := siteOn(t, must(replay.NewNetwork(withThreshold())), flights(time.July, 1), "2026-01-01")
	from, through := firingOn("2025-10-01", "2027-12-31", func(today weather.Date, firing []alerts.Alert) []alerts.Alert {
		return outlook.ThresholdAlerts(site.State, today, firing)
	})
	// In 2027 the site has gone uncounted for over a year.
	if from < "2026-05-15" || from > "2026-06-08" || through < "2026-07-15" || through > "2026-08-15" {
		t.Errorf("it fires from %q through %q", from, through)
	}
}

func TestTheSeasonAlert(t *testing.T) {
	span := func(network *replay.Network, name string) string {
		site := siteOn(t, network, flights(time.July, 1), "2026-01-01")
		from, through := firingOn("2026-01-01", "2026-08-01", func(today weather.Date, firing []alerts.Alert) []alerts.Alert {
			return slices.DeleteFunc(site.SeasonAlerts(site.Watched(today), today, firing), func(a alerts.Alert) bool { return a.Event != name })
		})
		return from + " " + through
	}
	cfg := config.Default()
	if got := span(must(replay.NewNetwork(cfg)), outlook.Onset); got != " " {
		t.Errorf("it is not enabled, but fires %s", got)
	}
	cfg.Alerts.Season.Enabled = true
	network := must(replay.NewNetwork(cfg))
	onset := date(event(t, outlookOn(t, network, flights(time.July, 1), "2026-03-01"), outlook.Onset, "2026-06-06", 2).Median)
	if got, want := span(network, outlook.Onset), fmt.Sprint(onset-14, onset+7); got != want {
		t.Errorf("the onset's fires %s, want %s", got, want)
	}
	network = must(replay.NewNetwork(withPest(config.Start{})))
	network.Weather = steady("2024-01-01", "2026-01-20")
	if got := span(network, "hatch"); got != "2026-03-27 2026-04-10" {
		t.Errorf("the stage's fires %s", got)
	}
}

func TestALargeSiteFitsAMessage(t *testing.T) {
	record := ingest.Record{Time: ingest.Date(2025, 6, 5), Effort: 1}
	for i := range limits.Species {
		record.Counts = append(record.Counts, ingest.Value{Name: fmt.Sprint(strings.Repeat("<", 190), i), Value: 3})
	}
	o := outlookOn(t, must(replay.NewNetwork(config.Default())), sheet.Site{ID: "big", Records: []ingest.Record{record}}, "2025-07-01")
	if text := must(json.Marshal(o)); len(text) > limits.MessageBytes || len(o.Forecasts) < limits.Species {
		t.Errorf("%d bytes, with %d forecasts", len(text), len(o.Forecasts))
	}
}

func TestANewSiteGoesByItsRegion(t *testing.T) {
	network := must(replay.NewNetwork(withThreshold()))
	inValley := []registry.Said{{Change: registry.Change{Region: registry.Set("valley")}}}
	network.Registry = registry.New(map[string][]registry.Said{"north": inValley, "new": inValley}, nil)
	old := flights(time.July, 1)
	network.GatherRegions([]sheet.Site{old})

	o := outlookOn(t, network, sheet.Site{ID: "new"}, "2026-06-17")
	first := o.Forecasts[0]
	if o.Origin != "" || first.Lead != 1 || first.Start != "2026-06-15" || first.Median < 20 || *first.Exceedance < 0.5 {
		t.Errorf("origin %q, %+v", o.Origin, first)
	}
	young := sheet.Site{ID: "new", Records: outlook.Until(network.Calendar, old, date("2025-05-01").Time()).Records}
	young.Records = young.Records[len(young.Records)-3:]
	own := event(t, outlookOn(t, network, old, "2025-05-01"), outlook.Onset, "2025-06-06", 2)
	for _, site := range []sheet.Site{{ID: "new"}, young} {
		e := event(t, outlookOn(t, network, site, "2025-05-01"), outlook.Onset, "2025-06-06", 2)
		if e.Basis != outlook.FromRegion || e.Likely().Upper <= own.Likely().Upper {
			t.Errorf("with %d counts: %+v, and at the old site: %+v", len(site.Records), e, own)
		}
	}
}

func TestAnOnsetThatNobodyCouldSeeMayHaveCome(t *testing.T) {
	cfg := config.Default()
	cfg.Alerts.Season.Enabled = true
	site := siteOn(t, must(replay.NewNetwork(cfg)), flights(time.July, 1), "2026-01-01")
	for today, want := range map[string]string{"2026-05-24": "June)", "2026-06-04": "and may have come already", "2026-06-10": "was expected about"} {
		if got := site.SeasonAlerts(site.Watched(date(today)), date(today), nil)[0].Summary; !strings.Contains(got, want) || today == "2026-05-24" && !strings.HasSuffix(got, want) {
			t.Errorf("on %s: %s", today, got)
		}
	}
}
