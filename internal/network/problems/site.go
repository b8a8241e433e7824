package problems

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// Site is what is found in one site's counts.
type Site struct {
	Use
	// Species holds the use of each species that has a count there.
	Species []Use
	// Retired sites have no species and no problems.
	Retired bool
	// VisitDays is the usual days between its visits, if they come with no effort,
	// are even, and the site has chosen no default_effort. Otherwise it is 0.
	VisitDays float64
	Problems  []Problem
}

// Use says how much a name has been used.
type Use struct {
	Name string
	// Periods is the number in which it has a count, and First and Last their dates.
	Periods     int
	First, Last weather.Date
	// Stored is when the earliest of its counts was stored, in Unix nanoseconds.
	Stored int64
}

// Counts is what is held of one site.
type Counts struct {
	ID      string
	Account *ledger.Account
	// Periods are oldest first, with spellings folded and renames applied.
	Periods []*ledger.Period
	// Failure is why the model failed on it, or empty.
	Failure string
}

// Inspect reads one site's counts.
func Inspect(network *replay.Network, counts Counts) Site {
	site, lastPeriod := usesOf(counts)
	if site.Periods > 0 && counts.Account.Retired(network.Calendar, lastPeriod) {
		return Site{Use: site.Use, Retired: true}
	}
	setup := network.Setup(counts.ID)
	found := unknownFields(counts.Periods)
	traps := visitsByTrap(counts.Periods)
	for _, visits := range traps {
		found = append(found, reportedTrouble(visits)...)
		if !setup.Rules.FillsEffort() {
			found = append(found, missingEffort(network.Calendar, visits)...)
		}
	}
	if !setup.ChoseEffort {
		gaps := bareGaps(network.Calendar, traps)
		if suggestion := gaps.Suggestion(); suggestion != "" {
			found = append(found, unevenVisits("At "+counts.ID, suggestion))
		} else {
			site.VisitDays = gaps.Usual()
		}
	}
	if counts.Failure != "" {
		found = append(found, modelFailed(counts.Failure))
	}
	for i := range found {
		found[i].Site = counts.ID
	}
	site.Problems = finish(found, network.Config.IgnoreProblems)
	slices.SortFunc(site.Problems, compare)
	return site
}

// usesOf also returns the last period that has a count.
func usesOf(counts Counts) (site Site, lastPeriod int) {
	site.Name = counts.ID
	whole := tally{use: Use{Name: counts.ID}}
	bySpecies := map[string]*tally{}
	for _, period := range counts.Periods {
		for i := range period.Entries {
			e := &period.Entries[i]
			if !showsVisit(e) {
				continue
			}
			whole.add(period.Number, e)
			if e.Kind != ledger.Count {
				continue
			}
			if bySpecies[e.Name] == nil {
				bySpecies[e.Name] = &tally{use: Use{Name: e.Name}}
			}
			bySpecies[e.Name].add(period.Number, e)
		}
	}
	site.Use = whole.use
	for _, species := range bySpecies {
		site.Species = append(site.Species, species.use)
	}
	slices.SortFunc(site.Species, compareUses)
	return site, whole.period
}

func compareUses(a, b Use) int { return cmp.Compare(a.Name, b.Name) }

// A tally makes a use from entries, oldest first.
type tally struct {
	use    Use
	period int
}

func (t *tally) add(period int, e *ledger.Entry) {
	day := weather.DateOf(time.Unix(e.Time.Seconds, 0).UTC())
	if t.use.Periods == 0 {
		t.use.First, t.use.Stored = day, e.Stamp
	}
	if t.use.Periods == 0 || period != t.period {
		t.use.Periods++
	}
	t.period = period
	t.use.Last = day
	t.use.Stored = min(t.use.Stored, e.Stamp)
}

// showsVisit reports whether an entry says that a trap was checked.
func showsVisit(e *ledger.Entry) bool {
	return e.Kind == ledger.Visit || e.Kind == ledger.Count && !math.IsNaN(e.Value)
}

func modelFailed(cause string) Problem {
	return Problem{
		Kind:    ModelFailed,
		Summary: fmt.Sprintf("The model failed on this site, so its forecast and alerts are not kept up: %.200s.", cause),
		Mend: "Its counts are kept. Correct any that is absurd, and it is tried again. " +
			"This is a fault in forecastd: please report it, with the stack from the log.",
	}
}

// whenOf words some times, oldest first, as "on 2026-06-01" or "on 3 visits, from ... to ...".
func whenOf(times []ingest.Time) string {
	if len(times) == 1 {
		return "on " + times[0].String()
	}
	return fmt.Sprintf("on %d visits, from %s to %s", len(times), times[0], times[len(times)-1])
}
