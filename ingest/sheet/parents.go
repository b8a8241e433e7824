package sheet

import (
	"slices"
	"strings"
)

// findParents looks for the columns of areas that hold the sites.
func (l *layout) findParents() {
	if len(l.roles[roleSite]) != 1 || l.clean {
		l.parents = nil
		return
	}
	// The areas are listed widest first, and only one wider than the site can hold it.
	areas := strings.Fields(parentHeaders)
	own := slices.IndexFunc(areas, func(area string) bool { return strings.Contains(l.roles[roleSite][0].key, area) })
	if own >= 0 {
		areas = areas[:own]
	}
	for _, area := range slices.Backward(areas) {
		l.parents = append(l.parents, l.headed(area, area+"name")...)
	}
	// State may be the trap's.
	l.parents = slices.DeleteFunc(l.parents, func(c *column) bool {
		return c.taken || slices.ContainsFunc(c.sample, func(cell string) bool { return len(cell) > 2 && conditionWords[phrase(cell)] })
	})
}

// partNamesakes puts its area before the name of each site that is found in two,
// as two states' Marsh counties are.
func (r *reader) partNamesakes(t *table) {
	for _, parent := range t.parents {
		sites := t.roles[roleSite][0]
		shared, example := r.namesakes(sites, parent)
		if example < 0 {
			continue
		}
		name := quote(sites.cell(example))
		// A site's postal town is often a matter of opinion.
		if t.asked[roleSite] || postalHeaders[parent.key] {
			r.notef("site %s is in more than one %s, and is read as one site; to part them, use --column site=%s",
				name, parent.label(), quote(parent.header+"+"+sites.header))
			continue
		}
		r.notef("site %s is in more than one %s, so each such name has that put before it; --ignore %[2]s keeps them as one", name, parent.label())
		for row, id := range sites.ids {
			if area := r.present(parent.cell(row)); shared[id] && area != "" {
				sites.ids[row] = sites.idOf(area + " " + sites.values[id])
			}
		}
		sites.retake(nil)
		parent.taken = true
	}
}

// namesakes marks the sites' values whose name is found in two areas, and returns
// a row with one of them, or -1.
func (r *reader) namesakes(sites, parent *column) (shared []bool, example int) {
	example = -1
	if len(parent.values) <= 2 {
		return nil, example
	}
	site, area := newNumberedColumn(sites), newNumberedColumn(parent)
	areaOf := map[int32]int32{}
	inTwo := map[int32]bool{}
	for row := range sites.ids {
		s, a := site.number(r, row), area.number(r, row)
		first, seen := areaOf[s]
		switch {
		case s == noName || a == noName:
		case !seen:
			areaOf[s] = a
		case first != a:
			inTwo[s] = true
			if example < 0 {
				example = row
			}
		}
	}
	shared = make([]bool, len(sites.values))
	for id, s := range site.numbers {
		shared[id] = inTwo[s]
	}
	return shared, example
}
