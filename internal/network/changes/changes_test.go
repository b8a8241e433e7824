package changes

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/online"
)

var calendar, _ = ingest.NewCalendar(config.Default())

func records(t *testing.T, text string) []ingest.Record {
	list, bad := ingest.Decode([]byte(text), calendar, time.Time{})
	if len(bad) > 0 {
		t.Fatal(bad[0].Reason)
	}
	return list
}

func TestCompare(t *testing.T) {
	stored := records(t, `[
		{"time": "2026-05-25", "trap": "A", "counts": {"moth": 9}},
		{"time": "2026-06-01", "trap": "A", "counts": {"moth": 1, "fly": 2, "bug": 3, "old": 5}},
		{"time": "2026-06-07", "trap": "A", "counts": {"moth": 4}},
		{"time": "2026-06-08T15:00:00Z", "trap": "B", "counts": {"moth": 6}}]`)
	read := records(t, `[
		{"time": "2026-06-01T00:00:00Z", "trap": "a", "counts": {"Moth ": 1, "fly": 20, "bug": null, "new": 5}},
		{"time": "2026-06-08", "trap": "A", "counts": {"moth": 4, "wasp": 0, "bee": null}}]`)
	opt := Options{Calendar: calendar, Species: func(name string) string {
		if name == "old" {
			return "new"
		}
		return name
	}}
	got := Compare(read, stored, opt)
	if want := (Tally{New: 2, Changed: 1, Unchanged: 2, Withdrawn: 1, NotCounted: 1}); got.Tally != want || got.IsNew {
		t.Errorf("tally %+v, want %+v", got, want)
	}
	if !slices.Equal(got.Species, []string{"wasp"}) {
		t.Errorf("new species %q", got.Species)
	}
	sent, _ := json.Marshal(got.Send[0])
	if want := `{"time":"2026-06-01T00:00:00Z","trap":"a","counts":{"bug":null,"fly":20}}`; string(sent) != want {
		t.Errorf("sends %s, want %s", sent, want)
	}

	opt.Replace = SpanOf(calendar, []sheet.Site{{Records: read}})
	got = Compare(read, stored, opt)
	if got.Withdrawn != 3 || got.Edits[2].Old != 4 || got.Edits[3].Old != 6 || !got.Edits[3].Withdrawn() {
		t.Errorf("replacing: %+v", got)
	}
}

func TestSendingWhatDiffersIsSendingAll(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (list []ingest.Record) {
		for day := 1; day < 20; day += 1 + random.IntN(3) {
			r := ingest.Record{Time: ingest.Date(2026, 6, day), Effort: float64(1 + random.IntN(2)), Counts: []ingest.Value{}}
			for _, name := range []string{"a", "b", "c"} {
				if pick := random.IntN(4); pick < 3 {
					r.Counts = append(r.Counts, ingest.Value{Name: name, Value: []float64{0, 1, math.NaN()}[pick]})
				}
			}
			list = append(list, r)
		}
		return list
	}
	for _, absent := range []string{"missing", "zero"} {
		cfg := config.Default()
		cfg.Absent = absent
		for range 100 {
			stored, read := draw(), draw()
			got, _ := online.Observations(cfg, slices.Concat(stored, Compare(read, stored, Options{Calendar: calendar}).Send))
			want, err := online.Observations(cfg, slices.Concat(stored, read))
			if diff := cmp.Diff(want, got); diff != "" || err != nil {
				t.Fatal(err, diff)
			}
			if again := Compare(read, read, Options{Calendar: calendar}); again.Differs() || again.Send != nil {
				t.Fatalf("a sheet differs from itself: %+v", again)
			}
		}
	}
}
