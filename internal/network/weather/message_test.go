package weather

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

var received = time.Date(2026, 6, 2, 6, 0, 0, 0, time.UTC)

func stationOf(t *testing.T, id string, messages ...string) *Station {
	t.Helper()
	var station *Station
	for _, message := range messages {
		reports, unusable := Decode([]byte(message), received)
		if len(unusable) > 0 {
			t.Fatalf("%s: %v", message, unusable[0].Reason)
		}
		station = station.With(id, reports)
	}
	return station
}

func show(s *Station) string { return fmt.Sprint(slices.Collect(s.Days())) }

func TestValuesAreCorrectedOneByOne(t *testing.T) {
	station := stationOf(t, "s",
		`[{"time": "2026-06-01", "tmin": 9.5, "tmax": 24, "rain": 3.2}, {"time": "2026-06-18", "tmin": 1, "tmax": 2}]`,
		`{"time": "2026-06-01T23:30:00-08:00", "TMax": 25.004, "battery": 3.7}`,
		`{"time": "2026-06-01", "rain": null}`,
		`{"time": "2026-06-18", "tmin": null, "tmax": null}`)
	if got, want := show(station), "[{2026-06-01 9.5 25 NaN}]"; got != want || station.Last() != station.First() {
		t.Errorf("got %s through %s, want %s", got, station.Last(), want)
	}
	crossed := stationOf(t, "s", `{"time": "2026-06-01", "tmin": 9, "tmax": 24}`, `{"time": "2026-06-01", "tmin": 30}`)
	if crossed.Day(crossed.First()).HasTemperatures() {
		t.Error("a minimum above the maximum is used")
	}
}

func TestUnusableMessages(t *testing.T) {
	for message, reason := range map[string]string{
		`{"time": "2026-06-01", "tmin": 50, "tmax": 75}`:              "tmax of 75 °C is impossible",
		`{"time": "2026-06-01", "tmin": -999}`:                        "tmin of -999 °C is impossible",
		`{"time": "2026-06-01", "tmax": 1e999}`:                       "impossible",
		`{"time": "2026-06-01", "tmin": 20, "tmax": 10}`:              "is above tmax",
		`{"time": "2026-06-01", "rain": -1}`:                          "rain of -1 mm",
		`{"time": "2026-06-01", "tmin": 30, "tmax": 45, "unit": "F"}`: "sent in °C",
		`{"time": "2026-06-01", "tmin": "9"}`:                         "not a number",
		`{"time": "2026-06-01", "min": 9}`:                            "none of",
		`{"time": "2026-06-19", "tmin": 9}`:                           "16 days ahead",
		`{"time": "1026-06-01", "tmin": 9}`:                           "the year 1026",
		`{"time": "1/6/2026", "tmin": 9}`:                             "not a date",
		`{"tmin": 9}`:                                                 `no "time"`,
		`[7]`:                                                         "element 1: 7 stands",
	} {
		reports, unusable := Decode([]byte(message), received)
		if len(reports) != 0 || len(unusable) != 1 || !strings.Contains(unusable[0].Reason.Error(), reason) {
			t.Errorf("%s: got %v and %v, want %q", message, reports, unusable, reason)
		}
	}
}

// A file's °F must give the same station whether it is read or published.
func TestReportsSurviveAMessage(t *testing.T) {
	log := Log{Station: "s"}
	for i := range 1500 {
		low := Celsius(float64(i)/10 - 40)
		log.Reports = append(log.Reports, Report{Day{Date(i), low, low + 1, 0.254 * float64(i)}, AllFields})
	}
	message, err := json.Marshal(log.Reports)
	if err != nil || show(stationOf(t, "s", string(message))) != show(log.Replay()) {
		t.Errorf("the stations differ; error %v", err)
	}
}

func TestFeedFillsInBehindOwnReadings(t *testing.T) {
	own := stationOf(t, "Own", `[{"time": "2026-06-01", "tmin": 1, "tmax": 2}, {"time": "2026-06-02", "tmin": 3, "rain": 0}]`)
	var delivery Delivery
	text := `{"first": "2026-06-01", "tmin": [10, 11, 12, 70], "tmax": [20, 21, 22, 80], "rain": [5, 6, null, 0]}`
	if err := json.Unmarshal([]byte(text), &delivery); err != nil {
		t.Fatal(err)
	}
	station := Record{Own: own, Fed: Log{"own", delivery.Reports()}.Replay()}.Station()
	want := "[{2026-06-01 1 2 5} {2026-06-02 11 21 0} {2026-06-03 12 22 NaN}]"
	if got := show(station); got != want || !station.Fed || station.ID != "Own" {
		t.Errorf("got %s of %q, want %s", got, station.ID, want)
	}
}

func TestWhichStationASiteUses(t *testing.T) {
	own, fed := Summary{Own: true}, Summary{Fed: true}
	for _, c := range []struct {
		stations          map[string]Summary
		site, named, want string
	}{
		{map[string]Summary{"air-port": own, "north": own}, "north", "Air Port", "air-port"},
		{map[string]Summary{"air-port": own, "north": own}, "North", "", "north"},
		{map[string]Summary{"air-port": own, "north": own}, "south", "", ""},
		{map[string]Summary{"air-port": own}, "south", "gone", "air-port"},
		{map[string]Summary{"air-port": own, "north": fed}, "south", "", "air-port"},
		{map[string]Summary{"air-port": own, "south": {}}, "south", "", "air-port"},
		{nil, "south", "", ""},
	} {
		if got := Index(c.stations, nil).KeyFor(c.site, c.named); got != c.want {
			t.Errorf("%s, naming %q, among %v: got %q, want %q", c.site, c.named, c.stations, got, c.want)
		}
	}
}

func TestPlacesToFeed(t *testing.T) {
	at := func(id, station string, latitude float64) Site { return Site{id, station, &latitude, new(7.0)} }
	sites := []Site{at("A", "", 1), at("b", "", 2), at("c", "Hill", 3), at("d", "hill", 4), {ID: "e"}}
	for only, want := range map[string]string{
		"airport": "[{airport airport 1 7} {hill Hill 3 7}]",
		"a":       "[{a A 1 7} {b b 2 7} {hill Hill 3 7}]",
		"hill":    "[{a A 1 7} {b b 2 7} {hill Hill 3 7}]",
	} {
		if got := fmt.Sprint(Index(map[string]Summary{only: {ID: only, Own: true}}, nil).Places(sites)); got != want {
			t.Errorf("with the one station %s: got %s, want %s", only, got, want)
		}
	}
}
