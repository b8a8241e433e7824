package openmeteo

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/testkit/meteo"
)

const key = "s3cret/key"

// bench is a feed, a mock of the service, and a network in memory, on one false clock.
type bench struct {
	t       *testing.T
	now     time.Time
	cfg     config.OpenMeteo
	feed    *Feed
	service *meteo.Service
	log     bytes.Buffer

	places  []weather.Place
	records map[string]weather.Record
	idle    bool
}

func newBench(t *testing.T, places int) *bench {
	b := &bench{t: t, now: time.Date(2026, 4, 20, 6, 0, 0, 0, time.UTC), records: map[string]weather.Record{}}
	b.service = &meteo.Service{Now: func() time.Time { return b.now }}
	server := httptest.NewServer(b.service)
	t.Cleanup(server.Close)
	b.cfg = config.Default().OpenMeteo
	b.cfg.ForecastURL, b.cfg.ArchiveURL = server.URL+"/v1/forecast", server.URL+"/v1/archive"
	for i := range places {
		b.places = append(b.places, weather.Place{Station: fmt.Sprint("p", i), ID: fmt.Sprint("P", i), Latitude: 45, Longitude: float64(i)})
	}
	b.restart()
	return b
}

func (b *bench) restart() { b.feed = New(b.cfg, key, b, zerolog.New(&b.log)) }

func (b *bench) Places() ([]weather.Place, map[string]weather.Cover, bool) {
	summaries := map[string]weather.Summary{}
	for station, record := range b.records {
		summaries[station] = record.Header().Summary()
	}
	return b.places, weather.Index(summaries, nil).Covers(), !b.idle
}

func (b *bench) Deliver(_ context.Context, station string, payload []byte) error {
	key := weather.Key(station)
	b.records[key] = weather.Deliveries.Fold(b.records[key], []facts.Message{{Key: station, Payload: payload}})
	return nil
}

// run lets some time pass, and returns the requests made in it.
func (b *bench) run(d time.Duration) []meteo.Request {
	before := len(b.service.Requests())
	for end := b.now.Add(d); b.now.Before(end); {
		pause := b.feed.step(b.t.Context(), b.now)
		if pause == idlePause {
			pause = 30 * time.Second
		}
		b.now = b.now.Add(pause)
	}
	return b.service.Requests()[before:]
}

// checkWhole checks that a station has the service's every day, from 2016 to 15 days ahead.
func (b *bench) checkWhole(station string) {
	b.t.Helper()
	held := b.records[station].Station()
	if held == nil {
		b.t.Fatalf("%s has no weather; the log is %s", station, &b.log)
	}
	for date := weather.NewDate(2016, 1, 1); date <= weather.DateOf(b.now)+15; date++ {
		if want := meteo.Day(b.records[station].Cover.Latitude, date); !held.Day(date).Equal(want) {
			b.t.Fatalf("%s has %v, want %v", station, held.Day(date), want)
		}
	}
}

func TestHistoryOnceAndThenTheLatestDays(t *testing.T) {
	b := newBench(t, 2)
	b.idle = true
	if made := b.run(time.Minute); len(made) != 0 {
		t.Fatalf("a worker that is not the one to fetch made %v", made)
	}
	b.idle = false
	made := b.run(time.Hour)
	if len(made) != 4 || made[1].Path != "/v1/forecast" || made[2].Path != "/v1/archive" || made[0].Key != key {
		t.Fatalf("want both forecasts and then both histories, got %v", made)
	}
	b.checkWhole("p1")
	b.restart()
	if made := b.run(10 * time.Hour); len(made) != 0 {
		t.Errorf("a restart made %v", made)
	}
	if made := b.run(2 * time.Hour); len(made) != 2 || made[0].Days != 7+16 {
		t.Errorf("want the revised week and the forecast of each place, got %v", made)
	}
	b.now = b.now.AddDate(0, 4, 0)
	b.run(time.Hour)
	b.checkWhole("p0")
}

func TestPlacesThatMoveOrGo(t *testing.T) {
	b := newBench(t, 2)
	b.run(time.Minute)
	b.places = []weather.Place{{Station: "p0", ID: "P0", Latitude: -33}}
	b.run(time.Minute)
	b.checkWhole("p0")
	if moved := b.records["p0"]; moved.Cover.Latitude != -33 || moved.Fed.First() != weather.NewDate(2015, 7, 1) {
		t.Errorf("the place that moved south has %+v", moved.Header().Summary())
	}
	if gone := b.records["p1"]; gone != (weather.Record{}) {
		t.Errorf("the place that went has %+v", gone.Header().Summary())
	}
}

func TestKeepsWithinTheFreeLimits(t *testing.T) {
	b := newBench(t, 130)
	made := b.run(30 * time.Hour)
	b.checkWhole("p129")
	for window, limit := range map[time.Duration]float64{time.Minute: 600, time.Hour: 5000, 24 * time.Hour: 10000} {
		for i, first := range made {
			var calls float64
			for _, r := range made[i:] {
				if r.At.Sub(first.At) <= window {
					calls += r.Calls()
				}
			}
			if calls > limit {
				t.Fatalf("%.0f calls in %s from %s", calls, window, first.At)
			}
		}
	}
}

func TestFailures(t *testing.T) {
	answer := func(status int, body string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(status)
			fmt.Fprint(w, strings.ReplaceAll(body, "QUERY", r.URL.RawQuery))
		}
	}
	days := func(unit, times string) http.HandlerFunc {
		return answer(200, `{"daily_units": {"temperature_2m_min": "`+unit+`", "temperature_2m_max": "`+unit+`", "precipitation_sum": "mm"},
			"daily": {"time": [`+times+`], "temperature_2m_min": [40], "temperature_2m_max": [50], "precipitation_sum": [0]}}`)
	}
	for logged, c := range map[string]struct {
		fail  http.HandlerFunc
		quiet time.Duration
	}{
		"Invalid key":       {answer(400, `{"error": true, "reason": "Invalid key `+key+`"}`), 6 * time.Hour},
		"Minutely":          {answer(429, `{"error": true, "reason": "Minutely API request limit exceeded"}`), time.Minute},
		"Hourly":            {answer(429, `{"error": true, "reason": "Hourly API request limit exceeded"}`), time.Hour},
		"502 Bad Gateway":   {answer(502, "<h1>No upstream for QUERY</h1>"), firstPause},
		"302 Found":         {answer(302, ""), firstPause},
		"while streaming":   {answer(200, `{"daily": {"time": ["2026-04-20"]Unexpected error while streaming data: `+key), firstPause},
		"not °C":            {days("°F", `"2026-04-20"`), firstPause},
		"different lengths": {days("°C", `"2026-04-20", "2026-04-21"`), firstPause},
		"runs from 2030":    {days("°C", `"2030-04-20"`), firstPause},
		"EOF":               {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, firstPause},
	} {
		b := newBench(t, 1)
		b.service.Fail(c.fail)
		if made := b.run(c.quiet); len(made) != 1 || len(b.records) != 0 {
			t.Errorf("%s: made %d requests, and stored %d", logged, len(made), len(b.records))
		}
		if text := b.log.String(); !strings.Contains(text, logged) || strings.Contains(text, "s3cret") {
			t.Errorf("%s: the log is %s", logged, text)
		}
		b.service.Fail(nil)
		b.run(5 * time.Minute)
		b.checkWhole("p0")
	}
}

func TestOnePlacesTroubleHoldsUpNoOther(t *testing.T) {
	b := newBench(t, 2)
	b.places[0].Latitude = 95
	b.run(time.Minute)
	b.checkWhole("p1")
}
