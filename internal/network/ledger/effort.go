package ledger

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// noEffort is the effort of a count that came with none.
const noEffort = 1

// WithDefaultEffort returns the rules of a site with the given default_effort.
func (r *Rules) WithDefaultEffort(choice string) *Rules {
	elapsed := choice == config.EffortElapsed
	if elapsed == r.elapsed {
		return r
	}
	site := *r
	site.elapsed = elapsed
	return &site
}

// FillsEffort reports whether a count with no effort is given the days elapsed.
func (r *Rules) FillsEffort() bool { return r.elapsed }

// A round is the recent past of one trap's visits. It never changes once made.
type round struct {
	trap        string
	visits      int
	first, last ingest.Time
	// firstGap is the days from the first visit to the second.
	firstGap float64
	// gaps holds the latest days between visits, the newest first.
	gaps [8]float32
	// bare has a bit for each of the latest visits that came with no effort.
	bare uint8
}

// rounds holds a site's traps, sorted by name.
type rounds []*round

func (rs rounds) find(trap string) (place int, known bool) {
	return slices.BinarySearchFunc(rs, trap, func(r *round, trap string) int { return strings.Compare(r.trap, trap) })
}

// of returns a trap's round, or nil before its first visit.
func (rs rounds) of(trap string) *round {
	place, known := rs.find(trap)
	if !known {
		return nil
	}
	return rs[place]
}

// Code describes the stored layout.
func (rs *rounds) Code(c *wire.Codec) {
	wire.Slice(c, (*[]*round)(rs), func(r **round) {
		if c.Reading() {
			*r = new(round)
		}
		(*r).code(c)
	})
}

func (r *round) code(c *wire.Codec) {
	c.String(&r.trap)
	c.Int(&r.visits)
	codeTime(c, &r.first)
	codeTime(c, &r.last)
	c.Float(&r.firstGap)
	c.Singles(r.gaps[:])
	bare := int(r.bare)
	c.Int(&bare)
	if c.Reading() {
		r.bare = uint8(bare)
	}
	if r.visits < 1 {
		c.Fail()
	}
}

// A measure says how to read the efforts of one visit.
type measure struct {
	// missing is the effort of a count that came with none.
	missing float64
	// visitDays is the trap's usual days between visits where its efforts count
	// visits, and 0 where they are days.
	visitDays float64
}

func (m measure) effort(given float64) float64 {
	if given == noEffort {
		return m.missing
	}
	return given
}

// visit notes one visit's entries, and returns how to read their efforts. Entries
// that are all null or covariates do not show that the trap was emptied. It
// writes to rs, which must not be shared.
func (rs *rounds) visit(rules *Rules, entries []Entry) measure {
	at := slices.IndexFunc(entries, func(e Entry) bool { return e.Kind == Visit || e.Kind == Count && !e.null() })
	if at < 0 {
		return measure{missing: noEffort}
	}
	e := &entries[at]
	place, known := rs.find(e.Trap)
	if !known {
		*rs = slices.Insert(*rs, place, &round{trap: e.Trap})
	}
	before := (*rs)[place]
	after := before.with(rules, e)
	(*rs)[place] = after
	switch {
	case rules.elapsed:
		return measure{missing: before.daysUntil(rules, e.Time)}
	case after.mostlyBare():
		return measure{missing: noEffort, visitDays: after.usualDays(rules)}
	}
	return measure{missing: noEffort}
}

// with returns the round after one more visit.
func (r *round) with(rules *Rules, e *Entry) *round {
	next := *r
	if r.visits == 0 {
		next.first = e.Time
	} else {
		gap := r.gapTo(rules, e.Time)
		copy(next.gaps[1:], r.gaps[:])
		next.gaps[0] = float32(gap)
		next.firstGap = cmp.Or(r.firstGap, gap)
	}
	next.visits++
	next.last = e.Time
	next.bare <<= 1
	if e.Effort == noEffort {
		next.bare |= 1
	}
	return &next
}

// gapTo returns the days from the last visit to the next. It is at least a second,
// even where the clock was put back.
func (r *round) gapTo(rules *Rules, next ingest.Time) float64 {
	const second = 1.0 / (24 * 60 * 60)
	return max(rules.Calendar.DaysBetween(r.last, next), second)
}

// mostlyBare goes by the latest eight visits, so that one which took a single day,
// or whose effort was forgotten, does not change the trap's unit.
func (r *round) mostlyBare() bool {
	return 2*bits.OnesCount8(r.bare) > min(r.visits, 8)
}

// daysUntil returns how long the trap has been catching at its next visit: since
// the previous one or, at its first or after a break, for its usual days.
func (r *round) daysUntil(rules *Rules, next ingest.Time) float64 {
	usual := r.usualDays(rules)
	if r.visits == 0 {
		return usual
	}
	gap := r.gapTo(rules, next)
	if isBreak(gap, usual) {
		return usual
	}
	return gap
}

// longestCatch is the most days for which a trap is likely to catch unattended.
const longestCatch = 35

// isBreak reports whether a gap between visits, in days, is so much longer than
// usual that the trap is taken to have been brought in.
func isBreak(gap, usual float64) bool { return gap > max(3*usual, longestCatch) }

// usualDays returns the median of the latest gaps. Until one is known that may
// not be a winter, it is the length of a period.
func (r *round) usualDays(rules *Rules) float64 {
	gaps := r.gaps // An array, so this is a copy.
	known := gaps[:min(max(r.visits-1, 0), len(gaps))]
	period := rules.periodDays()
	if len(known) == 0 || len(known) == 1 && isBreak(float64(known[0]), period) {
		return period
	}
	slices.Sort(known)
	lower, upper := float64(known[(len(known)-1)/2]), float64(known[len(known)/2])
	if upper > 1.5*lower {
		return lower // The longer is a missed visit or a winter.
	}
	return (lower + upper) / 2
}

func (r *Rules) periodDays() float64 { return math.Round(365.2425 / r.Calendar.PerYear()) }

// A share is the part of a species' effort in a period that counts visits, and
// the days that those stand for.
type share struct{ visits, days float64 }

// visitDays returns [ingest.Observation.VisitDays], given each catch's share.
// Where a species' traps differ, the greater part of its effort names the unit:
//
//	days to a unit of effort = (days of the visits + other effort) / all effort
func visitDays(catches []ingest.Catch, shares []share) []float64 {
	var days []float64
	for i, s := range shares {
		effort := catches[i].Effort
		if 2*s.visits <= effort {
			continue
		}
		if days == nil {
			days = make([]float64, len(catches))
		}
		days[i] = (s.days + (effort - s.visits)) / effort
	}
	return days
}
