package daemon_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// awaitAnswer waits until a route of the API answers 200 with all the given texts.
func (r *running) awaitAnswer(t *testing.T, route string, texts ...string) {
	t.Helper()
	rig.Eventually(t, func() error {
		response, err := http.Get(strings.TrimSuffix(r.PageURL(), "/") + "/api/v1" + route)
		rig.Must(t, err)
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		for _, text := range texts {
			if response.StatusCode != http.StatusOK || !strings.Contains(string(body), text) {
				return fmt.Errorf("%s answers %s without %s: %.2000s", route, response.Status, text, body)
			}
		}
		return nil
	})
}

func TestARenamedSiteKeepsItsBiofixStationAndRoutes(t *testing.T) {
	t.Parallel()
	today := time.Now().UTC()
	cfg := testConfig(t)
	pest := config.Pest{Lower: config.Temperature{Degrees: 10, Scale: "C"}, Start: config.Start{Catch: config.FirstCatch}}
	pest.Biofix = map[string][]config.Date{"OLD": {{Year: today.Year(), Month: today.Month(), Day: today.Day()}}}
	cfg.Pests = map[string]config.Pest{moth: pest}
	r := start(t, cfg)
	r.Send(weeks("old", 0, 0, 0)...)
	r.sendFact(t, "sites", "old", `{"latitude":45}`)
	r.sendFact(t, "sites", "other", `{"station":"airport"}`)
	for _, station := range []string{"old", "airport"} {
		r.sendFact(t, "weather", station, fmt.Sprintf(`{"time":%q,"tmin":15,"tmax":15}`, today.Format(time.DateOnly)))
	}
	r.rename(t, registry.OfSites, registry.Rename{From: "old", To: "new"})
	r.Settle()
	r.awaitAnswer(t, "/sites/new/outlook", `"start":"`+today.Format(time.DateOnly), `"sum":5,`, `"station":"old"`)
	for _, route := range []string{"", "/forecast", "/outlook"} {
		r.awaitAnswer(t, "/sites/old"+route, `"site":"new"`)
	}
	r.awaitAnswer(t, "/problems", `"problems":[]`, `"complete":true`)
}

func TestAReceiverFollowsARenameAndItsUndoing(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	// Under its own id, the site has nothing to warn of.
	cfg.Thresholds = nil
	cfg.Sites = map[string]config.Site{"new": {Thresholds: map[string]float64{moth: 12}}}
	expect := withWebhook(t, &cfg, "old")
	r := start(t, cfg)
	r.rename(t, registry.OfSites, registry.Rename{From: "old", To: "new"})
	r.Settle()
	r.Send(weeks("old", 0, 90)...)
	expect("new", alerts.Firing)
	r.rename(t, registry.OfSites, registry.Rename{From: "old", To: "new", Undo: true})
	expect("new", alerts.Resolved)
}
