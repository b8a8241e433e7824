package sheet

import (
	"math"
	"slices"
)

// settleVisit returns one entry for each identity of a visit, by kind and name.
func (m *merger) settleVisit(same []visit) []entry {
	all := m.buffer[:0]
	for i := range same {
		all = m.log.entries(all, &same[i])
	}
	m.buffer = all
	slices.SortStableFunc(all, func(a, b entry) int {
		if a.kind != b.kind || a.kind == kindEmpty {
			return int(a.kind - b.kind)
		}
		return int(m.ranks[a.kind][a.name] - m.ranks[b.kind][b.name])
	})
	settled := all[:0]
	for repeats := range runs(all, func(a, b *entry) bool { return a.kind == b.kind && a.name == b.name }) {
		// Beside a count, an empty visit says nothing more.
		e := m.combine(repeats)
		if e.kind != kindEmpty || len(settled) == 0 {
			settled = append(settled, e)
		}
	}
	return m.selectSpecies(settled)
}

// selectSpecies drops the species not chosen. Where an unlisted species is a
// zero, their visit stays, since it is a zero for the chosen one.
func (m *merger) selectSpecies(entries []entry) []entry {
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

// combine makes one entry of those with one identity. Counts add up and their
// effort counts once. A covariate repeated on each of a visit's rows is one
// reading; readings that differ give their mean, or their sum for a control.
func (m *merger) combine(repeats []entry) entry {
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
			sum.effort = max(sum.effort, e.effort)
			differ = differ || e.value != first.value
			if e.kind == kindCount && e.line != sum.line {
				m.added.add(int(e.line))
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
	isControl := slices.Contains(m.cfg.Controls, m.texts[kindCovariate][sum.name])
	if !isControl {
		sum.value /= n
	}
	m.averaged.add(int(sum.line))
	return sum
}
