package sheet

import (
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/internal/base/limits"
)

// noName stands for the species of a row that names none.
const noName = -1

// labelled is a column read as names of sites, traps or species. Without a
// column, every row has the name names[0].
type labelled struct {
	*column
	names []int32
	// blank marks the values that name nothing, totals those that label a row
	// of totals, and tooLong those past the limit.
	blank, totals, tooLong []bool
}

func (l *labelled) id(row int) int32 {
	if l.column == nil {
		return 0
	}
	return l.ids[row]
}

func (l *labelled) at(row int) int32 { return l.names[l.id(row)] }

func (l *labelled) appendFault(faults []string, row int) []string {
	if l.column != nil && l.cell(row) == unsaved {
		return append(faults, l.fault(unsaved, unsavedAdvice))
	}
	if l.tooLong[l.id(row)] {
		return append(faults, l.fault(l.cell(row), fmt.Sprintf("is past the limit of %d bytes a name", limits.NameBytes)))
	}
	return faults
}

func fixedLabel(name int32) *labelled {
	no := []bool{false}
	return &labelled{names: []int32{name}, blank: no, totals: no, tooLong: no}
}

// readLabels reads a role's columns, or returns nil if they name nothing.
func (r *reader) readLabels(t *table, role role, known *lexicon) *labelled {
	if !t.has(role) {
		return nil
	}
	name := func(cell string) string { return unguard(cleanName(r.present(cell))) }
	c := t.roles[role][0]
	if len(t.roles[role]) > 1 {
		c = joined(t.roles[role], " ", name)
		name = cleanName // The parts have been unguarded already.
	}
	n := len(c.values)
	l := &labelled{column: c, names: make([]int32, n), blank: make([]bool, n), totals: make([]bool, n), tooLong: make([]bool, n)}
	uses := make([]int, n)
	for _, id := range c.ids {
		uses[id]++
	}
	named := 0
	for id, cell := range c.values {
		text := name(cell)
		if text == "" {
			l.blank[id] = true
			continue
		}
		if role == roleSpecies && !t.clean && r.saysEmptyTrap(text) {
			l.names[id] = noName
			named++
			continue
		}
		l.names[id] = known.add(text, uses[id])
		l.tooLong[id] = len(text) > limits.NameBytes
		l.totals[id] = !t.clean && (isBareSummary(text) || (role == roleSite || role == roleTrap) && labelsTotals(text))
		named++
	}
	switch named {
	case 0:
		return nil
	case 1: // A sheet of nothing but totals means them as its data.
		clear(l.totals)
	}
	return l
}

// nameBlanks gives a name to the rows that have none.
func (l *labelled) nameBlanks(name int32) {
	for id, blank := range l.blank {
		if blank {
			l.names[id] = name
		}
	}
}

// uniteAreas lets --site name the whole of a sheet whose sites were only guessed
// from a header such as County. Its areas then tell its traps apart. A name near
// to one of theirs is more likely a slip in selecting, and is left to be refused.
func (r *reader) uniteAreas(l *layout) {
	want := nameKey(r.cfg.Sheet.Site)
	// In usualHeaders, the words for an area are those from trapregion on.
	guessedFromArea := l.has(roleSite) && !l.asked[roleSite] && l.roles[roleSite][0].rank >= meanings["trapregion"].rank && l.roles[roleSite][0].rank < rankWords
	if want == "" || l.wide == "traps" || !guessedFromArea {
		return
	}
	areas := l.roles[roleSite][0]
	if slices.ContainsFunc(areas.values[1:], func(area string) bool { return namesSite(want, area) || resembles(want, nameKey(area)) }) {
		return
	}
	r.notef("column %s has no %s, so that is taken as the name of the whole sheet", areas.label(), quote(r.cfg.Sheet.Site))
	l.roles[roleSite] = nil
	l.roles[roleTrap] = slices.Insert(l.roles[roleTrap], 0, areas)
}

// resembles reports whether b begins with a, or they differ only in one run of
// at most two letters and half of a.
func resembles(a, b string) bool {
	whole := len(a)
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" {
		return true
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) <= min(2, whole/2)
}

func (r *reader) readSites(t *table) *labelled {
	l := r.readLabels(t, roleSite, &r.sites)
	if l == nil && t.wide == "sites" {
		return fixedLabel(noName)
	}
	if l == nil {
		return fixedLabel(r.sites.add(r.soleSite(), 1))
	}
	if slices.ContainsFunc(l.ids, func(id int32) bool { return l.blank[id] }) {
		l.nameBlanks(r.sites.add(r.fileSite(), 0))
	}
	return l
}

func (r *reader) readTraps(t *table) *labelled {
	none := r.traps.add("", 0)
	l := r.readLabels(t, roleTrap, &r.traps)
	if l == nil {
		return fixedLabel(none)
	}
	l.nameBlanks(none)
	return l
}

func (r *reader) readSpecies(t *table) *labelled {
	if l := r.readLabels(t, roleSpecies, &r.species); l != nil {
		l.nameBlanks(noName)
		return l
	}
	name := cleanName(r.cfg.Sheet.Species)
	counts := t.roles[roleCount]
	switch {
	case t.wide == "species":
		return fixedLabel(noName)
	case name != "":
	case t.clean && t.has(roleSpecies):
		// The rows are covariates and empty traps, or else bad.
		c := t.roles[roleSpecies][0]
		no := make([]bool, len(c.values))
		return &labelled{
			column:  c,
			names:   slices.Repeat([]int32{noName}, len(no)),
			blank:   slices.Repeat([]bool{true}, len(no)),
			totals:  no,
			tooLong: no,
		}
	default:
		name = "all species"
		// A header such as Moths says more than Count does.
		c := counts[0]
		telling := c.header != "" && (c.role != roleCount || c.rank >= rankWords)
		if t.wide == "" && len(counts) == 1 && telling {
			name = c.header
		}
		r.notef("no column names the species, so it is called %s; --species gives it a name", quote(name))
	}
	return fixedLabel(r.species.add(name, 1))
}
