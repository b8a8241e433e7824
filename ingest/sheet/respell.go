package sheet

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
)

// A sending is a value of a message, by its names as they were spelt.
type sending struct {
	when       time.Time
	trap, name string
	kind       kind
}

// respeller returns nil for a file with one spelling of each name, as most have.
// Any other must be decoded again.
func (l *messageLog) respeller(text string) func([]Site) {
	if !l.traps.varies() && !l.species.varies() && !l.covariates.varies() {
		return nil
	}
	return func(sites []Site) { l.respell(text, sites) }
}

// respell gives each site the spellings that a daemon would show if it were sent
// the same messages: those under which that site holds most values.
func (l *messageLog) respell(text string, sites []Site) {
	held := l.heldBySite(text)
	for _, site := range sites {
		traps, values := names.Tally{}, [kinds]names.Tally{{}, {}, {}}
		for s, hasValue := range held[nameKey(site.Name)] {
			uses := 0
			if hasValue {
				uses = 1
			}
			traps[s.trap] += uses
			values[s.kind][s.name] += uses
		}
		trap, species, covariates := speller(traps), speller(values[kindCount]), speller(values[kindCovariate])
		for i := range site.Records {
			r := &site.Records[i]
			r.Trap = trap(r.Trap)
			respellValues(r.Counts, species)
			respellValues(r.Covariates, covariates)
		}
	}
}

// heldBySite returns, by the key of a site's name, whether each sending was last given a value.
func (l *messageLog) heldBySite(text string) map[string]map[sending]bool {
	held := map[string]map[sending]bool{}
	for _, payload := range splitMessages(text) {
		records, _ := ingest.Decode([]byte(payload), l.cal, l.Now) // The bad ones have been told of.
		for _, r := range records {
			site := cmp.Or(nameKey(r.Site), nameKey(l.sitelessName))
			if held[site] == nil {
				held[site] = map[sending]bool{}
			}
			when := l.cal.Resolve(r.Time).UTC()
			if r.Counts != nil && len(r.Counts) == 0 {
				held[site][sending{when, r.Trap, "", kindEmpty}] = true
			}
			for _, v := range r.Counts {
				held[site][sending{when, r.Trap, v.Name, kindCount}] = !math.IsNaN(v.Value)
			}
			for _, v := range r.Covariates {
				held[site][sending{when, r.Trap, v.Name, kindCovariate}] = !math.IsNaN(v.Value)
			}
		}
	}
	return held
}

// speller returns a function that gives any spelling of a name the one to show.
func speller(tally names.Tally) func(string) string {
	byKey := map[string]string{}
	for spelling, shown := range tally.Shown() {
		byKey[nameKey(spelling)] = shown
	}
	return func(name string) string { return cmp.Or(byKey[nameKey(name)], name) }
}

func respellValues(values []ingest.Value, spell func(string) string) {
	for i := range values {
		values[i].Name = spell(values[i].Name)
	}
	slices.SortFunc(values, func(a, b ingest.Value) int { return cmp.Compare(a.Name, b.Name) })
}

// nullsFirst orders a record's values so that, of two spellings in it, one with a value stands.
func nullsFirst(values []ingest.Value) []ingest.Value {
	place := func(v ingest.Value) int {
		if math.IsNaN(v.Value) {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(values, func(a, b ingest.Value) int { return place(a) - place(b) })
	return values
}
