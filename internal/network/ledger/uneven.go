package ledger

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// Gaps collects the days between successive visits that came with no effort, at
// one site or several, to tell whether their counts can be compared. The zero
// value is ready.
type Gaps struct {
	// byDays counts the gaps of each length, and n all of them.
	byDays map[float64]int
	n      int
}

// Add notes the gaps of each of a site's traps, but for breaks.
func (g *Gaps) Add(cal ingest.Calendar, records []ingest.Record) {
	// Growing each list by steps would raise a large sheet's peak memory.
	sizes := map[string]int{}
	for i := range records {
		sizes[records[i].Trap]++
	}
	byTrap := map[string][]ingest.Time{}
	keys := map[string]string{}
	for trap, size := range sizes {
		keys[trap] = names.Key(trap)
		byTrap[keys[trap]] = make([]ingest.Time, 0, size)
	}
	for i := range records {
		if r := &records[i]; r.Effort == noEffort && isVisit(r) {
			trap := keys[r.Trap]
			// A visit often has a record for each species.
			if visits := byTrap[trap]; len(visits) == 0 || visits[len(visits)-1] != r.Time {
				byTrap[trap] = append(visits, r.Time)
			}
		}
	}
	for _, visits := range byTrap {
		g.AddVisits(cal, visits)
	}
}

// AddVisits notes the gaps between one trap's visits, which it sorts.
func (g *Gaps) AddVisits(cal ingest.Calendar, visits []ingest.Time) {
	slices.SortFunc(visits, func(a, b ingest.Time) int { return cmp.Compare(a.Seconds, b.Seconds) })
	gaps := make([]float64, 0, len(visits))
	for i := 1; i < len(visits); i++ {
		if gap := math.Round(cal.DaysBetween(visits[i-1], visits[i])); gap >= 1 {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) == 0 {
		return
	}
	slices.Sort(gaps)
	usual := gaps[(len(gaps)-1)/2]
	if g.byDays == nil {
		g.byDays = map[float64]int{}
	}
	for _, gap := range gaps {
		if !isBreak(gap, usual) {
			g.byDays[gap]++
			g.n++
		}
	}
}

// at returns the gap at a place in ascending order, or 0 if there is none.
func (g *Gaps) at(place int) float64 {
	for _, days := range slices.Sorted(maps.Keys(g.byDays)) {
		place -= g.byDays[days]
		if place < 0 {
			return days
		}
	}
	return 0
}

const (
	// leastGaps is the number of gaps from which a range is worth stating.
	leastGaps = 4
	// unevenRatio is a longest gap over a shortest that matters. Visits 6 to 8 days
	// apart stay within it, and those 7 to 10 apart do not.
	unevenRatio = 1.4
)

// Suggestion words why default_effort = "elapsed" may be wanted, or returns "" if
// the gaps are even. The shortest and longest tenths of them are passed over.
func (g *Gaps) Suggestion() string {
	if g.n < leastGaps {
		return ""
	}
	return SuggestElapsed(g.at(g.n/10), g.at(g.n-1-g.n/10))
}

// Usual returns the median gap, or 0 if there is none.
func (g *Gaps) Usual() float64 { return g.at((g.n - 1) / 2) }

// SuggestElapsed is [Gaps.Suggestion] for gaps that run from short to long days.
func SuggestElapsed(short, long float64) string {
	if long < unevenRatio*short || short > longestCatch {
		return ""
	}
	return fmt.Sprintf(`the counts have no effort, yet visits are %s to %s days apart, so a longer wait looks like more insects; `+
		`if the traps catch all the time, set default_effort = "elapsed"`, plain.Rate(short), plain.Rate(long))
}
