package sheet

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/names"
)

// pooling says what entries with one identity are to each other. Their counts
// always add up.
type pooling int

const (
	// repeatedRows are parts of one catch, such as its sexes. Effort counts once.
	repeatedRows pooling = iota
	// partsOfADay are a trap's readings within a day. Effort counts once.
	partsOfADay
	// replicateRows are each a sample with its own effort.
	replicateRows
	// wholeSamples are each a sample too, and have had their zeros filled in.
	wholeSamples
)

func (m *merger) compareEntries(a, b entry) int {
	if a.kind != b.kind || a.kind == kindEmpty {
		return int(a.kind - b.kind)
	}
	return int(m.ranks[a.kind][a.name] - m.ranks[b.kind][b.name])
}

// settle leaves one entry for each identity of a visit, by kind and name.
func (m *merger) settle(all []entry, how pooling) []entry {
	slices.SortStableFunc(all, m.compareEntries)
	settled := all[:0]
	for repeats := range runs(all, func(a, b *entry) bool { return a.kind == b.kind && a.name == b.name }) {
		e := m.combine(repeats, how)
		switch {
		case e.kind != kindEmpty || len(settled) == 0:
			settled = append(settled, e)
		case how == replicateRows && e.value == 0:
			// A sample that caught nothing is effort spent on each species.
			for i := range settled {
				settled[i].effort += e.effort
			}
		}
	}
	return settled
}

// selectSpecies drops the species not chosen. Where an unlisted species is a
// zero, their visit stays, since it is a zero for the chosen one.
func (m *merger) selectSpecies(entries []entry) []entry {
	if entries[0].isPassedOver() && m.cfg.Absent != "zero" {
		entries = entries[1:]
	}
	if m.log.species == nil {
		return entries
	}
	empty := entry{kind: kindEmpty, name: noName}
	entries = slices.DeleteFunc(entries, func(e entry) bool {
		drop := e.kind != kindCovariate && !m.log.species.has(e.name)
		if drop {
			empty.effort = max(empty.effort, e.effort)
			empty.line = e.line
		}
		return drop
	})
	if m.cfg.Absent == "zero" && empty.effort > 0 && (len(entries) == 0 || entries[0].kind != kindCount) {
		return slices.Insert(entries, 0, empty)
	}
	return entries
}

// combine makes one entry of those with one identity. A
// covariate repeated on each of a visit's rows is one
// reading; readings that differ give their mean, or their sum for a control.
func (m *merger) combine(repeats []entry, how pooling) entry {
	if len(repeats) == 1 || m.log.corrects {
		return repeats[len(repeats)-1]
	}
	var (
		sum    = repeats[0]
		first  entry   // the first that is not null
		n      float64 // how many are not null
		differ bool
	)
	for _, e := range repeats {
		switch {
		case math.IsNaN(e.value):
			continue
		case n == 0:
			first, sum = e, e
		default:
			sum.value += e.value
			differ = differ || e.value != first.value
			sameRow := e.line == sum.line && e.tab == sum.tab
			if how == wholeSamples || how == replicateRows && !sameRow {
				sum.effort += e.effort
			} else {
				sum.effort = max(sum.effort, e.effort)
			}
			if e.kind == kindCount && how == repeatedRows && !sameRow && !m.cfg.Sheet.RowPerInsect {
				m.noteRepeat(first, e)
			}
			sum.line = e.line
		}
		n++
	}
	if sum.kind != kindCovariate || n < 2 {
		return sum
	}
	if !differ {
		return first
	}
	isControl := slices.ContainsFunc(m.cfg.Controls, func(control string) bool { return names.Same(control, m.texts[kindCovariate][sum.name]) })
	if !isControl {
		sum.value /= n
	}
	m.averaged.add(int(sum.line))
	return sum
}

// noteRepeat remembers that a count was added to an earlier row's.
func (m *merger) noteRepeat(first, e entry) {
	row := entry{line: e.line, tab: e.tab}
	if e.tab == first.tab {
		m.noteEcho(first, e)
		m.addedOtherThanOne = m.addedOtherThanOne || e.value != 1
	}
	switch {
	case e.tab == first.tab && !m.addedRows[row]:
		if len(m.addedRows) == 0 {
			m.repeatedVisits++
		}
		m.addedRows[row] = true
		m.added.add(int(e.line))
	case e.tab != first.tab && m.overlap[0].tab == m.overlap[1].tab:
		m.overlap = [2]entry{first, e}
	}
}
