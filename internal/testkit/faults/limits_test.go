//go:build unix

package faults

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// underLimit makes a worker start from a shell that has set one of its limits.
func (w *worker) underLimit(ulimit string) {
	w.args = append([]string{"sh", "-c", "ulimit " + ulimit + ` && exec "$@"`, "sh"}, w.args...)
}

// sendUntilExit returns the messages from the first that was not acknowledged.
func sendUntilExit(t *testing.T, c *rig.Client, w *worker, messages []rig.Message) []rig.Message {
	for len(messages) > 0 && c.Try(messages[0], 5*time.Second) == nil {
		messages = messages[1:]
	}
	w.exits(1, "no acknowledged count is lost")
	t.Log(w.log.String()[strings.LastIndex(w.log.String(), "forecastd: "):])
	return messages
}

func TestFilesThatCannotGrow(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 9, 6, 100)
	w := newWorker(t, "")
	free := w.args
	w.underLimit("-f 400")
	w.start()
	c := rig.Dial(t, w.nats)
	c.Settle()
	rest := sendUntilExit(t, c, w, scenario.Messy)
	w.args = free
	w.start()
	c.Send(rest...)
	c.Expect(offline(t, scenario))
}

func TestFullDisk(t *testing.T) {
	t.Parallel()
	disk := t.TempDir()
	if out, err := exec.Command("mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", disk).CombinedOutput(); err != nil {
		t.Skipf("this user cannot mount a small disk: %s", out)
	}
	t.Cleanup(func() { rig.Must(t, exec.Command("umount", disk).Run()) })
	rounds := size(2, 10)
	scenario := rig.NewScenario(t, 10, 6, 50*rounds)
	w := newWorkerIn(t, filepath.Join(disk, "data"), "")
	w.start()
	c := rig.Dial(t, w.nats)
	for part := range slices.Chunk(scenario.Messy, len(scenario.Messy)/rounds+1) {
		c.Send(part[:len(part)/4]...)
		filler := filepath.Join(disk, "filler")
		if err := os.WriteFile(filler, make([]byte, 64<<20), 0o600); err == nil {
			t.Fatal("the disk did not fill")
		}
		rest := sendUntilExit(t, c, w, part[len(part)/4:])
		w.start()
		w.exits(1, "room")
		rig.Must(t, os.Remove(filler))
		w.start()
		c.Send(rest...)
	}
	c.Expect(offline(t, scenario))
}

// memoryCap is 1 GiB of heap, which leaves file mappings out.
const memoryCap = "-d 1048576"

func TestFloodOfBadMessages(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 11, 2, 30)
	w := newWorker(t, "")
	w.underLimit(memoryCap)
	w.start()
	c := rig.Dial(t, w.nats)
	junk := rig.Message{Site: "Alder-Creek", Payload: []byte("[" + strings.Repeat("1,", size(1000, 500_000)) + "1]")}
	for _, m := range scenario.Messy {
		c.Send(junk, m)
	}
	for range size(0, 200_000) {
		c.Send(rig.Message{Site: "Birch-Hill", Payload: []byte("junk")})
	}
	c.Expect(offline(t, scenario))
	w.says("not every rejection is published")
	if kept := len(c.Rejections()); kept < 1000 || kept > 2000 {
		t.Errorf("%d rejections are kept for two sites", kept)
	}
	if lines := strings.Count(w.log.String(), "\n"); lines > 200 {
		t.Errorf("the flood wrote %d lines of log", lines)
	}
}

type record struct {
	Time       string             `json:"time"`
	Trap       string             `json:"trap,omitempty"`
	Counts     map[string]float64 `json:"counts,omitempty"`
	Covariates map[string]float64 `json:"covariates,omitempty"`
}

// longName is a name of the greatest length.
func longName(i int) string { return fmt.Sprintf("%0200d", i) }

func values(n, seed int) map[string]float64 {
	values := map[string]float64{}
	for i := range n {
		values[longName(i)] = float64((i*7 + seed*seed) % 23)
	}
	return values
}

func message(t *testing.T, site string, records ...record) rig.Message {
	payload, err := json.Marshal(records)
	rig.Must(t, err)
	return rig.Message{Site: site, Payload: payload}
}

func TestEveryLimitUnderAMemoryCap(t *testing.T) {
	t.Parallel()
	for _, limit := range []struct {
		leads, species int
	}{{8, 300}, {104, 300}} {
		w := newWorker(t, "", "--leads", fmt.Sprint(limit.leads))
		w.env = []string{"FORECASTD_MODEL_ORDER=12"}
		w.underLimit(memoryCap)
		w.start()
		c := rig.Dial(t, w.nats)
		site := longName(0)
		for week := range size(20, 300) {
			day := time.Date(1700, 1, 4+7*week, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
			c.Send(message(t, site, record{day, longName(0), values(limit.species, week), values(64, week)}))
		}
		for trap := 0; trap < 1000; trap += 10 {
			var visits []record
			for i := range 10 {
				visits = append(visits, record{Time: "2020-01-06", Trap: longName(trap + i), Counts: values(size(2, limit.species), i)})
			}
			c.Send(message(t, site, visits...))
		}
		largest := message(t, site, record{Time: "2020-01-13", Trap: longName(0), Counts: values(1, 0)})
		largest.Payload = append(largest.Payload, bytes.Repeat([]byte(" "), 1<<20-len(largest.Payload))...)
		c.Send(largest)

		past := []record{
			{Time: "2020-01-20", Trap: longName(0), Counts: map[string]float64{"one more": 1}},
			{Time: "2020-01-20", Trap: "one more", Counts: values(1, 0)},
			{Time: "2020-01-20", Trap: longName(0), Covariates: map[string]float64{"one more": 1}},
			{Time: "2020-01-20", Trap: longName(0) + "x", Counts: values(1, 0)},
			{Time: "1699-12-31", Trap: longName(0), Counts: values(1, 0)},
		}
		for _, r := range past {
			c.Send(message(t, site, r))
		}
		c.Settle()
		rejections := c.Rejections()
		for i, refusal := range []string{"limit of 300", "1000 traps", "limit of 64", "200 bytes", "from 1700"} {
			if len(rejections) != len(past) || !strings.Contains(rejections[i].Reason, refusal) {
				t.Fatalf("rejection %d of %.300v does not name %q", i, rejections, refusal)
			}
		}
		var forecast struct {
			Origin    string
			Forecasts []struct{}
		}
		latest, err := c.Latest(site)
		rig.Must(t, err)
		rig.Must(t, json.Unmarshal([]byte(latest), &forecast))
		if forecast.Origin != "2020-01-13" || len(forecast.Forecasts) < 8*limit.species {
			t.Errorf("the forecast from %s has %d parts", forecast.Origin, len(forecast.Forecasts))
		}
		w.stop()
	}
}

func TestForecastPastTheServersMaxPayloadLeavesNoOutdatedOne(t *testing.T) {
	t.Parallel()
	server := newNATS(t, "max_payload: 16KB")
	server.start()
	w := newWorker(t, server.url)
	w.start()
	c := rig.Dial(t, server.url)
	c.Send(message(t, "wide", record{Time: "2020-01-06", Counts: values(1, 0)}))
	w.answers("/api/v1/sites/wide/forecast", http.StatusOK, "2020-01-06")
	c.Send(message(t, "wide", record{Time: "2020-01-13", Counts: values(60, 0)}), message(t, "north", record{Time: "2020-01-13", Counts: values(1, 0)}))
	w.says("max_payload")
	w.answers("/api/v1/sites/wide/forecast", http.StatusNotFound, "error")
	w.answers("/api/v1/sites/north/forecast", http.StatusOK, "2020-01-13")
}
