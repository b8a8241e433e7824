package sheet

import (
	"slices"
	"strings"
	"unicode"
)

// findByRepeats gives a role to the columns that part the rows of one trap's day,
// which would otherwise be added up as one catch. A header such as Tree or ID
// says too little by itself.
func (r *reader) findByRepeats(l *layout) error {
	if l.clean {
		return nil
	}
	if !l.has(roleSpecies) && l.wide == "" {
		if found := l.parting(namesTaxa); len(found) == 1 {
			l.give(roleSpecies, found...)
		}
	}
	if !l.asked[roleTrap] && l.wide != "traps" && !r.cfg.Sheet.Replicates && !l.has(roleSample) {
		l.give(roleTrap, l.parting(l.namesUnits)...)
	}
	return nil
}

// parting returns the free columns of a kind that differ, in a tenth of the first
// rows or more, from an earlier row of the same site, trap and day.
func (l *layout) parting(kind func(*column) bool) []*column {
	candidates := l.free(func(c *column) bool { return !c.filters && kind(c) })
	firsts := map[string]*row{}
	differs := map[*column]int{}
	for i := range l.sample {
		row := &l.sample[i]
		key := l.dayOf(row) + cellsOf(row, l.columnsOf(roleSite, roleTrap))
		if firsts[key] == nil {
			firsts[key] = row
		}
		for _, c := range candidates {
			if cell, first := c.in(row), c.in(firsts[key]); cell != first && cell != "" && first != "" {
				differs[c]++
			}
		}
	}
	return slices.DeleteFunc(candidates, func(c *column) bool { return differs[c] == 0 || 10*differs[c] < len(l.sample) })
}

// dayOf returns a key for a row's date, without any time of day.
func (l *layout) dayOf(r *row) string {
	day := cellsOf(r, l.columnsOf(timeRoles...))
	if at := strings.IndexByte(day, ':'); at >= 0 {
		return strings.TrimSpace(day[:max(at-2, 0)]) + "\x00"
	}
	return day
}

// namesUnits knows Tree number, Sensor, Rep and Station. Pan trap could be a
// column of counts, unless the sheet has that.
func (l *layout) namesUnits(c *column) bool {
	w := words(c.header)
	switch {
	case len(w) == 0 || len(w) > 2:
		return false
	case c.role == roleTrap && c.rank < rankWords: // A trap's number, beside its name.
		return true
	case len(w) == 2 && trapWords[w[1]]:
		return slices.ContainsFunc(l.columns, isPlainCount) && l.wide == ""
	}
	return unitsOfTrapping[w[0]] && (len(w) == 1 || numberingWords[w[1]])
}

// namesTaxa knows a column such as ID or Family by its cells, which are words.
func namesTaxa(c *column) bool {
	isWords := func(cell string) bool { return len(cell) > 3 && !strings.ContainsFunc(cell, unicode.IsDigit) }
	return taxonHeaders[c.key] && c.mostly(isWords)
}
