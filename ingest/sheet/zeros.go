package sheet

import (
	"slices"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// catchList is what one trap's visits list.
type catchList struct {
	// species are in the order of their first counts.
	species []int32
	// place holds each one's index in species, and lastVisit the visit that last listed it.
	place, lastVisit map[int32]int
	// visits leaves out those marked as catching nothing. On the others, listed
	// counts the species that have a row, and unlisted those seen before that have none.
	visits, listed, unlisted int
	// mixed is set once two species share a visit, or one comes back after an
	// absence. A trap whose lure was changed shows neither.
	mixed bool
	// appeared is the number of species that have appeared so far, in filling.
	appeared int
}

// comesAndGoes reports whether species are left out too often for it to be a slip.
func (c *catchList) comesAndGoes() bool { return c.mixed && 20*c.unlisted >= c.listed }

func (c *catchList) add(r *reading) {
	if !r.wasCounted() || r.caughtNothing() {
		return
	}
	c.visits++
	listed := 0
	for _, e := range r.entries {
		last, known := c.lastVisit[e.name]
		if e.kind != kindCount || !known && !e.isCount() {
			continue
		}
		if !known {
			c.place[e.name] = len(c.species)
			c.species = append(c.species, e.name)
		}
		c.lastVisit[e.name] = c.visits
		listed++
		c.mixed = c.mixed || listed > 1 || known && last < c.visits-1
	}
	c.listed += listed
	c.unlisted += len(c.species) - listed
}

// caughtNothing reports whether the sheet marks the visit so.
func (r *reading) caughtNothing() bool {
	return len(r.entries) > 0 && r.entries[0].kind == kindEmpty && r.entries[0].value == 0
}

func listCatches(readings []reading) map[int32]*catchList {
	lists := map[int32]*catchList{}
	for i, r := range readings {
		if lists[r.trap] == nil {
			lists[r.trap] = &catchList{place: map[int32]int{}, lastVisit: map[int32]int{}}
		}
		lists[r.trap].add(&readings[i])
	}
	return lists
}

// fillZeros writes the zeros that a sheet means but leaves out. A visit marked as
// catching nothing is a zero for each of its trap's species. Where only catches
// are listed, so is any other visit, for the species that the trap has held.
func (m *merger) fillZeros(readings []reading) []reading {
	log := m.log
	// With absent = "zero", the ledger fills them in.
	if !log.long || m.cfg.Absent == "zero" || !log.fewZeros() && log.empties == 0 {
		return readings
	}
	lists := listCatches(readings)
	onlyCatches := map[int32]bool{}
	for trap, list := range lists {
		evident := log.onlyCatches || log.fewZeros() && list.comesAndGoes()
		if evident && !log.literal && !m.cfg.Sheet.AbsentSet {
			onlyCatches[trap] = true
		} else {
			m.unlisted += list.unlisted
		}
	}
	if log.literal {
		return readings
	}
	for samples := range runs(readings, sameTimeAndTrap) {
		list := lists[samples[0].trap]
		for i := range samples {
			list.advance(&samples[i])
		}
		for i := range samples {
			r := &samples[i]
			switch {
			case m.filled > maxValues:
				return readings // The checks refuse the sheet.
			case r.caughtNothing() && len(list.species) == 0:
				m.addZeros(r, log.soleSpecies)
			case r.caughtNothing():
				m.addZeros(r, list.species)
			case onlyCatches[r.trap] && r.wasCounted():
				m.inferred += m.addZeros(r, list.species[:list.appeared])
			}
		}
	}
	return readings
}

// advance takes note of the species that appear in a reading.
func (c *catchList) advance(r *reading) {
	if r.caughtNothing() {
		c.appeared = len(c.species)
	}
	for _, e := range r.entries {
		if e.isCount() {
			c.appeared = max(c.appeared, c.place[e.name]+1)
		}
	}
}

// addZeros gives a reading a zero for each of the chosen species that it does not
// list, and returns how many that is.
func (m *merger) addZeros(r *reading, species []int32) int {
	written := r.entries
	zero := entry{kind: kindCount, effort: r.effort(), line: written[0].line}
	for _, zero.name = range species {
		_, listed := slices.BinarySearchFunc(written, zero, m.compareEntries)
		if !listed && m.log.species.has(zero.name) {
			r.entries = append(r.entries, zero)
		}
	}
	added := len(r.entries) - len(written)
	if added > 0 {
		r.entries = slices.DeleteFunc(r.entries, func(e entry) bool { return e.kind == kindEmpty })
		slices.SortFunc(r.entries, m.compareEntries)
	}
	m.filled += added
	return added
}

// reportZeros tells of the zeros that were filled in, or that seem to be lacking.
func (m *merger) reportZeros() {
	const ifNotCaught = `set absent = "zero" (FORECASTD_ABSENT=zero)`
	log := m.log
	switch {
	case m.inferred > 0:
		m.notef(`the sheet lists only catches, so a species left out of a visit to a trap that has held it is a zero: filled in %s; `+
			`if it was not counted, set absent = "missing" (FORECASTD_ABSENT=missing)`, plain.Count(m.inferred, "zero"))
	case !log.long && !log.literal && m.read.zeros == 0 && m.read.nulls > m.read.counts:
		m.notef(`the sheet has no zeros, and its empty cells are taken as not counted; if nothing was caught, use --empty ""`)
	case !log.long || log.counts == 0 || m.cfg.Absent == "zero" || m.cfg.Sheet.AbsentSet:
	case log.literal && log.empties > 0:
		m.notef("in the clean form, a visit with no species counts none of them; to make it a zero for its trap's species, %s", ifNotCaught)
	case m.unlisted > 0 && log.fewZeros():
		m.notef("%d of %d counts are zeros, and a species left out of a visit is taken as not counted; if it was not caught, %s",
			log.zeros, log.counts, ifNotCaught)
	case log.zeros == 0 && log.empties == 0:
		m.notef("the sheet has no zeros; if visits that caught nothing were left out, add their rows")
	}
}
