package sheet

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// attempt is a worksheet whose first rows have been read, with its layout or the
// reason why it has none.
type attempt struct {
	name    string
	grid    *grid
	layout  *layout
	err     error
	notices []string
}

// roles returns how many roles the worksheet's header names.
func (a *attempt) roles() int { return a.grid.score / scoreOfRole }

// readWorkbook reads the chosen worksheet, or all, or else the first visible one
// whose header can be understood.
func (r *reader) readWorkbook(data string) (*logbook, error) {
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	tabs, err := book.choose(r.cfg.Sheet.Worksheet)
	if err != nil {
		return nil, err
	}
	if r.cfg.Sheet.AllWorksheets {
		return r.readAllWorksheets(book, tabs)
	}
	// failed is the worksheet whose header looks most like one, of those not understood.
	var chosen, failed *attempt
	for _, tab := range tabs {
		a := r.tryWorksheet(book, tab, nil)
		switch {
		case a.err != nil && (failed == nil || a.roles() > failed.roles()):
			failed = a
		case a.err == nil && (chosen == nil || a.roles() > chosen.roles()):
			chosen = a
		}
		// Under --wide almost any dated table is understood, so the likeliest is taken:
		// the same whose failure advised the flag.
		if chosen != nil && r.cfg.Sheet.Wide == "" {
			break
		}
	}
	if chosen == nil {
		err := fmt.Errorf("worksheet %s: %w", quote(failed.name), failed.err)
		if len(tabs) > 1 {
			err = fmt.Errorf("%w\n--worksheet chooses among %s", err, tabNames(tabs))
		}
		return nil, err
	}
	if len(tabs) > 1 {
		r.notef("read only worksheet %s of %s; --worksheet chooses another, and --all-worksheets reads them all", quote(chosen.name), tabNames(tabs))
	}
	if failed != nil && failed.roles() >= chosen.roles() {
		r.notef("passed over worksheet %s, which may be the one meant; --worksheet %[1]s says what it needs", quote(failed.name))
	}
	r.notices = append(r.notices, chosen.notices...)
	return r.readTable(chosen.grid, chosen.layout)
}

// readAllWorksheets reads each worksheet that is understood. One that is not, but
// is headed much as they are, stops the reading: its counts would be lost.
func (r *reader) readAllWorksheets(book *workbook, tabs []tab) (*logbook, error) {
	if len(tabs) > math.MaxInt16 {
		return nil, fmt.Errorf("the workbook is past the limit of %d worksheets", math.MaxInt16)
	}
	var (
		tables []*table
		read   []tab
		failed []*attempt
		cells  int
		// fewest is the least number of roles that a worksheet read has in its header.
		fewest = math.MaxInt
	)
	for _, tab := range tabs {
		a := r.tryWorksheet(book, tab, tabs)
		switch {
		case len(tabs) > 1 && (isSummary(tab.Name) || anyIn(words(tab.Name), summaryTabWords)):
			r.notef("skipped worksheet %s, which is named as a summary", quote(tab.Name))
			continue
		case a.err != nil:
			failed = append(failed, a)
			continue
		}
		for _, notice := range a.notices {
			r.notef("%s", notice)
		}
		r.tab = tab.Name
		t, err := r.loadTable(a.grid, a.layout)
		if err != nil {
			return nil, r.inWorksheet(err)
		}
		cells += len(t.lines) * (len(t.roles[roleCount]) + len(t.roles[roleCovariate]))
		if cells > maxValues {
			return nil, errTooManyValues
		}
		tables = append(tables, t)
		read = append(read, tab)
		fewest = min(fewest, a.roles())
	}
	slices.SortStableFunc(failed, func(a, b *attempt) int { return b.roles() - a.roles() })
	for _, a := range failed {
		holdsCounts := a.roles() >= max(fewest-1, 1) && slices.ContainsFunc(a.grid.sample, isDatedCount) || a.roles() >= fewest && len(a.grid.sample) > 0
		if len(tables) == 0 || holdsCounts {
			return nil, fmt.Errorf("worksheet %s: %w\nIf it holds no counts, hide it", quote(a.name), a.err)
		}
		r.notef("skipped worksheet %s, in which no counts were found", quote(a.name))
	}
	if len(tables) == 0 {
		return nil, fmt.Errorf("every worksheet is named as a summary; --worksheet chooses among %s", tabNames(tabs))
	}
	r.notef("read worksheets %s", tabNames(read))
	return r.readRows(tables...)
}

// inWorksheet says which worksheet an error is about, if several are read.
func (r *reader) inWorksheet(err error) error {
	if r.tab == "" {
		return err
	}
	return fmt.Errorf("worksheet %s: %w", quote(r.tab), err)
}

// tryWorksheet finds a worksheet's layout. If it is read with others, its name may
// supply its site, trap or species.
func (r *reader) tryWorksheet(book *workbook, tab tab, others []tab) *attempt {
	a := &attempt{name: tab.Name, grid: &grid{}}
	// The notices are the worksheet's own, until it is chosen.
	given := r.notices
	r.notices = nil
	defer func() {
		a.notices = r.notices
		r.notices = given
	}()
	part, err := book.open(tab.part)
	if err != nil {
		a.err = err
		return a
	}
	g, err := r.newGrid(&worksheet{book: book, tags: &tokenizer{in: part}})
	if err != nil {
		a.err = err
		return a
	}
	g.from1904 = book.from1904
	g.tab = tab.Name
	a.grid = g
	a.layout, a.err = r.newLayout(g)
	if a.err == nil && others != nil {
		r.supplyTabName(a.layout, others)
	}
	return a
}

// ownName returns what a worksheet's name says besides a year, a month and words such as "data".
func ownName(tab string) string {
	_, rest := cutYear(tab)
	idle := func(word string) bool {
		return idleTabWords[strings.TrimRight(word, "0123456789")] || months[word] > 0
	}
	w := words(rest)
	if len(w) == 0 || couldBeDate(tab) || idle(w[0]) && every(w, func(word string) bool { return idle(word) || allDigits(word) }) {
		return ""
	}
	return cleanName(rest)
}

// supplyTabName takes a worksheet's name for the species, the trap or the site,
// where no column gives that.
func (r *reader) supplyTabName(l *layout, tabs []tab) {
	name := l.tabName.fixed
	lacks := func(r role) bool { return !l.has(r) && wideRoles[l.wide] != r }
	selected := slices.ContainsFunc(tabs, func(t tab) bool { return namesSite(r.cfg.Sheet.Site, ownName(t.Name)) })
	switch {
	case name == "" || l.tabName.taken:
	case isBinomial(name) && lacks(roleSpecies):
		l.give(roleSpecies, l.tabName)
	case numberedTrap.MatchString(name) && lacks(roleTrap):
		l.give(roleTrap, l.tabName)
	case !lacks(roleSite):
	case r.cfg.Sheet.Site == "" || selected:
		l.give(roleSite, l.tabName)
	case l.wide != "traps":
		// --site names the whole workbook, whose worksheets then tell traps apart.
		l.roles[roleTrap] = slices.Insert(l.roles[roleTrap], 0, l.tabName)
	}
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
