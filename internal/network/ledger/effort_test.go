package ledger

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// visitsOn returns a count of one insect for each of some days after a Monday.
func visitsOn(trap string, effort float64, days ...int) (records []ingest.Record) {
	for _, day := range days {
		at := ingest.Time{Seconds: int64(4+day) * 24 * 60 * 60, Local: true}
		records = append(records, ingest.Record{Time: at, Trap: trap, Effort: effort, Counts: []ingest.Value{{Name: "a", Value: 1}}})
	}
	return records
}

func TestElapsedEffort(t *testing.T) {
	rules := rulesOf(t, "missing").WithDefaultEffort(config.EffortElapsed)
	withdrawn := decode(t, rules, `{"time":"1970-01-15","counts":{"a":null},"covariates":{"t":3}}`)
	for name, c := range map[string]struct {
		records []ingest.Record
		efforts string
	}{
		"a lone visit takes a period":         {visitsOn("", 1, 0), "[7]"},
		"a first visit takes the gap after":   {visitsOn("", 1, 0, 14, 24), "[14 14 10]"},
		"daily visits":                        {visitsOn("", 1, 0, 1, 2, 3, 4, 5, 6, 7), "[7 1]"},
		"missed visits are no break":          {visitsOn("", 1, 0, 7, 14, 42), "[7 7 7 28]"},
		"a winter is one":                     {visitsOn("", 1, 0, 10, 20, 220, 230), "[10 10 10 10 10]"},
		"also straight after the first visit": {visitsOn("", 1, 0, 200, 400), "[7 7 7]"},
		"a given effort stands":               {append(visitsOn("", 3, 0, 7), visitsOn("", 1, 17)...), "[3 3 10]"},
		"each trap has its own":               {append(visitsOn("A", 1, 0, 7, 14), visitsOn("B", 1, 0, 14)...), "[21 7 21]"},
		"a withdrawn count is no visit":       {append(visitsOn("", 1, 0, 7, 14), withdrawn...), "[7 7 7]"},
	} {
		observations, err := ObserveRecords(rules, c.records)
		var efforts []float64
		for _, o := range observations {
			efforts = append(efforts, o.Catches[0].Effort)
			if o.VisitDays != nil {
				t.Errorf("%s: period %d is per visit", name, o.Period)
			}
		}
		if fmt.Sprint(efforts) != c.efforts {
			t.Errorf("%s: efforts %v (%v), want %s", name, efforts, err, c.efforts)
		}
	}
}

func TestVisitDays(t *testing.T) {
	for name, c := range map[string]struct {
		records []ingest.Record
		want    string
	}{
		"fortnightly":             {visitsOn("", 1, 0, 14, 28), "[14]"},
		"twice a week":            {visitsOn("", 1, 0, 3, 7, 10, 14, 17, 21, 24, 28), "[3.5]"},
		"after a missed visit":    {visitsOn("", 1, 0, 7, 14, 28), "[7]"},
		"after a winter":          {visitsOn("", 1, 0, 10, 210), "[10]"},
		"two traps":               {append(visitsOn("A", 1, 0, 7, 14), visitsOn("B", 1, 0, 14)...), "[10.5]"},
		"with effort":             {visitsOn("", 7, 0, 7), "[]"},
		"one visit of a true day": {append(visitsOn("", 7, 0, 7, 20), visitsOn("", 1, 21)...), "[]"},
	} {
		observations, err := ObserveRecords(rulesOf(t, "missing"), c.records)
		if got := fmt.Sprint(observations[len(observations)-1].VisitDays); got != c.want {
			t.Errorf("%s: %s (%v), want %s", name, got, err, c.want)
		}
	}
}

// The daemon carries on from a stored step, and must find what a whole reading does.
func TestHistoryCarriesOnFromAnyStepThatIsNotProvisional(t *testing.T) {
	rules := rulesOf(t, "zero").WithDefaultEffort(config.EffortElapsed)
	sum := func(h History, periods []*Period) []Step {
		for _, p := range periods {
			h.Add(rules, p)
		}
		return h.Steps()
	}
	provisional := 0
	for seed := range uint64(50) {
		random, book := rand.New(rand.NewPCG(seed, 1)), Book{}
		for range 25 {
			visit := visitsOn(fmt.Sprint(random.IntN(6)), 1, random.IntN(250))
			book.Add(rules.Calendar, Item{Record: &visit[0], Stamp: 0})
		}
		periods := book.Settle(rules.Calendar)
		whole := sum(History{}, periods)
		for n := 1; n < len(periods); n++ {
			steps := sum(History{}, periods[:n])
			last := steps[n-1]
			if last.Provisional {
				provisional++
				continue
			}
			stored := History{Periods: last.Periods}
			if err := wire.Read(wire.Append(nil, last.Seen.Code), stored.Seen.Code); err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(append(steps, sum(stored, periods[n:])...), whole) {
				t.Fatalf("seed %d: another history from period %d on", seed, last.Period)
			}
		}
	}
	if provisional == 0 {
		t.Error("no step was provisional")
	}
}

func TestElapsedIsSuggestedWhereGapsVary(t *testing.T) {
	for name, c := range map[string]struct {
		sites [][]ingest.Record
		want  string
	}{
		"three rhythms":    {[][]ingest.Record{visitsOn("", 1, 0, 7, 14, 21), visitsOn("", 1, 0, 10, 20), visitsOn("", 1, 0, 14, 28)}, "7 to 14 days"},
		"one uneven trap":  {[][]ingest.Record{visitsOn("", 1, 0, 5, 14, 21, 33, 40)}, "5 to 12 days"},
		"a day either way": {[][]ingest.Record{visitsOn("", 1, 0, 7, 15, 21, 28, 235, 242)}, ""},
		"with effort":      {[][]ingest.Record{visitsOn("", 5, 0, 5, 14, 21, 33, 40)}, ""},
	} {
		var gaps Gaps
		for _, records := range c.sites {
			gaps.Add(rulesOf(t, "missing").Calendar, records)
		}
		if got := gaps.Suggestion(); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}
