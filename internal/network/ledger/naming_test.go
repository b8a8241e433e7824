package ledger

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/wire"
)

func TestSpellingsAreOneName(t *testing.T) {
	const day, next = `"time":"1970-01-05",`, `"time":"1970-01-12",`
	for _, c := range []struct{ name, records, want string }{
		{"a row sent again in another case corrects it",
			`{` + day + `"counts":{"cydia pomonella":90}}, {` + day + `"counts":{"Cydia pomonella ":120}}`,
			"0 [{Cydia pomonella 120 1}] []"},
		{"the commonest spelling is shown, wherever it comes",
			`{` + day + `"counts":{"Moth":1}}, {` + next + `"counts":{"moth":2}}, {` + next + `"trap":"B","counts":{"moth":3}}`,
			"0 [{moth 1 1}] []; 1 [{moth 5 2}] []"},
		{"traps",
			`{` + day + `"trap":"Gate ","counts":{"a":1}}, {` + day + `"trap":"gate","counts":{"a":2}}`,
			"0 [{a 2 1}] []"},
		{"a null withdraws every spelling",
			`{` + day + `"counts":{"Moth":1,"b":4}}, {` + day + `"counts":{"moth":null}}`,
			"0 [{b 4 1}] []"},
		{"but not a value in its own record",
			`{` + day + `"counts":{"Moth":1,"moth":null}}`,
			"0 [{Moth 1 1}] []"},
		{"a control is spelt as in the settings, and summed",
			`{` + day + `"counts":{"a":1},"covariates":{"Spray":1}}, {` + day + `"trap":"B","covariates":{"Spray":2}}`,
			"0 [{a 1 1}] [{spray 3}]"},
	} {
		rules := rulesOf(t, "missing")
		observations, err := ObserveRecords(rules, decode(t, rules, c.records))
		var got []string
		for _, o := range observations {
			got = append(got, fmt.Sprint(o.Period, o.Catches, o.Covariates))
		}
		if strings.Join(got, "; ") != c.want || err != nil {
			t.Errorf("%s: got %q, %v; want %s", c.name, got, err, c.want)
		}
	}
}

// partOf posts one record for each stamp from first on.
func partOf(t *testing.T, id string, first int64, literal bool, counts ...string) Part {
	rules := rulesOf(t, "missing")
	part := Part{ID: id, Account: &Account{}}
	book := Book{}
	for i, object := range counts {
		record := decode(t, rules, `{"time":"1970-01-05","counts":`+object+`}`)[0]
		if err := part.Account.Post(rules, book, Item{Record: &record, Stamp: first + int64(i), Literal: literal}); err != nil {
			t.Fatal(err)
		}
	}
	part.Periods = book.Settle(rules.Calendar)
	return part
}

func standing(t *testing.T, renames Renames, parts ...Part) string {
	return fmt.Sprint(Records(Unite(rulesOf(t, "missing"), renames, parts))[0].Counts)
}

func TestALiteralNullLeavesOtherSpellingsHoweverItIsKept(t *testing.T) {
	rules := rulesOf(t, "missing")
	for literal, want := range map[bool]string{true: "[{Moth 9}]", false: "[{Moth NaN}]"} {
		part := partOf(t, "", 1, literal, `{"Moth":9}`, `{"moth":null}`)
		stored, restored := &Period{}, &Period{}
		if err := wire.Read(wire.Append(nil, part.Periods[0].Code), stored.Code); err != nil {
			t.Fatal(err)
		}
		for _, item := range stored.Items() {
			line, _ := EncodeItem("", item)
			_, item, err := DecodeItem(line, rules.Calendar)
			if err != nil {
				t.Fatal(err)
			}
			restored.Add(item)
		}
		restored.Settle(rules.Calendar)
		for _, p := range []*Period{part.Periods[0], stored, restored} {
			if got := standing(t, nil, Part{Account: part.Account, Periods: []*Period{p}}); got != want {
				t.Errorf("literal %v: got %s, want %s", literal, got, want)
			}
		}
	}
}

// renamedAt renames the site "old" to "new", and the species "Mtoh" to "Moth", at a stamp.
type renamedAt int64

func (r renamedAt) SiteTrail(string) names.Trail { return names.Trail{{Stamp: int64(r), To: "new"}} }
func (r renamedAt) SpeciesTrail(string) names.Trail {
	return names.Trail{{Stamp: int64(r), To: "Moth"}}
}

func TestANullReachesAcrossARenameOnlyOnceItIsMade(t *testing.T) {
	species := []Part{partOf(t, "new", 1, false, `{"Moth":9}`, `{"Mtoh":null}`)}
	sites := []Part{partOf(t, "new", 1, false, `{"Moth":9}`), partOf(t, "old", 2, false, `{"Moth":null}`)}
	for _, parts := range [][]Part{species, sites} {
		for at, want := range map[renamedAt]string{1: "[{Moth NaN}]", 3: "[{Moth 9}]"} {
			if got := standing(t, at, parts...); got != want {
				t.Errorf("%d parts renamed at %d: got %s, want %s", len(parts), at, got, want)
			}
		}
	}
}

func TestTheLaterOfTwoMergedCountsStands(t *testing.T) {
	parts := []Part{partOf(t, "new", 1, false, `{"Moth":9}`), partOf(t, "old", 2, false, `{"Moth":4}`)}
	overlaps := Overlaps(rulesOf(t, "missing"), renamedAt(10), parts, 9)
	if got := standing(t, renamedAt(10), parts...); got != "[{Moth 4}]" || len(overlaps) != 1 || overlaps[0].Kept.Value != 4 || overlaps[0].Other != 9 {
		t.Errorf("got %s, with the overlaps %v", got, overlaps)
	}
}

func TestLimitsCountNamesAndNotSpellings(t *testing.T) {
	var r roster
	admit := func(format string, i int) error {
		return r.admit(&ingest.Record{Counts: []ingest.Value{{Name: fmt.Sprintf(format, i)}}})
	}
	for i := range limits.Species {
		if err := cmp.Or(admit("moth %d", i), admit("Moth %d", i)); err != nil {
			t.Fatal(err)
		}
	}
	if admit("moth %d", limits.Species) == nil {
		t.Error("a species past the limit was admitted")
	}
}
