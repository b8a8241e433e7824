package daemon_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/service/backup"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func thirds(s rig.Scenario) (first, second, third []rig.Message) {
	n := len(s.Messy) / 3
	return s.Messy[:n], s.Messy[n : 2*n], s.Messy[2*n:]
}

// rebuild starts again without the store, so that the stream alone must hold everything.
func rebuild(t *testing.T, r *running, cfg config.Config) *running {
	r.stop()
	rig.Must(t, os.Remove(filepath.Join(cfg.Data, store.FileName)))
	return start(t, cfg)
}

func TestDamagedStoreIsSetAsideAndRebuilt(t *testing.T) {
	for name, damage := range map[string]func([]byte) []byte{
		"truncated":   func(file []byte) []byte { return file[:3*os.Getpagesize()] },
		"overwritten": func([]byte) []byte { return bytes.Repeat([]byte("junk"), 5000) },
		"one bit flipped in each copy of a record": func(file []byte) []byte {
			return bytes.ReplaceAll(file, []byte("Alder Creek"), []byte("Alder Creej"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cfg, scenario := testConfig(t), rig.NewScenario(t, 3, 2, 50)
			first, second, third := thirds(scenario)
			r := start(t, cfg)
			r.Send(first...)
			r.Send(second...)
			r.Settle()
			r.stop()
			path := filepath.Join(cfg.Data, store.FileName)
			file, err := os.ReadFile(path)
			rig.Must(t, err)
			rig.Must(t, os.WriteFile(path, damage(file), 0o600))

			r = start(t, cfg)
			r.Send(third...)
			r.Expect(scenario.Forecasts(t, cfg))
			if aside, _ := filepath.Glob(path + ".damaged-*"); len(aside) != 1 {
				t.Errorf("set aside: %v", aside)
			}
		})
	}
}

func TestDeletedStreamsAreWrittenBack(t *testing.T) {
	t.Parallel()
	cfg, scenario := testConfig(t), rig.NewScenario(t, 4, 2, 50)
	first, second, third := thirds(scenario)
	r := start(t, cfg)
	r.Send(first...)
	r.Settle()
	rig.Must(t, r.JS.DeleteStream(t.Context(), "TRAPS_COUNTS"))
	r.Send(second...)
	r.Settle()
	r.stop()

	rig.Must(t, os.RemoveAll(filepath.Join(cfg.Data, "nats")))
	r = start(t, cfg)
	r.Send(third...)
	r.Expect(scenario.Forecasts(t, cfg))
	rebuild(t, r, cfg).Expect(scenario.Forecasts(t, cfg))
}

func TestStreamRestoredFromAnOlderCopy(t *testing.T) {
	t.Parallel()
	cfg, scenario := testConfig(t), rig.NewScenario(t, 5, 2, 60)
	first, second, third := thirds(scenario)
	r := start(t, cfg)
	r.Send(first...)
	r.stop()
	older := testConfig(t)
	rig.Must(t, os.CopyFS(filepath.Join(older.Data, "nats"), os.DirFS(filepath.Join(cfg.Data, "nats"))))
	r = start(t, cfg)
	r.Send(second...)
	r.Settle()
	r.stop()

	// The older copy grows past the store's position before the store meets it.
	r = start(t, older)
	r.Send(third...)
	r.Send(third...)
	r.stop()
	rig.Must(t, os.Rename(filepath.Join(cfg.Data, store.FileName), filepath.Join(older.Data, store.FileName)))
	r = start(t, older)
	r.Expect(scenario.Forecasts(t, cfg))
	rebuild(t, r, older).Expect(scenario.Forecasts(t, cfg))
}

func TestDamagedCountMessageIsNotLeftOutOfABackup(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cal, err := ingest.NewCalendar(cfg)
	rig.Must(t, err)
	r := start(t, cfg)
	r.Send(weeks("north", 0, 1, 2, 777777, 4, 5)...)
	r.Settle()
	want, err := r.Latest("north")
	rig.Must(t, err)
	r.stop()
	blocks, _ := filepath.Glob(filepath.Join(cfg.Data, "nats/jetstream/*/streams/TRAPS_COUNTS/msgs/*.blk"))
	block, err := os.ReadFile(blocks[0])
	rig.Must(t, err)
	rig.Must(t, os.WriteFile(blocks[0], bytes.Replace(block, []byte("777777"), []byte("777776"), 1), 0o600))

	r = start(t, cfg)
	r.Settle()
	if _, err := backup.Write(t.Context(), io.Discard, r.Broker, "traps", cal); err == nil || !strings.Contains(err.Error(), "delete that stream") {
		t.Fatalf("backup: %v", err)
	}
	rig.Must(t, r.JS.DeleteStream(t.Context(), "TRAPS_COUNTS"))
	rig.Eventually(t, func() error {
		size, err := backup.Write(t.Context(), io.Discard, r.Broker, "traps", cal)
		if size.Records != 5 {
			return errors.Join(err, fmt.Errorf("%d records", size.Records))
		}
		return nil
	})
	rebuild(t, r, cfg).Expect(map[string]string{"north": want})
}

func TestBackupRestoresOntoAnEmptyMachineWithoutUndoingLaterCounts(t *testing.T) {
	t.Parallel()
	cfg, scenario := testConfig(t), rig.NewScenario(t, 6, 3, 50)
	cal, err := ingest.NewCalendar(cfg)
	rig.Must(t, err)
	first, second, third := thirds(scenario)
	old := start(t, cfg)
	old.Send(first...)
	old.Send(second...)
	var file bytes.Buffer
	saved, err := backup.Write(t.Context(), &file, old.Broker, "traps", cal)
	rig.Must(t, err)

	r := start(t, testConfig(t))
	r.Send(third...)
	restored, err := backup.Restore(t.Context(), bytes.NewReader(file.Bytes()), r.Broker.NewSender(), cal)
	if err != nil || restored != saved || saved.Sites != 3 {
		t.Fatalf("saved %+v, restored %+v: %v", saved, restored, err)
	}
	r.Expect(scenario.Forecasts(t, cfg))

	if err := backup.Check(bytes.NewReader(file.Bytes()[:file.Len()/2]), cal); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("half a backup: %v", err)
	}
}

func TestDataDirectoryServesOneDaemonAndOneNetwork(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	rig.Must(t, os.Chmod(cfg.Data, 0o755))
	refused := func(want string) {
		t.Helper()
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		if _, err := daemon.Start(ctx, daemon.Options{Config: cfg, Logger: zerolog.Nop()}); err == nil || !strings.Contains(err.Error(), want) {
			t.Fatalf("Start: %v, want %q", err, want)
		}
	}
	r := start(t, cfg)
	refused("already in use by another forecastd")
	if info, err := os.Stat(cfg.Data); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("the data directory is not private: %v, %v", info.Mode(), err)
	}
	r.stop()
	cfg.Network = "other"
	refused(`holds the network "traps"`)
}
