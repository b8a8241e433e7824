package backup_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/backup"
)

// memory is a network's items in order, as a source and as a destination.
type memory struct {
	facts []facts.Message
	sites []string
	items []ledger.Item
	// more holds what each site was last told.
	more   map[string]bool
	sends  int
	waited bool
	fault  error
}

func (m *memory) add(site string, item ledger.Item) {
	m.sites = append(m.sites, site)
	m.items = append(m.items, item)
}

func (m *memory) EachItem(_ context.Context, _ ingest.Calendar, visit func(string, ledger.Item) error) error {
	for i, item := range m.items {
		if err := visit(m.sites[i], item); err != nil {
			return err
		}
	}
	return m.fault
}

func (m *memory) EachFact(_ context.Context, _ string, visit func(facts.Message) error) error {
	for _, message := range m.facts {
		if err := visit(message); err != nil {
			return err
		}
	}
	return nil
}

func (m *memory) Fact(_ context.Context, message facts.Message) error {
	m.facts = append(m.facts, message)
	return nil
}

func (m *memory) Restore(_ context.Context, site string, items []ledger.Item, more bool) error {
	for _, item := range items {
		m.add(site, item)
	}
	m.more[site] = more
	m.sends++
	return nil
}

func (m *memory) Wait(context.Context) error {
	m.waited = true
	return m.fault
}

func calendar(t *testing.T) ingest.Calendar {
	t.Helper()
	cal, err := ingest.NewCalendar(config.Default())
	if err != nil {
		t.Fatal(err)
	}
	return cal
}

func count(second int64, n float64) ledger.Item {
	return ledger.Item{Stamp: second * 1e9, Record: &ingest.Record{
		Time: ingest.LocalTime(time.Date(2024, 6, 3, 0, 0, 0, 0, time.UTC)), Effort: 7, Counts: []ingest.Value{{Name: "moth", Value: n}},
	}}
}

func zip(text string) []byte {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	_, _ = io.WriteString(w, text) // A buffer takes everything.
	_ = w.Close()
	return file.Bytes()
}

func restore(t *testing.T, file []byte) (*memory, backup.Size) {
	t.Helper()
	to := &memory{more: map[string]bool{}}
	size, err := backup.Restore(t.Context(), bytes.NewReader(file), to, calendar(t))
	if err != nil || !to.waited {
		t.Fatalf("waited: %v, error: %v", to.waited, err)
	}
	return to, size
}

func roundTrip(t *testing.T, from *memory) *memory {
	t.Helper()
	var file bytes.Buffer
	written, err := backup.Write(t.Context(), &file, from, "traps", calendar(t))
	if err != nil {
		t.Fatal(err)
	}
	to, restored := restore(t, file.Bytes())
	if restored != written || written.Records != len(from.items) || written.Sites != len(to.more) {
		t.Errorf("of %d items, wrote %+v and restored %+v", len(from.items), written, restored)
	}
	return to
}

const (
	head = `{"forecastd_backup":1,"network":"traps","made":"2024-07-01T00:00:00Z"}` + "\n"
	line = `{"site":"north","stored":"1970-01-01T00:00:05Z","record":{"time":"2024-06-03","effort":7,"counts":{"moth":12}}}` + "\n"
)

func TestReadsFormatOne(t *testing.T) {
	to, size := restore(t, zip(head+line+`{"site":"south","stored":"1970-01-01T00:00:06Z","retired_through":"2024-06-03"}`+"\n"))
	first := count(5, 12)
	first.Restored = true
	want := []ledger.Item{first, {Stamp: 6e9, Restored: true, RetiredThrough: first.Record.Time}}
	if !reflect.DeepEqual(to.items, want) || fmt.Sprint(to.sites) != "[north south]" || size != (backup.Size{Sites: 2, Records: 2}) {
		t.Errorf("%+v at %v, %+v", to.items, to.sites, size)
	}
}

func TestCorrectionStillWinsAfterTheClockWasSetBack(t *testing.T) {
	var from memory
	from.add("north", count(100, 1))
	from.add("south", count(20, 4))
	from.add("north", count(50, 2))
	// A value that was written back is truly older, and must not win.
	old := count(10, 3)
	old.Restored = true
	from.add("north", old)

	to := roundTrip(t, &from)
	var got []string
	for i, item := range to.items {
		got = append(got, fmt.Sprint(to.sites[i], " ", item.Record.Counts[0].Value, " at ", item.Stamp/1e9))
	}
	if want := []string{"north 1 at 100", "north 2 at 100", "north 3 at 10", "south 4 at 20"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLargeBackupReleasesEverySitesAlerts(t *testing.T) {
	var from memory
	from.add("early", count(1, 1))
	wide := count(2, 1)
	for i := range 250 {
		wide.Record.Counts = append(wide.Record.Counts, ingest.Value{Name: fmt.Sprintf("%0190d", i)})
	}
	for range 200 {
		from.add("wide", wide)
	}
	to := roundTrip(t, &from)
	if to.sends != 4 || to.more["early"] || to.more["wide"] || len(to.items) != len(from.items) {
		t.Errorf("%d items in %d sends, leaving more as %v", len(to.items), to.sends, to.more)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	whole := zip(head + line)
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"a sheet":        {[]byte("date,count\n"), "not a file that"},
		"a zipped sheet": {zip("date,count\n"), "not a file that"},
		"nothing zipped": {zip(""), "not a file that"},
		"no header":      {zip(line), "not a file that"},
		"a newer format": {zip(`{"forecastd_backup":3}`), "format 3, from a newer"},
		"a broken line":  {zip(head + line + "{\n"), "line 3"},
		"a bad site":     {zip(head + strings.Replace(line, "north", "a.b", 1)), "line 2"},
		"a bad count":    {zip(head + strings.Replace(line, "12", "-1", 1)), "negative"},
		"no checksum":    {whole[:len(whole)-8], "cut short"},
	} {
		if err := backup.Check(bytes.NewReader(c.file), calendar(t)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestFailuresAtEitherEndAreReturned(t *testing.T) {
	broken := &memory{more: map[string]bool{}, fault: errors.New("out of reach")}
	var file bytes.Buffer
	if _, err := backup.Write(t.Context(), &file, broken, "traps", calendar(t)); !errors.Is(err, broken.fault) {
		t.Errorf("write: %v", err)
	}
	if backup.Check(&file, calendar(t)) == nil {
		t.Error("an unfinished backup passes for whole")
	}
	if _, err := backup.Restore(t.Context(), bytes.NewReader(zip(head+line)), broken, calendar(t)); !errors.Is(err, broken.fault) {
		t.Errorf("restore: %v", err)
	}
}

func TestFactsComeBackWithTheirStamps(t *testing.T) {
	sent := facts.Message{Kind: "sites", Key: "north", Stamp: 1719792000123456789, Payload: []byte("{\n \"name\": \"<North>\"}")}
	var file bytes.Buffer
	written, err := backup.Write(t.Context(), &file, &memory{facts: []facts.Message{sent}}, "traps", calendar(t))
	if err != nil || written.Facts != 1 {
		t.Fatal(written, err)
	}
	to := &memory{}
	if _, err := backup.Restore(t.Context(), &file, to, calendar(t)); err != nil {
		t.Fatal(err)
	}
	sent.Restored, sent.Payload = true, []byte(`{"name":"<North>"}`)
	if !reflect.DeepEqual(to.facts, []facts.Message{sent}) {
		t.Errorf("got %+v, want %+v", to.facts, sent)
	}
}
