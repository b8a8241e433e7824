//go:build unix

package faults

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func describeValley(c *rig.Client, scenario rig.Scenario) {
	for _, site := range scenario.Clean {
		c.Describe(site.ID, rig.Valley)
	}
}

func offlineInValley(t *testing.T, scenario rig.Scenario) map[string]string {
	table, path := "site,region\n", filepath.Join(t.TempDir(), "sites.csv")
	for _, site := range scenario.Clean {
		table += site.Name + ",Valley\n"
	}
	rig.Must(t, os.WriteFile(path, []byte(table), 0o600))
	return offline(t, scenario, "--site-table", path)
}

func TestARegionThroughKills(t *testing.T) {
	t.Parallel()
	scenario := rig.NewRegionScenario(t, 11)
	w := newWorker(t, "")
	w.start()
	c := rig.Dial(t, w.nats)
	describeValley(c, scenario)
	sendThroughKills(c, scenario.Messy, size(4, 60), w.process)
	c.Expect(offlineInValley(t, scenario))
}

func TestARegionSpreadOverWorkersOfWhichOneIsLost(t *testing.T) {
	t.Parallel()
	scenario := rig.NewRegionScenario(t, 12)
	_, urls := startCluster(t)
	c := rig.Dial(t, urls)
	shortenLeases(t, c, 3)
	var workers []*worker
	for range 3 {
		w := newWorker(t, urls, "--replicas", "3")
		w.start()
		workers = append(workers, w)
	}
	awaitShares(t, c, 3)
	describeValley(c, scenario)
	half := len(scenario.Messy) / 2
	c.Send(scenario.Messy[:half]...)
	workers[0].kill()
	c.Send(scenario.Messy[half:]...)
	awaitShares(t, c, 2)
	c.Expect(offlineInValley(t, scenario))
}
