package daemon_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/backup"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// Each file in testdata/releases holds what one release left behind: its config,
// a data directory, a backup, the facts and counts sent, the clean counts that they
// come to, and the messages published. The files never change. A release that
// changes a format adds one:
//
//	go test ./internal/service/daemon -run TestRecordRelease -record-release NAME
var recordRelease = flag.String("record-release", "", "write testdata/releases/NAME.zip")

const releaseConfig = `timezone = "Europe/Berlin"
absent = "zero"
leads = 3
[thresholds]
"Cydia pomonella" = 1
`

// retiredSite is retired in every recorded release.
const retiredSite = "Cedar-Flat"

var outputStreams = []string{"TRAPS_FORECASTS", "TRAPS_ALERTS", "TRAPS_REJECTED"}

func releaseSettings(t *testing.T, dir string) config.Config {
	cfg, _, err := config.Load(config.Sources{File: filepath.Join(dir, "forecastd.toml")})
	rig.Must(t, err)
	cfg.Data, cfg.Listen, cfg.HTTP = filepath.Join(dir, "data"), "127.0.0.1:0", "127.0.0.1:0"
	return cfg
}

func TestRecordRelease(t *testing.T) {
	if *recordRelease == "" {
		t.Skip("only with -record-release")
	}
	dir, scenario := t.TempDir(), rig.NewScenario(t, 1, 3, 70)
	write := func(name string, data []byte) { rig.Must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600)) }
	write("forecastd.toml", []byte(releaseConfig))
	write("counts.csv", scenario.CSV(t))
	cfg := releaseSettings(t, dir)
	cal, err := ingest.NewCalendar(cfg)
	rig.Must(t, err)
	misnamed, sent := misnamedWithFacts(t, scenario, cal)
	messages, err := json.Marshal(append(misnamed, rig.Message{Site: retiredSite, Payload: []byte("{")}))
	rig.Must(t, err)
	write("counts.json", messages)
	messages, err = json.Marshal(sent)
	rig.Must(t, err)
	write(factsFile, messages)

	r := start(t, cfg)
	r.replay(t, dir)
	for _, stream := range outputStreams {
		var lines []byte
		for _, msg := range r.Stored(stream) {
			lines = append(append(lines, msg.Data()...), '\n')
		}
		write(stream+".jsonl", lines)
	}
	var saved, zipped bytes.Buffer
	_, err = backup.Write(t.Context(), &saved, r.Broker, "traps", cal)
	rig.Must(t, err)
	write("backup.jsonl.gz", saved.Bytes())
	r.stop()

	archive := zip.NewWriter(&zipped)
	rig.Must(t, archive.AddFS(os.DirFS(dir)))
	rig.Must(t, archive.Close())
	rig.Must(t, os.WriteFile(filepath.Join("testdata", "releases", *recordRelease+".zip"), zipped.Bytes(), 0o644))
}

// replay sends a release's facts and count messages, and retires its retired site.
func (r *running) replay(t *testing.T, dir string) {
	for _, m := range releasedFacts(t, dir) {
		r.sendFact(t, m.Kind, m.Key, string(m.Payload))
	}
	var messages []rig.Message
	rig.Must(t, json.Unmarshal(readFile(t, dir, "counts.json"), &messages))
	r.Send(messages...)
	r.Settle()
	sender := r.Broker.NewSender()
	rig.Must(t, sender.Restore(t.Context(), retiredSite, []ledger.Item{{RetiredThrough: ingest.Date(2020, 9, 6)}}, false))
	rig.Must(t, sender.Wait(t.Context()))
	r.Settle()
}

func readFile(t *testing.T, dir, name string) []byte {
	data, err := os.ReadFile(filepath.Join(dir, name))
	rig.Must(t, err)
	return data
}

func TestEveryReleaseStillOpens(t *testing.T) {
	releases, _ := filepath.Glob("testdata/releases/*.zip")
	if len(releases) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, release := range releases {
		for name, way := range map[string]struct {
			without string
			then    func(*running, *testing.T, string)
		}{
			"the data directory": {},
			"the store alone":    {without: "data/nats"},
			"the streams alone":  {without: "data/forecastd.db"},
			"the backup":         {"data", (*running).restore},
			"the messages":       {"data", (*running).compareMessages},
		} {
			t.Run(filepath.Base(release)+" "+name, func(t *testing.T) {
				t.Parallel()
				dir := unpack(t, release)
				if way.without != "" {
					rig.Must(t, os.RemoveAll(filepath.Join(dir, way.without)))
				}
				cfg := releaseSettings(t, dir)
				r := start(t, cfg)
				if way.then != nil {
					way.then(r, t, dir)
				}
				clean, err := sheet.Read(bytes.NewReader(readFile(t, dir, "counts.csv")), cfg, sheet.Options{File: "counts.csv"})
				rig.Must(t, err)
				want := rig.Scenario{Clean: clean.Sites}.Forecasts(t, cfg)
				want[retiredSite] = `{"error":"no forecast for the site \"Cedar-Flat\": it has no counts, or is retired"}`
				r.Expect(want)
				r.expectFacts(t, dir)
				if aside, _ := filepath.Glob(filepath.Join(cfg.Data, "*.damaged-*")); aside != nil {
					t.Errorf("the store was set aside: %v", aside)
				}
			})
		}
	}
}

func unpack(t *testing.T, release string) string {
	archive, err := zip.OpenReader(release)
	rig.Must(t, err)
	defer archive.Close()
	dir := t.TempDir()
	rig.Must(t, os.CopyFS(dir, archive))
	return dir
}

func (r *running) restore(t *testing.T, dir string) {
	cal, err := ingest.NewCalendar(r.cfg)
	rig.Must(t, err)
	_, err = backup.Restore(t.Context(), bytes.NewReader(readFile(t, dir, "backup.jsonl.gz")), r.Broker.NewSender(), cal)
	rig.Must(t, err)
}

// compareMessages checks that every field published then is published now, with the same type.
func (r *running) compareMessages(t *testing.T, dir string) {
	r.replay(t, dir)
	// Stability and coherence need a longer history than the recorded sites have.
	for _, message := range rig.NewScenario(t, 1, 1, 160).Messy {
		r.Send(rig.Message{Site: "older", Payload: message.Payload})
	}
	r.Settle()
	for _, stream := range outputStreams {
		then, now := map[string]bool{}, map[string]bool{}
		for line := range bytes.Lines(readFile(t, dir, stream+".jsonl")) {
			noteFields(t, then, line)
		}
		for _, msg := range r.Stored(stream) {
			noteFields(t, now, msg.Data())
		}
		if len(then) == 0 {
			t.Errorf("%s has no recorded message", stream)
		}
		for _, field := range slices.Sorted(maps.Keys(then)) {
			if !now[field] {
				t.Errorf("%s has lost the field %s", stream, field)
			}
		}
	}
}

func noteFields(t *testing.T, fields map[string]bool, message []byte) {
	var note func(path string, value any)
	note = func(path string, value any) {
		fields[fmt.Sprint(path, " ", reflect.TypeOf(value))] = true
		switch value := value.(type) {
		case map[string]any:
			for key, inner := range value {
				note(path+"."+key, inner)
			}
		case []any:
			for _, inner := range value {
				note(path+"[]", inner)
			}
		}
	}
	var value any
	rig.Must(t, json.Unmarshal(message, &value))
	note("", value)
}
