package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// layout says what each column of a sheet holds.
type layout struct {
	columns []*column
	roles   map[role][]*column
	// asked holds the roles that --column gave.
	asked map[role]bool
	// wide is what the columns of counts stand for, or empty in a long sheet.
	wide string
	// clean is set if the sheet has the headers that [Write] prints.
	clean bool
	// weekly is set if the times are weeks, so that 2015-05 is not May.
	weekly bool
	// onlyCatches is set for a form that never lists a species that it did not catch.
	onlyCatches bool

	// sample holds the first rows.
	sample []row
	// across holds the columns that the headers of the counts will fill.
	across []across
	// tabName and tabYear supply what a worksheet's name or a title says. Either may be nil.
	tabName, tabYear *column
	// These are loaded though they have no role: the columns that --where tests,
	// the areas that hold the sites, notes, and sexes or stages.
	filters                 []*filter
	parents, remarks, sexes []*column
	// ignored holds the columns that --ignore names.
	ignored []*column
}

func (l *layout) has(r role) bool { return len(l.roles[r]) > 0 }

func (l *layout) give(r role, columns ...*column) {
	for _, c := range columns {
		c.taken = true
	}
	l.roles[r] = append(l.roles[r], columns...)
}

// columnsOf returns the columns that have any of some roles.
func (l *layout) columnsOf(roles ...role) []*column {
	var columns []*column
	for _, r := range roles {
		columns = append(columns, l.roles[r]...)
	}
	return columns
}

// labelColumns returns the columns that say when, where and what was counted.
func (l *layout) labelColumns() []*column {
	return append(l.columnsOf(timeRoles...), l.columnsOf(roleSite, roleTrap, roleSpecies, roleSample)...)
}

// move hands one role's columns to another.
func (l *layout) move(from, to role) {
	l.roles[to] = l.roles[from]
	l.roles[from] = nil
}

// free returns the columns without a role that pass a test.
func (l *layout) free(test func(*column) bool) []*column {
	var found []*column
	for _, c := range l.columns {
		if !c.taken && test(c) {
			found = append(found, c)
		}
	}
	return found
}

func (l *layout) headers() string {
	return "the headers are " + labels(slices.DeleteFunc(slices.Clone(l.columns), func(c *column) bool { return c.header == "" }))
}

// newLayout gives the columns their roles: first by the flags, then by the clean
// form and the controls, and last by guessing from headers and cells.
func (r *reader) newLayout(g *grid) (*layout, error) {
	if len(g.sample) == 0 && g.score >= scoreOfRole {
		return nil, errors.New("there are no rows below the header")
	}
	if g.score < scoreOfRole && isDatedCount(g.header) {
		return nil, fmt.Errorf("line %d holds data; add a header above it, such as Date, Site, Species, Count", g.header.line)
	}
	l := &layout{roles: map[role][]*column{}, asked: map[role]bool{}, wide: r.cfg.Sheet.Wide}
	// In a short sheet, a row of totals could outvote the dates.
	isTotals := func(r row) bool { return isBareSummary(r.cell(0)) && !slices.ContainsFunc(r.cells, isDate) }
	l.sample = slices.DeleteFunc(slices.Clone(g.sample), isTotals)
	l.columns = r.newColumns(g, l.sample)
	l.supplyNames(g, r.File)
	if err := cmp.Or(r.findFilters(l), r.obeyFlags(l)); err != nil {
		return nil, err
	}
	l.findCleanForm()
	l.findControls(r.cfg.Controls)
	for _, form := range forms {
		if !l.clean {
			form(r, l)
		}
	}
	for _, step := range []func(*layout) error{r.findTime, findLabels, r.findByRepeats, r.findCounts, r.checkCumulative, checkEfforts} {
		if err := step(l); err != nil {
			return nil, err
		}
	}
	if l.clean {
		l.give(roleCovariate, l.free(func(c *column) bool { return c.header != "" && !c.filters })...)
	}
	l.findParents()
	l.remarks = l.free(holdsRemarks)
	l.sexes = l.free(func(c *column) bool { return !c.filters && tellsSexOrStage(c) })
	return l, nil
}

// supplyNames makes columns of what the worksheet's name, the title and the file's name say.
func (l *layout) supplyNames(g *grid, file string) {
	if g.tab != "" {
		l.tabName = suppliedColumn("worksheet", roleNone, ownName(g.tab))
	}
	// Whole dates need no year, and are surer than weeks with one.
	if slices.ContainsFunc(l.columns, func(c *column) bool { return c.mostly(isDate) && !anyIn(words(c.header), officeWords) }) {
		return
	}
	for _, source := range [][2]string{{"worksheet", g.tab}, {"title", g.title}, {"file name", filepath.Base(file)}} {
		if year, _ := cutYear(source[1]); year != "" {
			l.tabYear = suppliedColumn(source[0], roleYear, year)
			return
		}
	}
}

func (r *reader) newColumns(g *grid, sample []row) []*column {
	columns := make([]*column, len(g.header.cells))
	for at, header := range g.header.cells {
		c := &column{header: unguard(cleanName(header)), place: at}
		c.key = strings.Join(words(c.header), "")
		c.meaning = meaningOf(c.header)
		if g.tiers != nil {
			c.tiers = g.tiers[at]
		}
		for i := range sample {
			if cell := sample[i].cell(at); cell != "" && !r.missing.has(cell) {
				c.sample = append(c.sample, cell)
			}
		}
		// A location given as coordinates is where a trap stands, not a site's name.
		if c.role == roleSite && c.mostly(coordinates.MatchString) {
			c.meaning = meaning{roleTrap, rankWords}
		}
		columns[at] = c
	}
	return columns
}

var coordinates = regexp.MustCompile(`^(POINT ?)?\(?-?\d+\.\d{3,}[, ]+-?\d+\.\d{3,}\)?$`)

// findCleanForm gives the roles of the clean form, if the sheet has its headers.
func (l *layout) findCleanForm() {
	own := map[role]*column{}
	for _, c := range l.columns {
		if name := strings.ToLower(c.header); slices.Contains(cleanHeader, name) {
			// After the whole header, a covariate may have any name.
			if own[role(name)] != nil && len(own) < len(cleanHeader) {
				return
			}
			own[role(name)] = cmp.Or(own[role(name)], c)
		}
	}
	l.clean = l.wide == "" && own[roleTime] != nil && own[roleSpecies] != nil && own[roleCount] != nil && !own[roleTime].mostly(isClock)
	if !l.clean {
		return
	}
	for role, c := range own {
		if !l.has(role) && !c.taken {
			l.give(role, c)
		}
	}
}

// findControls makes a covariate of each control's column, in any sheet. It
// takes the setting's spelling, by which the models know it for a control.
func (l *layout) findControls(controls []string) {
	for _, c := range l.columns {
		at := slices.IndexFunc(controls, func(name string) bool { return nameKey(name) == nameKey(c.header) })
		if at < 0 || c.taken && !slices.Contains(l.roles[roleCovariate], c) {
			continue
		}
		c.header = controls[at]
		if !c.taken {
			l.give(roleCovariate, c)
		}
	}
}

// pick gives a role to the surest of the free columns that suggest it.
func (l *layout) pick(r role, fits func(*column) bool) error {
	if l.has(r) {
		return nil
	}
	found := l.free(func(c *column) bool { return c.role == r && (fits == nil || fits(c)) })
	if len(found) == 0 {
		return nil
	}
	surest := slices.MinFunc(found, func(a, b *column) int { return a.rank - b.rank }).rank
	found = slices.DeleteFunc(found, func(c *column) bool { return c.rank > surest })
	if len(found) > 1 && r == roleTime {
		return fmt.Errorf("columns %s could each hold the time; choose with --column time=HEADER, or by number as time=#%d, %s",
			labels(found), found[0].place+1, startAdvice)
	}
	if len(found) > 1 {
		return fmt.Errorf("columns %s could each hold the %s; choose with --column %s=HEADER, or by number as %s=#%d",
			labels(found), r, r, r, found[0].place+1)
	}
	l.give(r, found[0])
	return nil
}
