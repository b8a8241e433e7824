package sheet

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

// table is a sheet whose columns with a role have been loaded.
type table struct {
	*layout
	separator byte
	from1904  bool
	// lines holds each row's line, and first what each row begins with.
	lines []int32
	first *column
	// lone marks the rows with only one cell filled.
	lone []bool
	// broken holds the faults of rows that could not be split into their columns.
	broken map[int]string
}

func (r *reader) readTable(g *grid, l *layout) (*logbook, error) {
	r.noteLines(g.titles, "skipped %s above the header")
	if err := r.checkWidth(l); err != nil {
		return nil, err
	}
	r.tellApart = l.differing(g.sample)
	t, err := r.load(g, l)
	if err != nil {
		return nil, err
	}
	if sheet, ok := g.source.(*worksheet); ok {
		t.spreadMerged(sheet.merges)
	}
	g.source = nil // The file's text can go.
	if r.cfg.Sheet.FillDown {
		t.fillDown()
	}
	r.dropText(l)
	r.uniteAreas(l)
	r.describe(l)
	if len(t.lines) == 0 {
		return nil, errors.New("there are no rows below the header")
	}
	return r.readRows(t)
}

// differing returns the columns without a role that differ between rows which
// agree in all their labels: one of them probably names the trap.
func (l *layout) differing(sample []row) []*column {
	firsts := map[string]*row{}
	found := map[*column]bool{}
	for i := range sample {
		var key strings.Builder
		for _, c := range l.labelColumns() {
			key.WriteString(sample[i].cell(c.place) + "\x00")
		}
		first := cmp.Or(firsts[key.String()], &sample[i])
		firsts[key.String()] = first
		for _, c := range l.columns {
			found[c] = found[c] || first.cell(c.place) != sample[i].cell(c.place)
		}
	}
	return l.free(func(c *column) bool { return found[c] })
}

// labelColumns returns the columns that say when, where and what was counted.
func (l *layout) labelColumns() []*column {
	var columns []*column
	for _, role := range slices.Concat([]role{roleTime, roleStart, roleSite, roleTrap, roleSpecies}, dateParts) {
		columns = append(columns, l.roles[role]...)
	}
	return columns
}

// spreadMerged repeats a merged cell in each of its rows. A merged count stays in the
// first, or it would be counted again.
func (t *table) spreadMerged(merges []merge) {
	slices.SortStableFunc(merges, func(a, b merge) int { return a.firstLine - b.firstLine })
	for _, c := range append(t.labelColumns(), t.roles[roleEffort]...) {
		done := 0 // Overlapping merges must not cost rows times merges.
		for _, m := range merges {
			if m.column != c.place {
				continue
			}
			top, found := slices.BinarySearch(t.lines, int32(m.firstLine))
			if !found || top < done {
				continue
			}
			for done = top + 1; done < len(t.lines) && int(t.lines[done]) <= m.lastLine; done++ {
				c.ids[done] = c.ids[top]
			}
		}
	}
}

// fillDown gives an empty label the one above it.
func (t *table) fillDown() {
	totals := t.first.where(isSummary)
	for _, c := range t.labelColumns() {
		var above int32
		for row, id := range c.ids {
			switch {
			case totals[t.first.ids[row]]: // A row of totals neither takes a label nor passes one on.
			case id == 0:
				c.ids[row] = above
			default:
				above = id
			}
		}
	}
}

// dropText takes their role from columns of words that got it only by being
// left over in a wide sheet or in the clean form.
func (r *reader) dropText(l *layout) {
	for _, role := range []role{roleCount, roleCovariate} {
		if l.asked[role] || role == roleCount && (l.wide == "" || l.wide == "dates") {
			continue
		}
		l.roles[role] = slices.DeleteFunc(l.roles[role], func(c *column) bool {
			isWord := func(cell string) bool { return !r.missing.has(cell) && !isNumber(cell) && cell != unsaved }
			headedAsNotes := anyIn(words(c.header), noteWords)
			isText := (headedAsNotes || !slices.ContainsFunc(c.values, isNumber)) && slices.ContainsFunc(c.values, isWord)
			c.taken = !isText
			c.filled = true
			return isText
		})
	}
}
