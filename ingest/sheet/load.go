package sheet

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// loader adds rows to a table.
type loader struct {
	*table
	header row
	// kept holds the columns with a role, and others those that are only watched
	// for whether they hold anything.
	kept, others []*column
	// supplied holds the columns with a role that are not in the sheet.
	supplied []*column
	// lastNeeded is the place of the last column with a role.
	lastNeeded int
	// repeats counts the rows that repeat the header, and short those that end early.
	repeats, short lineSet
	// beyond counts a worksheet's rows with cells to the right of its header.
	beyond lineSet
	// lacking counts the cells that short rows leave out.
	lacking int
}

// load reads the rest of a grid into the columns that have a role.
func (r *reader) load(g *grid, l *layout) (*table, error) {
	t := &table{layout: l, separator: g.separator, from1904: g.from1904, first: &column{}, broken: map[int]string{}, tab: r.tab}
	t.first.keep()
	in := loader{table: t, header: g.header}
	for _, columns := range l.roles {
		for _, c := range columns {
			isAcross := slices.ContainsFunc(l.across, func(a across) bool { return a.column == c })
			if c.place == noPlace && c.values == nil && !isAcross {
				in.supplied = append(in.supplied, c)
			}
			in.lastNeeded = max(in.lastNeeded, c.place)
			c.keep()
		}
	}
	for _, c := range slices.Concat(l.parents, l.remarks, l.sexes) {
		c.keep()
	}
	for _, f := range l.filters {
		if f.place == noPlace && f.values == nil {
			in.supplied = append(in.supplied, f.column)
		}
		f.keep()
	}
	for _, c := range l.columns {
		if c.values != nil {
			in.kept = append(in.kept, c)
		} else if !c.taken {
			in.others = append(in.others, c)
		}
	}
	t.loaded = slices.Concat(in.kept, in.supplied)
	for i := range g.sample {
		in.add(&g.sample[i])
	}
	g.sample = nil
	census := r.newTableCensus(t)
	maxRows := maxValues / (len(l.roles[roleCount]) + len(l.roles[roleCovariate]))
	for len(t.lines) <= maxRows {
		next, err := g.source.next()
		if errors.Is(err, io.EOF) {
			r.noteLines(in.repeats, "skipped %s repeating the header")
			r.noteLines(in.short, "took the cells lacking at the end of %s as empty")
			r.noteLines(in.beyond, "ignored the cells to the right of the header in %s")
			for _, c := range in.kept {
				c.filled = len(c.values) > 1
			}
			return t, nil
		}
		if err != nil {
			return nil, err
		}
		in.add(&next)
		if in.lacking > maxLacking {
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
		c.add(next.cell(c.place))
		if c.place >= len(next.cells) {
			in.lacking++
		}
	}
	for _, c := range in.supplied {
		c.add(c.fixed)
	}
	for _, c := range in.others {
		if c.place >= len(next.cells) {
			break
		}
		c.filled = c.filled || next.cells[c.place] != ""
	}
	// Only a word can label a row, so numbers and dates need not be stored.
	if looksNumeric(first) {
		first = anyNumber
	}
	in.first.add(first)
	in.lines = append(in.lines, int32(next.line))
	in.facts = append(in.facts, rowFacts{filled: uint16(filled)})
}

// anyNumber stands for a row's first cell where that is a number or a date.
const anyNumber = "0"

// looksNumeric tells 12 and "2015-05-04 08:30" from "2015 total" without parsing them.
func looksNumeric(cell string) bool {
	if !isDigit(cell[0]) {
		return false
	}
	return !strings.Contains(cell, " ") || len(cell) > 8 && isDigit(cell[len(cell)-1])
}

func (in *loader) repeatsHeader(next *row) bool {
	for _, c := range in.kept {
		if c.taken && !strings.EqualFold(strings.TrimPrefix(next.cell(c.place), "\ufeff"), in.header.cells[c.place]) {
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
		return "" // A worksheet's cells cannot slip.
	}
	if len(next.cells) <= in.lastNeeded && filled > 1 {
		in.short.add(next.line)
	}
	for at, cell := range next.cells[:min(width, len(next.cells))] {
		if next.spans && strings.Count(cell, string(rune(in.separator))) >= max(2, width-1) {
			return in.columns[at].fault(cell, "has taken in the next row; look for a stray quote")
		}
	}
	return ""
}
