package ledger

import (
	"slices"

	"github.com/forecastd/forecastd/ingest"
)

// Under default_effort = "elapsed", nothing says how long a trap had been
// catching at its first visit. It is taken to be a period until the second visit,
// and then as long as the gap to that. So a step can change with a later period.

// A firstCount is a count with no effort from a trap's first visit.
type firstCount struct {
	trap, species string
	// step is its index among the history's.
	step int
}

// noteFirstCounts notes those of the period that has just been made the last
// step. before holds the traps that earlier periods had.
func (h *History) noteFirstCounts(rules *Rules, p *Period, before rounds) {
	for i := range p.Entries {
		e := &p.Entries[i]
		if e.Kind != Count || e.null() || e.Effort != noEffort || before.of(e.Trap) != nil {
			continue
		}
		if rules.Calendar.DaysBetween(h.Seen.rounds.of(e.Trap).first, e.Time) == 0 {
			h.firstCounts = append(h.firstCounts, firstCount{e.Trap, e.Name, len(h.steps) - 1})
		}
	}
}

// mendFirstCounts corrects the effort of those whose traps have had a second visit.
func (h *History) mendFirstCounts(rules *Rules) {
	h.firstCounts = slices.DeleteFunc(h.firstCounts, func(first firstCount) bool {
		r := h.Seen.rounds.of(first.trap)
		if r.visits < 2 {
			return false
		}
		assumed := rules.periodDays()
		catches := h.steps[first.step].Catches
		for i := range catches {
			if catches[i].Species == first.species && !isBreak(r.firstGap, assumed) {
				catches[i].Effort += r.firstGap - assumed
			}
		}
		return true
	})
}

// awaitsSecondVisit reports whether a visit after the given period could still
// correct a trap's first.
func (rs rounds) awaitsSecondVisit(rules *Rules, period int) bool {
	end := ingest.LocalTime(rules.Calendar.Start(period + 1))
	return slices.ContainsFunc(rs, func(r *round) bool {
		// The day allows for a clock that changes in between.
		return r.visits == 1 && !isBreak(rules.Calendar.DaysBetween(r.first, end)-1, rules.periodDays())
	})
}
