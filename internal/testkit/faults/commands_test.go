//go:build unix

package faults

import (
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func TestPublishWatchBackupRestoreAndRetire(t *testing.T) {
	t.Parallel()
	scenario := rig.NewScenario(t, 6, 3, 150)
	want := offline(t, scenario)
	w := newWorker(t, "")
	w.start()
	c := rig.Dial(t, w.nats)
	c.Settle()
	text, raw := newProcess(t, binary, "watch", "--nats", w.nats), newProcess(t, binary, "watch", "--json", "--nats", w.nats)
	for _, watch := range []*process{text, raw} {
		watch.start()
		watch.says("Watching")
	}

	forecastd(t, scenario.CSV(t), "publish", "-", "--nats", w.nats)
	c.Expect(want)
	raw.says(want["Birch-Hill"] + "\n")
	text.says("Birch Hill  Cydia pomonella from 2020-09-07: ")
	c.Send(rig.Message{Site: "Birch-Hill", Payload: []byte("{\x1b[2J")})
	text.says("rejected on traps.counts.Birch-Hill: bad JSON")
	text.signal(syscall.SIGINT)
	text.exits(0, "")
	for _, a := range c.Alerts() {
		if a.State != "firing" {
			t.Errorf("loading history sent %+v", a)
		}
	}

	// Another letter case is the same site; another name with its id is not.
	stored := len(c.Stored("TRAPS_FORECASTS"))
	forecastd(t, []byte(strings.ReplaceAll(string(scenario.CSV(t)), "Birch Hill", "BIRCH HILL")), "publish", "-", "--nats", w.nats)
	c.Settle()
	if len(c.Stored("TRAPS_FORECASTS")) != stored {
		t.Error("sending the sheet again changed something")
	}
	clash := exec.Command(binary, "publish", "-", "--nats", w.nats)
	clash.Stdin = strings.NewReader("time,site,species,count\n2020-01-06,Birch/Hill,a,1\n")
	if out, err := clash.CombinedOutput(); err == nil || !strings.Contains(string(out), "would share the id Birch-Hill") {
		t.Errorf("publish of a clashing name: %v: %s", err, out)
	}

	forecastd(t, nil, "retire", "cedar flat", "--nats", w.nats)
	want["Cedar-Flat"] = `{"error":"no forecast for the site \"Cedar-Flat\": it has no counts, or is retired"}`
	c.Expect(want)
	if out := forecastd(t, nil, "status", "--nats", w.nats); !strings.Contains(out, "Network traps: 2 sites") {
		t.Errorf("status: %s", out)
	}

	file := filepath.Join(t.TempDir(), "backup.jsonl.gz")
	forecastd(t, nil, "backup", file, "--nats", w.nats)
	empty := newWorker(t, "")
	empty.start()
	c = rig.Dial(t, empty.nats)
	c.Settle()
	forecastd(t, nil, "restore", file, "--nats", empty.nats)
	c.Expect(want)
}
