package sheet

import "slices"

// across is a column that the headers of the counts will fill: one of weeks, say,
// or of the upper row of a header of two.
type across struct {
	*column
	cellOf func(count *column) string
}

// addAcross gives a role to what the header of each column of counts says.
func (l *layout) addAcross(r role, cellOf func(count *column) string) {
	c := &column{header: "header", place: noPlace, meaning: meaning{role: r}}
	for _, count := range l.roles[roleCount] {
		c.sample = append(c.sample, cellOf(count))
	}
	l.across = append(l.across, across{c, cellOf})
	l.give(r, c)
}

// melt makes a row of each cell of counts, so that the table is read as a long one.
func (t *table) melt() {
	if len(t.across) == 0 {
		return
	}
	t.melted = t.roles[roleCount]
	counts := &column{header: "Count", place: noPlace, meaning: meaning{role: roleCount}}
	counts.keep()
	rows := make([]int32, 0, len(t.lines)*len(t.melted))
	for row := range t.lines {
		for _, c := range t.melted {
			counts.add(c.cell(row))
			rows = append(rows, int32(row))
		}
	}
	for _, a := range t.across {
		a.keep()
		for _, c := range t.melted {
			a.add(a.cellOf(c))
		}
		a.ids = slices.Repeat(a.ids, len(t.lines))
	}
	isMelted := map[*column]bool{}
	for _, c := range t.melted {
		isMelted[c] = true
	}
	t.loaded = slices.DeleteFunc(t.loaded, func(c *column) bool { return isMelted[c] })
	t.takeRows(rows)
	t.roles[roleCount] = []*column{counts}
	t.wide = ""
}

// takeRows keeps the given rows, in the given order.
func (t *table) takeRows(rows []int32) {
	for _, c := range t.loaded {
		c.retake(rows)
	}
	t.first.retake(rows)
	lines := make([]int32, len(rows))
	facts := make([]rowFacts, len(rows))
	broken := map[int]string{}
	for i, row := range rows {
		lines[i] = t.lines[row]
		facts[i] = t.facts[row]
		if fault, isBroken := t.broken[int(row)]; isBroken {
			broken[i] = fault
		}
	}
	t.lines = lines
	t.facts = facts
	t.broken = broken
}

func (t *table) dropRows(drop func(row int) bool) {
	rows := make([]int32, 0, len(t.lines))
	for row := range t.lines {
		if !drop(row) {
			rows = append(rows, int32(row))
		}
	}
	if len(rows) < len(t.lines) {
		t.takeRows(rows)
	}
}

// retake keeps the cells of the given rows, or with nil of all, and forgets the
// values that none of them has.
func (c *column) retake(rows []int32) {
	values, ids := c.values, c.ids
	c.keep()
	c.ids = nil
	if rows == nil {
		for _, id := range ids {
			c.add(values[id])
		}
	}
	for _, row := range rows {
		c.add(values[ids[row]])
	}
}
