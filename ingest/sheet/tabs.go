package sheet

import (
	"fmt"
	"slices"
	"strconv"
)

// readWorkbook reads the chosen worksheet, or else the first visible one whose
// header can be understood.
func (r *reader) readWorkbook(data string) (*logbook, error) {
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	tabs, err := book.choose(r.cfg.Sheet.Worksheet)
	if err != nil {
		return nil, err
	}
	var (
		// failure is that of the worksheet whose header looked most like one.
		failure   error
		bestScore = -1
	)
	for _, tab := range tabs {
		g, l, err := r.tryWorksheet(book, tab)
		if err == nil {
			if len(tabs) > 1 {
				r.notef("read only worksheet %s of %s; --worksheet chooses another", quote(tab.Name), tabNames(tabs))
			}
			return r.readTable(g, l)
		}
		r.notices = nil // They were about a worksheet that is not read.
		if g.score > bestScore {
			failure = fmt.Errorf("worksheet %s: %w", quote(tab.Name), err)
			bestScore = g.score
		}
	}
	if len(tabs) > 1 {
		return nil, fmt.Errorf("%w\n--worksheet chooses among %s", failure, tabNames(tabs))
	}
	return nil, failure
}

func (r *reader) tryWorksheet(book *workbook, tab tab) (*grid, *layout, error) {
	part, err := book.open(tab.part)
	if err != nil {
		return &grid{}, nil, err
	}
	g, err := r.newGrid(&worksheet{book: book, tags: &tokenizer{in: part}})
	if err != nil {
		return &grid{}, nil, err
	}
	g.from1904 = book.from1904
	l, err := r.newLayout(g)
	return g, l, err
}

// choose returns the worksheet with a name or a number, or with neither given, the
// visible ones.
func (b *workbook) choose(want string) ([]tab, error) {
	if want == "" {
		hidden := func(t tab) bool { return t.State != "" && t.State != "visible" }
		visible := slices.DeleteFunc(slices.Clone(b.tabs), hidden)
		if len(visible) > 0 {
			return visible, nil
		}
		return b.tabs, nil
	}
	if at := slices.IndexFunc(b.tabs, func(t tab) bool { return nameKey(t.Name) == nameKey(want) }); at >= 0 {
		return b.tabs[at : at+1], nil
	}
	if n, err := strconv.Atoi(want); err == nil && n >= 1 && n <= len(b.tabs) {
		return b.tabs[n-1 : n], nil
	}
	return nil, fmt.Errorf("there is no worksheet %s; the worksheets are %s", quote(want), tabNames(b.tabs))
}

func tabNames(tabs []tab) string {
	names := make([]string, len(tabs))
	for i, t := range tabs {
		names[i] = quote(t.Name)
	}
	return list(names)
}
