package sim

import (
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

var thursday = time.Date(2026, 6, 4, 15, 0, 0, 0, time.UTC)

func TestOrchardRecordsAreUsableAndEndOnTime(t *testing.T) {
	cal, err := ingest.NewCalendar(config.Default())
	if err != nil {
		t.Fatal(err)
	}
	records := Orchard{Seed: 1, Periods: 60, End: thursday, Spray: true}.Records(3)
	if len(records) != 120 || records[119].Time.String() != "2026-06-01" {
		t.Fatalf("%d records, the last on %s", len(records), records[len(records)-1].Time)
	}
	for _, r := range records {
		if err := r.Check(cal, thursday); err != nil {
			t.Fatal(err)
		}
	}
}

func TestOrchardIsSeededBySite(t *testing.T) {
	steady := Orchard{Seed: 1, Periods: 20, End: thursday}
	changed, reseeded := steady, steady
	changed.ChangeAt, reseeded.Seed = 10, 2
	if diff := cmp.Diff(steady.Records(2), changed.Records(2)); diff != "" {
		t.Errorf("a change at other sites reached this one:\n%s", diff)
	}
	if diff := cmp.Diff(steady.Records(0)[:20], changed.Records(0)[:20]); diff != "" {
		t.Errorf("the change came early:\n%s", diff)
	}
	if cmp.Equal(steady.Records(2), reseeded.Records(2)) {
		t.Error("two seeds gave the same counts")
	}
}

func TestOrchardSiteIDsAreUnique(t *testing.T) {
	seen := map[string]bool{}
	for i := range 2000 {
		id := ingest.SiteID(siteName(i))
		if seen[id] {
			t.Fatalf("site %d repeats the id %s", i, id)
		}
		seen[id] = true
	}
}

func TestOrchardChange(t *testing.T) {
	for index, want := range []struct{ persistence, sharing float64 }{{0.97, 0.1}, {0.4, 0.85}, {0.4, 0.1}} {
		site := Orchard{Seed: 7, End: thursday, ChangeAt: 1}.Site(index)
		var a, b []float64
		for range 20_000 {
			site.Next()
			a, b = append(a, site.anomaly[0]), append(b, site.anomaly[2])
		}
		if got := stat.Correlation(a[1:], a[:len(a)-1], nil); math.Abs(got-want.persistence) > 0.02 {
			t.Errorf("site %d: persistence %.3f, want %v", index, got, want.persistence)
		}
		if got := stat.Correlation(a, b, nil); math.Abs(got-want.sharing) > 0.08 {
			t.Errorf("site %d: correlation %.3f, want %v", index, got, want.sharing)
		}
	}
}

func BenchmarkOrchardYear(b *testing.B) {
	o := Orchard{Seed: 1, Periods: 52, End: thursday}
	for i := 0; b.Loop(); i++ {
		o.Records(i)
	}
}
