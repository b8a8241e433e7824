package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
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
		t.spread(sheet.merges)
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
	firsts, found := map[string]*row{}, map[*column]bool{}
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

// loader adds rows to a table.
type loader struct {
	*table
	header         row
	kept, others   []*column
	repeats, short lineSet
	// beyond counts a worksheet's rows with cells to the right of its header.
	beyond  lineSet
	lacking int
}

func (r *reader) load(g *grid, l *layout) (*table, error) {
	t := &table{layout: l, separator: g.separator, from1904: g.from1904, first: &column{}, broken: map[int]string{}}
	t.first.keep()
	in := loader{table: t, header: g.header}
	for _, columns := range l.roles {
		for _, c := range columns {
			c.keep()
		}
	}
	for _, c := range l.columns {
		if c.values != nil {
			in.kept = append(in.kept, c)
		} else if !c.taken {
			in.others = append(in.others, c)
		}
	}
	for i := range g.sample {
		in.add(&g.sample[i])
	}
	g.sample = nil
	census := r.newTableCensus(t)
	for most := maxValues / (len(l.roles[roleCount]) + len(l.roles[roleCovariate])); len(t.lines) <= most; {
		next, err := g.source.next()
		if errors.Is(err, io.EOF) {
			r.noteLines(in.repeats, "skipped %s repeating the header")
			r.noteLines(in.short, "took the cells lacking at the end of %s as empty")
			r.noteLines(in.beyond, "ignored the cells to the right of the header in %s")
			return t, nil
		} else if err != nil {
			return nil, err
		}
		if in.add(&next); in.lacking > maxLacking {
			return nil, errors.New("the sheet is past the limit of 10 million empty cells at the ends of its rows")
		}
		if err := census.check(); err != nil {
			return nil, err
		}
	}
	return nil, errTooManyValues
}

func (in *loader) add(next *row) {
	first, filled := next.filled()
	if filled == 0 {
		return
	}
	if in.repeatsHeader(next) {
		in.repeats.add(next.line)
		return
	}
	if fault := in.shapeFault(next, filled); fault != "" {
		in.broken[len(in.lines)] = fault
	}
	for _, c := range in.kept {
		if c.add(next.cell(c.place)); c.place >= len(next.cells) {
			in.lacking++
		}
	}
	for _, c := range in.others {
		if c.place >= len(next.cells) {
			break
		}
		c.filled = c.filled || next.cells[c.place] != ""
	}
	// Only a word can label a row, so numbers and dates need not be stored.
	if isDigit(first[0]) && !strings.Contains(first, " ") || len(first) > 8 && isDigit(first[0]) && isDigit(first[len(first)-1]) {
		first = "0"
	}
	in.first.add(first)
	in.lines, in.lone = append(in.lines, int32(next.line)), append(in.lone, filled == 1)
}

func (in *loader) repeatsHeader(next *row) bool {
	for _, c := range in.kept {
		if !strings.EqualFold(strings.TrimPrefix(next.cell(c.place), "\ufeff"), in.header.cells[c.place]) {
			return false
		}
	}
	return true
}

// shapeFault notices a row whose cells may have slipped into the wrong columns.
func (in *loader) shapeFault(next *row, filled int) string {
	width := len(in.columns)
	if at := next.unclosed - 1; at >= 0 && at < width {
		return in.columns[at].fault(next.cells[at], "opens a quote that is never closed")
	}
	if len(next.cells) > width {
		if at := slices.IndexFunc(next.cells[width:], func(cell string) bool { return cell != "" }); at >= 0 {
			if in.separator == 0 {
				in.beyond.add(next.line)
				return ""
			}
			return fmt.Sprintf("column #%d: %s has no header; a cell that holds %s needs quotes",
				width+at+1, quote(next.cells[width+at]), strconv.QuoteRune(rune(in.separator)))
		}
	}
	if in.separator == 0 {
		return ""
	}
	if len(next.cells) <= in.kept[len(in.kept)-1].place && filled > 1 {
		in.short.add(next.line)
	}
	for at, cell := range next.cells[:min(width, len(next.cells))] {
		if next.spans && strings.Count(cell, string(rune(in.separator))) >= max(2, width-1) {
			return in.columns[at].fault(cell, "has taken in the next row; look for a stray quote")
		}
	}
	return ""
}

// labelColumns returns the columns that say when, where and what was counted.
func (l *layout) labelColumns() []*column {
	var columns []*column
	for _, role := range slices.Concat([]role{roleTime, roleStart, roleSite, roleTrap, roleSpecies}, dateParts) {
		columns = append(columns, l.roles[role]...)
	}
	return columns
}

// spread repeats a merged cell in each of its rows. A merged count stays in the
// first, or it would be counted again.
func (t *table) spread(merges []merge) {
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
			case totals[t.first.ids[row]]:
			case id == 0:
				c.ids[row] = above
			default:
				above = id
			}
		}
	}
}

// where tests each of the column's distinct values.
func (c *column) where(test func(string) bool) []bool {
	passed := make([]bool, len(c.values))
	for id, value := range c.values {
		passed[id] = test(value)
	}
	return passed
}

// dropText takes their role from columns of words that got it only by being
// left over in a wide sheet or in the clean form.
func (r *reader) dropText(l *layout) {
	for _, role := range []role{roleCount, roleCovariate} {
		if l.asked[role] || role == roleCount && (l.wide == "" || l.wide == "dates") {
			continue
		}
		l.roles[role] = slices.DeleteFunc(l.roles[role], func(c *column) bool {
			isText := (anyIn(words(c.header), noteWords) || !slices.ContainsFunc(c.values, isNumber)) &&
				slices.ContainsFunc(c.values, func(cell string) bool { return !r.missing.has(cell) && !isNumber(cell) && cell != unsaved })
			c.taken, c.filled = !isText, true
			return isText
		})
	}
}
