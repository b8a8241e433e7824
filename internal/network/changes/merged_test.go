package changes_test

import (
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/changes"
)

func TestMergedSitesWithdrawOnlyWhatAllLackAndOnce(t *testing.T) {
	calendar, err := ingest.NewCalendar(config.Default())
	if err != nil {
		t.Fatal(err)
	}
	var stored []ingest.Record
	for _, day := range []int{1, 8, 15} {
		stored = append(stored, ingest.Record{Time: ingest.Date(2026, 6, day), Effort: 1, Counts: []ingest.Value{{Name: "moth", Value: 3}}})
	}
	sites := []sheet.Site{{ID: "old", Records: stored[:1]}, {ID: "new", Records: stored[2:]}}
	merged := changes.NewMerged(sites)
	var total changes.Tally
	for _, site := range sites {
		options := merged.Options(changes.Options{Calendar: calendar}, site.ID, []string{"new", "old"}, changes.SpanOf(calendar, sites))
		total.Add(changes.Compare(site.Records, stored, options).Tally)
	}
	if want := (changes.Tally{Unchanged: 2, Withdrawn: 1}); total != want {
		t.Errorf("got %+v, want %+v", total, want)
	}
}
