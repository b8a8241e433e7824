//go:build unix

package faults

import (
	"net/http"
	"testing"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func TestRenamesSurviveATakeover(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 9, 6, 24)
	want := offline(t, scenario)
	server := newNATS(t, "")
	server.start()
	c := rig.Dial(t, server.url)
	shortenLeases(t, c, 1)
	first, second := newWorker(t, server.url), newWorker(t, server.url)
	first.start()
	second.start()
	awaitShares(t, c, 2)

	// Each site's first half goes to another id, and its second half to either.
	half := len(scenario.Messy) / 2
	for _, m := range scenario.Messy[:half] {
		c.Send(rig.Message{Site: "old-" + m.Site, Payload: m.Payload})
	}
	for _, site := range scenario.Clean {
		forecastd(t, nil, "rename", "site", "old-"+site.ID, site.Name, "--nats", server.url)
		want["old-"+site.ID] = `{"error":"no forecast for the site \"old-` + site.ID + `\": it was renamed to \"` + site.ID + `\""}`
	}
	for i, m := range scenario.Messy[half:] {
		c.Send(rig.Message{Site: []string{"old-", ""}[i%2] + m.Site, Payload: m.Payload})
	}
	c.Expect(want)

	first.kill()
	awaitShares(t, c, 1)
	c.Expect(want)
	third := newWorker(t, server.url)
	third.start()
	awaitShares(t, c, 2)
	c.Expect(want)
	for _, site := range scenario.Clean {
		third.answers("/api/v1/sites/"+site.ID+"/counts.csv", http.StatusOK, site.Records[0].Time.String())
	}
}
