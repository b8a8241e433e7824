//go:build unix

package faults

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func editCounts(t *testing.T, c *rig.Client, edit func(*jetstream.StreamConfig)) {
	stream, err := c.JS.Stream(t.Context(), "TRAPS_COUNTS")
	rig.Must(t, err)
	cfg := stream.CachedInfo().Config
	edit(&cfg)
	_, err = c.JS.UpdateStream(t.Context(), cfg)
	rig.Must(t, err)
}

func TestStartOnANearlyFullDisk(t *testing.T) {
	t.Parallel()
	disk := t.TempDir()
	if out, err := exec.Command("mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", disk).CombinedOutput(); err != nil {
		t.Skipf("this user cannot mount a small disk: %s", out)
	}
	t.Cleanup(func() { rig.Must(t, exec.Command("umount", disk).Run()) })
	filler := filepath.Join(disk, "filler")
	rig.Must(t, os.WriteFile(filler, make([]byte, 62<<20), 0o600))
	w := newWorkerIn(t, filepath.Join(disk, "data"), "")
	w.start()
	w.answers("/readyz", http.StatusOK, "ok")
	rig.Must(t, os.Remove(filler))

	// More is sent than was free at the start.
	c := rig.Dial(t, w.nats)
	padded := message(t, "north", record{Time: "2020-01-06", Counts: values(1, 0)})
	padded.Payload = append(padded.Payload, strings.Repeat(" ", 500_000)...)
	for range 8 {
		rig.Must(t, c.Try(padded, rig.Patience))
	}
}

func TestFullStreamIsToldOfUntilItHasRoom(t *testing.T) {
	t.Parallel()
	w := newWorker(t, "")
	w.start()
	c := rig.Dial(t, w.nats)
	c.Settle()
	editCounts(t, c, func(cfg *jetstream.StreamConfig) { cfg.MaxBytes = 4000 })
	count := message(t, "north", record{Time: "2020-01-06", Counts: values(1, 0)})
	for c.Try(count, rig.Patience) == nil {
		continue
	}
	w.answers("/readyz", http.StatusServiceUnavailable, "TRAPS_COUNTS is full")
	w.answers("/metrics", http.StatusOK, "forecastd_ready 0")
	w.says("TRAPS_COUNTS is full")
	status := newProcess(t, binary, "status", "--nats", w.nats)
	status.start()
	status.exits(1, "TRAPS_COUNTS is full")

	editCounts(t, c, func(cfg *jetstream.StreamConfig) { cfg.MaxBytes = -1 })
	w.answers("/readyz", http.StatusOK, "ok")
	c.Send(count)
}

func TestInterestRetentionSpoilsNoBackup(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 22, 6, 20)
	server := newNATS(t, "")
	server.start()
	w := newWorker(t, server.url)
	w.start()
	c := rig.Dial(t, server.url)
	c.Send(scenario.Messy...)
	c.Settle()
	file := filepath.Join(t.TempDir(), "backup.gz")
	backup := func() *process {
		p := newProcess(t, binary, "backup", file, "--nats", server.url)
		p.start()
		return p
	}
	editCounts(t, c, func(cfg *jetstream.StreamConfig) { cfg.Retention = jetstream.InterestPolicy })
	backup().exits(1, "set its retention to limits")
	w.exits(1, "set its retention to limits")
	if _, err := os.Stat(file); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a refused backup left a file: %v", err)
	}
	// The server drops the messages once the worker's consumer is gone.
	rig.Eventually(t, func() error {
		stream, err := c.JS.Stream(t.Context(), "TRAPS_COUNTS")
		if err == nil && stream.CachedInfo().State.Msgs == uint64(len(scenario.Messy)) {
			return errors.New("nothing is lost yet")
		}
		return err
	})

	editCounts(t, c, func(cfg *jetstream.StreamConfig) { cfg.Retention = jetstream.LimitsPolicy })
	w.start()
	w.says("counts written back")
	c.Expect(offline(t, scenario))
	backup().exits(0, "of 6 sites")
}

func TestEmbeddedStreamIsMendedAtTheNextStart(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 23, 2, 20)
	w := newWorker(t, "")
	w.start()
	c := rig.Dial(t, w.nats)
	c.Send(scenario.Messy...)
	c.Settle()
	editCounts(t, c, func(cfg *jetstream.StreamConfig) { cfg.Retention = jetstream.InterestPolicy })
	w.exits(1, "")
	w.start()
	c.Expect(offline(t, scenario))
}

// sendOverMQTT sends counts at QoS 1 with 20 in flight, and calls interrupt once a
// number of them are acknowledged. It returns the payloads of all that were.
func sendOverMQTT(t *testing.T, options *mqtt.ClientOptions, round, before int, interrupt func()) []string {
	client := mqtt.NewClient(options.SetAutoReconnect(false).SetProtocolVersion(4))
	rig.Eventually(t, func() error {
		token := client.Connect()
		token.Wait()
		return token.Error()
	})
	defer client.Disconnect(0)
	var (
		sending      sync.WaitGroup
		next         atomic.Int64
		mu           sync.Mutex
		acknowledged []string
	)
	for range 20 {
		sending.Go(func() {
			for client.IsConnectionOpen() {
				payload := fmt.Sprintf(`{"time":"2020-01-06","counts":{"moth":%d}}`, round*1e6+int(next.Add(1)))
				token := client.Publish("traps/counts/north", 1, false, payload)
				if !token.WaitTimeout(2*time.Second) || token.Error() != nil {
					continue
				}
				mu.Lock()
				acknowledged = append(acknowledged, payload)
				if len(acknowledged) == before {
					interrupt()
				}
				mu.Unlock()
			}
		})
	}
	sending.Wait()
	return acknowledged
}

func TestNoAcknowledgedMQTTCountIsLost(t *testing.T) {
	t.Parallel()
	for _, user := range []string{"operator", "sensor"} {
		address := freeAddress(t)
		w := newWorker(t, "", "--mqtt", address)
		w.env = []string{"FORECASTD_SECURITY_OPERATOR_PASSWORD=operator-password", "FORECASTD_SECURITY_SENSOR_PASSWORD=sensor-password"}
		var acknowledged []string
		for round := range size(2, 20) {
			signal := []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL}[round%2]
			w.start()
			options := mqtt.NewClientOptions().AddBroker("mqtt://" + address).SetClientID("trap").SetUsername(user).SetPassword(user + "-password")
			acknowledged = append(acknowledged, sendOverMQTT(t, options, round, size(600, 2000), func() { w.signal(signal) })...)
			<-w.done
		}
		w.start()
		c := rig.Dial(t, strings.Replace(w.nats, "//", "//operator:operator-password@", 1))
		stored := map[string]bool{}
		for _, msg := range c.Stored("TRAPS_COUNTS") {
			stored[string(msg.Data())] = true
		}
		lost := 0
		for _, payload := range acknowledged {
			if !stored[payload] {
				lost++
			}
		}
		if lost > 0 || len(acknowledged) < 1000 {
			t.Errorf("the %s lost %d of %d acknowledged counts", user, lost, len(acknowledged))
		}
		w.stop()
	}
}
