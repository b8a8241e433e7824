package daemon_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// pastFlights returns three summers of weekly counts, and the weather through them
// until today. The next flight would peak in 100 days, with its onset 25 days before.
func pastFlights() (sheet.Site, []weather.Day) {
	today := weather.DateOf(time.Now().UTC())
	site := sheet.Site{ID: "north", Name: "north"}
	for ago := 3; ago > 0; ago-- {
		for off := -84; off <= 84; off += 7 {
			moths := ingest.Value{Name: "Cydia pomonella", Value: math.Round(100 * math.Exp(-float64(off*off)/450))}
			visit := today.AddYears(-ago) + 100 + weather.Date(off)
			site.Records = append(site.Records, ingest.Record{Time: ingest.LocalTime(visit.Time()), Effort: 1, Counts: []ingest.Value{moths}})
		}
	}
	var days []weather.Day
	for day := today.AddYears(-4); day < today; day++ {
		days = append(days, weather.Day{Date: day, Min: 8, Max: 14 + float64(day%5), Rain: math.NaN()})
	}
	return site, days
}

func (r *running) sendSite(t *testing.T, site sheet.Site) {
	payload, err := json.Marshal(site.Records)
	rig.Must(t, err)
	r.Send(rig.Message{Site: site.ID, Payload: payload})
}

func (r *running) setDaysAhead(days int) { r.ahead.Store(int64(days) * int64(24*time.Hour)) }

// awaitOutlook waits until the daemon's outlook is the one that the command makes.
func (r *running) awaitOutlook(t *testing.T, network *replay.Network, site sheet.Site) string {
	t.Helper()
	var want string
	rig.Eventually(t, func() error {
		today := outlook.Today(network.Calendar, time.Now().Add(time.Duration(r.ahead.Load())))
		made, err := outlook.Replay(t.Context(), network, site, today)
		rig.Must(t, err)
		want = string(made.AppendJSON(nil))
		if got, err := r.Broker.Outlook(t.Context(), site.ID); string(got) != want {
			return errors.Join(err, fmt.Errorf("the outlook is\n%s\nnot\n%s", got, want))
		}
		return nil
	})
	return want
}

func TestTheOutlookIsTheCommands(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.Pests = map[string]config.Pest{"Cydia pomonella": {
		Lower: config.Temperature{Degrees: 50, Scale: "F"}, Start: config.Start{Catch: config.SustainedCatch}, Stages: map[string]float64{"hatch": 50},
	}}
	network, err := replay.NewNetwork(cfg)
	rig.Must(t, err)
	site, days := pastFlights()
	r := start(t, cfg)
	subscription, err := r.Conn.SubscribeSync("traps.outlook.north")
	rig.Must(t, err)
	r.sendSite(t, site)
	r.awaitOutlook(t, network, site)
	_, err = subscription.NextMsg(10 * time.Second)
	rig.Must(t, err)

	var readings []string
	for _, day := range days {
		readings = append(readings, fmt.Sprintf(`{"time":%q,"tmin":%v,"tmax":%v}`, day.Date, day.Min, day.Max))
	}
	_, err = r.JS.Publish(t.Context(), "traps.weather.here", []byte("["+strings.Join(readings, ",")+"]"))
	rig.Must(t, err)
	network.Weather = weather.NewStations(weather.NewStation("here", days))
	if text := r.awaitOutlook(t, network, site); !strings.Contains(text, `"event":"hatch"`) {
		t.Errorf("with weather there is no stage: %s", text)
	}

	r.setDaysAhead(1)
	want := r.awaitOutlook(t, network, site)
	if kept := r.Stored("TRAPS_OUTLOOKS"); len(kept) != 1 {
		t.Errorf("%d outlooks are kept", len(kept))
	}
	response, err := http.Get(strings.TrimSuffix(r.PageURL(), "/") + "/api/v1/sites/north/outlook")
	rig.Must(t, err)
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); string(body) != want+"\n" {
		t.Errorf("the route answers %s: %s", response.Status, body)
	}

	stream, err := r.JS.Stream(t.Context(), "TRAPS_OUTLOOKS")
	rig.Must(t, err)
	rig.Must(t, stream.Purge(t.Context()))
	r.awaitOutlook(t, network, site)
}

func TestWarningsComeWithTheTrapsNotYetOut(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.Alerts.Season.Enabled = true
	cfg.Alerts.Silent.Enabled = false
	network, err := replay.NewNetwork(cfg)
	rig.Must(t, err)
	site, _ := pastFlights()
	r := start(t, cfg)
	r.sendSite(t, site)
	r.awaitOutlook(t, network, site)
	r.awaitStates(t, alerts.Season, "[]")
	r.awaitStates(t, alerts.Threshold, "[]")

	r.setDaysAhead(68)
	r.awaitStates(t, alerts.Season, "[firing]")
	r.setDaysAhead(95)
	r.awaitStates(t, alerts.Season, "[firing resolved]")
	r.awaitStates(t, alerts.Threshold, "[firing]")
	for _, a := range r.Alerts() {
		if a.Stale && (a.Kind == alerts.Season || a.Kind == alerts.Threshold) {
			t.Errorf("%+v is stale", a)
		}
	}

	sender := r.Broker.NewSender()
	rig.Must(t, sender.Restore(t.Context(), site.ID, []ledger.Item{{RetiredThrough: site.Records[len(site.Records)-1].Time}}, false))
	rig.Must(t, sender.Wait(t.Context()))
	r.awaitStates(t, alerts.Threshold, "[firing resolved]")
	rig.Eventually(t, func() error {
		if _, err := r.Broker.Outlook(t.Context(), site.ID); !errors.Is(err, broker.ErrNoOutlook) {
			return errors.Join(err, errors.New("a retired site has an outlook"))
		}
		return nil
	})
}
