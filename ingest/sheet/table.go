package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// table is a sheet whose columns with a role have been loaded.
type table struct {
	*layout
	separator byte
	from1904  bool
	// lines holds each row's line, and first what each row begins with.
	lines []int32
	first *column
	facts []rowFacts
	// broken holds the faults of rows that could not be split into their columns.
	broken map[int]string
	// loaded holds the columns that have their cells.
	loaded []*column
	// tab is the worksheet's name, if several are read.
	tab string
	// melted holds the columns of counts, if their cells have become rows, in turn.
	melted []*column
	// dates holds the texts of the times, unless those are in parts, and then of any
	// starts. intervals is set if both come from one column.
	dates     []*column
	intervals bool
}

type rowFacts struct {
	// filled is the number of cells that hold anything.
	filled uint16
	// passedOver is set if --where leaves out the row's catch, but not its visit.
	passedOver bool
}

// lone reports whether a row has only one cell filled.
func (t *table) lone(row int) bool { return t.facts[row].filled == 1 }

func (r *reader) readTable(g *grid, l *layout) (*logbook, error) {
	t, err := r.loadTable(g, l)
	if err != nil {
		return nil, err
	}
	return r.readRows(t)
}

// loadTable loads a grid, and brings it to a shape whose rows can be read.
func (r *reader) loadTable(g *grid, l *layout) (*table, error) {
	r.noteLines(g.titles, "skipped %s above the header")
	if g.tiers != nil {
		r.notef("read lines %s as one header", g.headerLines)
	}
	if err := r.checkWidth(l); err != nil {
		return nil, err
	}
	if len(r.repeats.apart) == 0 { // Of several worksheets, the first in doubt is told of.
		r.repeats = l.examineRepeats()
	}
	t, err := r.load(g, l)
	if err != nil {
		return nil, err
	}
	if sheet, ok := g.source.(*worksheet); ok {
		t.spreadMerged(sheet.merges)
		t.markUncalculated(sheet)
	}
	g.source = nil // The file's text can go.
	if len(t.lines) == 0 {
		return nil, errors.New("there are no rows below the header")
	}
	if r.cfg.Sheet.FillDown {
		t.fillDown()
	}
	r.dropText(l)
	if !t.has(roleCount) {
		return nil, fmt.Errorf("no column holds numbers; %s", t.headers())
	}
	if err := cmp.Or(t.checkLateCounts(), r.applyFilters(t)); err != nil {
		return nil, err
	}
	r.dropSummaries(t)
	r.markEmptyVisits(t)
	r.partNamesakes(t)
	r.uniteAreas(l)
	r.describe(l)
	r.noteNewYear(l)
	t.melt()
	r.gatherDates(t)
	return t, nil
}

// checkLateCounts refuses a guess that passed over a column such as Count for being
// empty in the first rows, if it is filled further down.
func (t *table) checkLateCounts() error {
	chosen := t.roles[roleCount][0]
	late := t.free(func(c *column) bool { return isPlainCount(c) && len(c.sample) == 0 && c.filled && c.rank < chosen.rank })
	if len(late) == 0 || t.wide != "" || t.asked[roleCount] {
		return nil
	}
	return fmt.Errorf("the counts could be in column %s or in %s; choose with --column count=HEADER, or repeat it to add them up", chosen.label(), labels(late))
}

// markUncalculated takes a worksheet's formulas to have no saved result if the
// workbook asks to be calculated and all their results are 0, which is what
// programs write in place of one.
func (t *table) markUncalculated(sheet *worksheet) {
	if !sheet.book.uncalculated || sheet.calculated {
		return
	}
	for _, c := range t.loaded {
		for id, cell := range c.values {
			if cell == zeroResult {
				c.values[id] = unsaved
			}
		}
	}
}

// spreadMerged repeats a merged cell in each of its rows. A merged count stays in the
// first, or it would be counted again.
func (t *table) spreadMerged(merges []merge) {
	slices.SortStableFunc(merges, func(a, b merge) int { return a.firstLine - b.firstLine })
	values := t.columnsOf(roleCount, roleCovariate)
	for _, c := range t.loaded {
		if slices.Contains(values, c) {
			continue
		}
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
		if l.asked[role] || role == roleCount && (l.wide == "" || l.wide == "dates" || len(l.across) > 0) {
			continue
		}
		l.roles[role] = slices.DeleteFunc(l.roles[role], func(c *column) bool {
			isWord := func(cell string) bool {
				return !r.missing.has(cell) && !isNumber(cell) && cell != unsaved && !r.empty[nameKey(cell)]
			}
			headedAsNotes := anyIn(words(c.header), noteWords)
			isText := (headedAsNotes || !slices.ContainsFunc(c.values, isNumber)) && slices.ContainsFunc(c.values, isWord)
			c.taken = !isText
			c.filled = true
			return isText
		})
	}
}
