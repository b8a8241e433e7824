//go:build unix

package faults

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// startCluster starts three servers and returns them with their URLs.
func startCluster(t *testing.T) (servers []*natsServer, urls string) {
	return startClusterIn(t, t.TempDir())
}

func startClusterIn(t *testing.T, dir string) (servers []*natsServer, urls string) {
	routes := []string{freeAddress(t), freeAddress(t), freeAddress(t)}
	var list []string
	for i, route := range routes {
		s := newNATSIn(t, filepath.Join(dir, fmt.Sprint("server", i)), fmt.Sprintf("server_name: n%d\ncluster { name: faults, listen: %q, routes: [\"nats://%s\"] }", i, route, strings.Join(routes, `", "nats://`)))
		s.start()
		servers, list = append(servers, s), append(list, s.url)
	}
	return servers, strings.Join(list, ",")
}

// shortenLeases makes the bucket before any worker does, so that quick tests need not wait out a real lease.
func shortenLeases(t *testing.T, c *rig.Client, replicas int) {
	if *long {
		return
	}
	rig.Eventually(t, func() error {
		_, err := c.JS.CreateKeyValue(t.Context(), jetstream.KeyValueConfig{Bucket: "TRAPS_LEASES", TTL: 4 * time.Second, Replicas: replicas})
		return err
	})
}

// awaitShares waits until n workers are ready with even shares of the partitions.
func awaitShares(t *testing.T, c *rig.Client, n int) {
	t.Helper()
	rig.Eventually(t, func() error {
		workers, err := c.Broker.Workers(t.Context())
		total := 0
		for _, w := range workers {
			total += w.Partitions
			if !w.Ready || w.Partitions < 32/n {
				return fmt.Errorf("a worker lacks its share: %+v", w)
			}
		}
		if len(workers) != n || total != 32 {
			return fmt.Errorf("%d workers own %d partitions (%w)", len(workers), total, err)
		}
		return nil
	})
}

func TestSingleMachineMovesToAClusterThatLosesAWorkerAndAServer(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 7, size(12, 60), size(20, 100))
	want := offline(t, scenario)
	parts := slices.Collect(slices.Chunk(scenario.Messy, len(scenario.Messy)/3+1))
	servers, urls := startCluster(t)

	single := newWorker(t, "")
	single.start()
	c := rig.Dial(t, single.nats)
	c.Send(parts[0]...)
	c.Settle()
	single.stop()

	c = rig.Dial(t, urls)
	shortenLeases(t, c, 3)
	workers := []*worker{newWorkerIn(t, single.data, urls, "--replicas", "3"), newWorker(t, urls, "--replicas", "3"), newWorker(t, urls, "--replicas", "3")}
	workers[0].start()
	workers[0].says("counts written back")
	workers[1].start()
	workers[2].start()
	c.Send(parts[1]...)
	awaitShares(t, c, 3)

	// The worst server to lose is the one that leads the counts stream.
	stream, err := c.JS.Stream(t.Context(), "TRAPS_COUNTS")
	rig.Must(t, err)
	lost := time.Now()
	servers[stream.CachedInfo().Cluster.Leader[1]-'0'].kill()
	workers[0].kill()
	c.Send(parts[2]...)
	awaitShares(t, c, 2)
	c.Settle()
	t.Logf("forecasts resumed %v after the kills", time.Since(lost).Round(100*time.Millisecond))
	c.Expect(want)
	for _, w := range workers[1:] {
		for site := range want {
			w.answers("/api/v1/sites?per_page=1000", http.StatusOK, site)
			w.answers("/sites/"+site, http.StatusOK, "Grapholita molesta")
		}
	}
}

func TestClusterRestartedWholeAndThenRobbedOfEachStream(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 13, size(6, 30), size(15, 60))
	parts := slices.Collect(slices.Chunk(scenario.Messy, len(scenario.Messy)/3+1))
	servers, urls := startCluster(t)
	c := rig.Dial(t, urls)
	shortenLeases(t, c, 3)
	for range 2 {
		newWorker(t, urls, "--replicas", "3").start()
	}
	awaitShares(t, c, 2)
	c.Send(parts[0]...)
	for _, s := range servers {
		s.kill()
	}
	for _, s := range servers {
		s.start()
	}
	for i, part := range slices.Collect(slices.Chunk(parts[1], len(parts[1])/4+1)) {
		c.Send(part...)
		c.Settle()
		name := []string{"TRAPS_COUNTS", "KV_TRAPS_LEASES", "TRAPS_ALERTS", "TRAPS_FORECASTS"}[i]
		rig.Eventually(t, func() error { return c.JS.DeleteStream(t.Context(), name) })
	}
	c.Send(parts[2]...)
	want := offline(t, scenario)
	c.Expect(want)

	// A newcomer has only the stream to go by.
	newWorker(t, urls, "--replicas", "3").start()
	awaitShares(t, c, 3)
	c.Expect(want)
}

func TestPausedWorkerOverwritesNothing(t *testing.T) {
	t.Parallel()
	rounds := size(1, 5)
	scenario := rig.NewScenario(t, 8, 10, 40*rounds)
	server := newNATS(t, "")
	server.start()
	c := rig.Dial(t, server.url)
	shortenLeases(t, c, 1)
	paused, other := newWorker(t, server.url), newWorker(t, server.url)
	paused.start()
	other.start()
	for part := range slices.Chunk(scenario.Messy, len(scenario.Messy)/rounds+1) {
		awaitShares(t, c, 2)
		// It stops with work in hand, and more piles up in its socket.
		c.Send(part[:len(part)/2]...)
		paused.signal(syscall.SIGSTOP)
		c.Send(part[len(part)/2:]...)
		awaitShares(t, c, 1)
		c.Settle()
		last := func(stream string) uint64 {
			s, err := c.JS.Stream(t.Context(), stream)
			rig.Must(t, err)
			return s.CachedInfo().State.LastSeq
		}
		before := last("TRAPS_FORECASTS") + last("TRAPS_ALERTS")
		paused.signal(syscall.SIGCONT)
		awaitShares(t, c, 2)
		c.Settle()
		if last("TRAPS_FORECASTS")+last("TRAPS_ALERTS") != before {
			t.Error("the paused worker published something when it woke")
		}
	}
	c.Expect(offline(t, scenario))
}

func TestEachAlertIsNotifiedByOneWorker(t *testing.T) {
	t.Parallel()
	var received logBuffer
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(&received, "%s\n", bytes.TrimSpace(body))
	}))
	defer receiver.Close()
	config := filepath.Join(t.TempDir(), "forecastd.toml")
	rig.Must(t, os.WriteFile(config, fmt.Appendf(nil, "[notify.hook]\ntype = \"webhook\"\nurl = %q\n", receiver.URL), 0o600))
	server := newNATS(t, "")
	server.start()
	c := rig.Dial(t, server.url)
	for range 3 {
		newWorker(t, server.url, "--config", config).start()
	}
	awaitShares(t, c, 3)
	const sites = 12
	c.Send(visits(t, outbreaks(t, sites).Clean)...)
	c.Settle()
	expectEachNotifiedOnce(t, c, &received, sites)
}

func TestWorkersWithOtherSettingsRefuseToMix(t *testing.T) {
	t.Parallel()
	server := newNATS(t, "")
	server.start()
	c := rig.Dial(t, server.url)
	first, other := newWorker(t, server.url), newWorker(t, server.url, "--leads", "3")
	first.start()
	awaitShares(t, c, 1)
	other.start()
	other.exits(1, "give every worker the same settings")

	first.stop()
	other.start()
	awaitShares(t, c, 1)
}
