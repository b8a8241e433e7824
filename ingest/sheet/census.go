package sheet

import (
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/internal/base/limits"
)

// census counts each site's species or traps while a file is still being read,
// so that one past a limit is refused without reading the rest. Where it is in
// doubt it counts too few.
type census struct {
	limit   int
	refusal error
	seen    map[siteAndName]bool
	bySite  map[int32]int
}

type siteAndName struct{ site, name int32 }

func newCensus(limit int, refusal error) *census {
	return &census{limit: limit, refusal: refusal, seen: map[siteAndName]bool{}, bySite: map[int32]int{}}
}

// admits counts a site's name, and reports whether the site is within the limit.
func (c *census) admits(site, name int32) bool {
	pair := siteAndName{site, name}
	if c.seen[pair] {
		return true
	}
	c.seen[pair] = true
	c.bySite[site]++
	return c.bySite[site] <= c.limit
}

func (c *census) refuse(site string, line int32) error {
	return fmt.Errorf("site %s: line %d: %w", quote(site), line, c.refusal)
}

// selects reports whether a setting may leave some of the file's names out.
func (r *reader) selects(site, species bool) bool {
	return site && r.cfg.Sheet.Site != "" || species && r.cfg.Sheet.Species != ""
}

// tableCensus follows the rows of a table as they are loaded.
type tableCensus struct {
	*reader
	table *table
	// site is nil if the sheet has one site.
	site *numberedColumn
	// sites counts the sites, and members each site's species and traps.
	sites, members []*columnCensus
}

// columnCensus is the census of one column, up to a row.
type columnCensus struct {
	*census
	*numberedColumn
	done int
}

// numberedColumn numbers a column's names as [names] will, with noName for the cells
// that name nothing.
type numberedColumn struct {
	*column
	numbers []int32
	byKey   map[string]int32
}

func newNumberedColumn(c *column) *numberedColumn {
	return &numberedColumn{column: c, byKey: map[string]int32{}}
}

// number returns that of a row's name, numbering the values up to it as needed.
func (k *numberedColumn) number(r *reader, row int) int32 {
	for len(k.numbers) <= int(k.ids[row]) {
		cell := k.values[len(k.numbers)]
		key := nameKey(unguard(r.present(cell)))
		number, known := k.byKey[key]
		if key == "" || isBareSummary(cell) || r.saysEmptyTrap(cell) {
			number = noName
		} else if !known {
			number = int32(len(k.byKey))
			k.byKey[key] = number
		}
		k.numbers = append(k.numbers, number)
	}
	return k.numbers[k.ids[row]]
}

func (r *reader) newTableCensus(t *table) *tableCensus {
	c := &tableCensus{reader: r, table: t}
	if r.selects(t.has(roleSite), t.has(roleSpecies)) || t.wide == "sites" || len(t.filters) > 0 || len(t.across) > 0 {
		return c
	}
	for _, column := range t.roles[roleSite] {
		c.site = newNumberedColumn(column)
		c.sites = append(c.sites, &columnCensus{census: newCensus(r.cfg.MaxSites, r.tooManySites()), numberedColumn: c.site})
	}
	if len(c.sites) > 1 {
		return c // No one column says which site a row belongs to.
	}
	for _, column := range t.roles[roleSpecies] {
		c.members = append(c.members, &columnCensus{census: newCensus(limits.Species, errTooManySpecies), numberedColumn: newNumberedColumn(column)})
	}
	for _, column := range t.roles[roleTrap] {
		c.members = append(c.members, &columnCensus{census: newCensus(limits.Traps, errTooManyTraps), numberedColumn: newNumberedColumn(column)})
	}
	return c
}

// check catches up with the rows loaded, in the columns that have enough
// different cells to pass a limit.
func (c *tableCensus) check() error {
	rows := len(c.table.lines)
	for _, t := range c.sites {
		for ; len(t.values) > t.limit && t.done < rows; t.done++ {
			site := t.number(c.reader, t.done)
			if site != noName && c.counted(t.done) && !t.admits(0, site) {
				return t.refusal
			}
		}
	}
	for _, t := range c.members {
		for ; len(t.values) > t.limit && t.done < rows; t.done++ {
			name := t.number(c.reader, t.done)
			var site int32
			if c.site != nil {
				site = c.site.number(c.reader, t.done)
			}
			isNew := site != noName && name != noName && !t.seen[siteAndName{site, name}]
			if isNew && c.counted(t.done) && !t.admits(site, name) {
				return t.refuse(c.siteName(t.done), c.table.lines[t.done])
			}
		}
	}
	return nil
}

// counted reports whether a row is whole and has a number for a count.
func (c *tableCensus) counted(row int) bool {
	return c.table.broken[row] == "" && slices.ContainsFunc(c.table.roles[roleCount], func(n *column) bool { return isNumber(n.cell(row)) })
}

func (c *tableCensus) siteName(row int) string {
	if c.site == nil {
		return c.soleSite()
	}
	return c.site.cell(row)
}

// checkWidth refuses a wide sheet with more columns of numbers than a site may
// have species or traps.
func (r *reader) checkWidth(l *layout) error {
	numeric := 0
	for _, c := range l.roles[roleCount] {
		if slices.ContainsFunc(c.sample, isNumber) {
			numeric++
		}
	}
	switch {
	case l.wide == "species" && numeric > limits.Species && r.cfg.Sheet.Species == "":
		return fmt.Errorf("%d columns of counts are %w", numeric, errTooManySpecies)
	case l.wide == "traps" && numeric > limits.Traps:
		return fmt.Errorf("%d columns of counts are %w", numeric, errTooManyTraps)
	}
	return nil
}
