package daemon_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// withWebhook gives the settings a receiver of threshold alerts, and returns a
// function that requires the next one to be of a site and state.
func withWebhook(t *testing.T, cfg *config.Config, sites ...string) (expect func(site, state string)) {
	posted := make(chan alerts.Alert, 100)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var a alerts.Alert
		_ = json.NewDecoder(r.Body).Decode(&a)
		posted <- a
	}))
	t.Cleanup(hook.Close)
	cfg.Notify = map[string]config.Receiver{"hook": {Type: "webhook", URL: config.Secret(hook.URL), Kinds: []string{alerts.Threshold}, Sites: sites}}
	return func(site, state string) {
		t.Helper()
		select {
		case a := <-posted:
			if a.Site != site || a.State != state || a.Stale {
				t.Fatalf("was sent %+v, want %s %s", a, site, state)
			}
		case <-time.After(rig.Patience):
			t.Fatalf("was not sent %s %s", site, state)
		}
	}
}

// listed returns the threshold alerts that the API calls firing.
func (r *running) listed(t *testing.T) []alerts.Alert {
	t.Helper()
	response, err := http.Get(strings.TrimSuffix(r.PageURL(), "/") + "/api/v1/alerts")
	rig.Must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	rig.Must(t, err)
	var answer struct{ Alerts []alerts.Alert }
	rig.Must(t, json.Unmarshal(body, &answer))
	return slices.DeleteFunc(answer.Alerts, func(a alerts.Alert) bool { return a.Kind != alerts.Threshold })
}

func (r *running) load(t *testing.T, messages []rig.Message) {
	r.sendMarked(t, messages[:len(messages)-1])
	r.Send(messages[len(messages)-1])
	r.Settle()
}

// A receiver gets alerts in order, so a present one that comes first shows that no stale one was sent.
func TestStaleAlertsReachNobody(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	expectSent := withWebhook(t, &cfg, "OLD", "New")
	r := start(t, cfg)
	r.load(t, weeks("old", 1400, high...))
	r.stop()

	r = start(t, cfg)
	r.Settle()
	if stored := r.Alerts(); len(stored) != 1 || !stored[0].Stale || stored[0].State != alerts.Firing {
		t.Errorf("NATS holds %+v", stored)
	}
	if listed := r.listed(t); len(listed) > 0 {
		t.Errorf("listed as firing: %+v", listed)
	}
	r.load(t, weeks("new", 0, high...))
	expectSent("new", alerts.Firing)
	r.load(t, weeks("old", 0, high...))
	expectSent("old", alerts.Firing)
}

func TestAnOldAlertThatAReleaseSentGetsItsResolution(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	expectSent := withWebhook(t, &cfg)
	r := start(t, cfg)
	r.load(t, weeks("old", 1400, high...))
	stored := r.Stored("TRAPS_ALERTS")[0]
	unmarked := strings.Replace(string(stored.Data()), `"stale":true,`, "", 1)
	_, err := r.JS.Publish(t.Context(), strings.Replace(stored.Subject(), "traps.", "traps._.", 1), []byte(unmarked))
	rig.Must(t, err)
	expectSent("old", alerts.Firing)
	expectSent("old", alerts.Resolved)

	r.load(t, weeks("new", 0, high...))
	expectSent("new", alerts.Firing)
	if listed := r.listed(t); len(listed) != 1 {
		t.Errorf("listed as firing: %+v", listed)
	}
}

func TestEveryWorkerListsThePresentFigure(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.Alerts.Threshold.Within, cfg.Alerts.Threshold.ClearAfter = 1, 3
	server, err := natsd.Start(cfg, zerolog.Nop())
	rig.Must(t, err)
	t.Cleanup(server.Close)
	cfg.NATS, cfg.Data = server.URL(), t.TempDir()
	r := start(t, cfg)
	r.load(t, weeks("north", 2, 30, 20, 35, 25, 18, 30, 22, 28))
	cfg.Data = t.TempDir()
	other := start(t, cfg)
	announced := r.Alerts()[0].Value

	for ago := 1; ago >= 0; ago-- {
		r.Send(weeks("north", ago, 2)...)
		r.Settle()
		latest, err := r.Latest("north")
		rig.Must(t, err)
		var forecast struct {
			Forecasts []struct{ Exceedance float64 }
		}
		rig.Must(t, json.Unmarshal([]byte(latest), &forecast))
		want := forecast.Forecasts[0].Exceedance
		if want > announced-0.1 {
			t.Fatalf("the chance has only gone from %v to %v", announced, want)
		}
		for _, worker := range []*running{r, other} {
			rig.Eventually(t, func() error {
				if listed := worker.listed(t); len(listed) != 1 || listed[0].Value < want-0.001 || listed[0].Value > want+0.001 {
					return fmt.Errorf("listed %+v beside a forecast of %v", listed, want)
				}
				return nil
			})
		}
	}
	r.awaitStates(t, "threshold", "[firing]")
}

func TestElapsedEffortIsTheSameInTheDaemonAsInAFile(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.Sites = map[string]config.Site{"NORTH": {DefaultEffort: config.EffortElapsed}}
	r := start(t, cfg)
	cal, err := ingest.NewCalendar(cfg)
	rig.Must(t, err)
	site := sheet.Site{ID: "north"}
	// Trap B begins just before a checkpoint, and has its second visit after it.
	for week := range 22 {
		traps := []string{"A"}
		if week == 14 || week == 18 {
			traps = append(traps, "B")
		}
		for _, trap := range traps {
			day := time.Date(2024, 1, 1+7*week+week%3, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
			payload := fmt.Appendf(nil, `{"time":%q,"trap":%q,"counts":{"Cydia pomonella":%d}}`, day, trap, 20+week)
			records, _ := ingest.Decode(payload, cal, time.Time{})
			site.Records = append(site.Records, records...)
			r.Send(rig.Message{Site: "north", Payload: payload})
		}
		want := rig.Scenario{Clean: []sheet.Site{site}}.Forecasts(t, cfg)
		if !strings.Contains(want["north"], `"unit":"per trap-day"`) {
			t.Fatalf("the site's own default_effort is not used: %.200s", want["north"])
		}
		r.awaitLatest(t, "north", want["north"])
	}
}
