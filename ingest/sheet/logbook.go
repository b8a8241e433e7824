package sheet

import "cmp"

// logbook is what any format comes down to: visits, in the file's order, and a
// way to get what was written on each.
type logbook struct {
	visits  []visit
	entries func(dst []entry, v *visit) []entry
	species choice
	// corrects is set for messages, of which a later one replaces an earlier.
	corrects bool
	// long is set for a sheet with one count a row, which may list only the catches.
	long bool
}

// visit points to what a file says in one place about a trap at a time.
type visit struct {
	moment
	site, trap int32
	// row and part lead to the visit's entries. For a table they are a row and one
	// of its parts; for messages, the first entry and the number of entries.
	row, part int32
}

func compareVisits(a, b *visit) int {
	switch {
	case a.site != b.site:
		return int(a.site - b.site)
	case a.unix != b.unix:
		return cmp.Compare(a.unix, b.unix)
	case a.time.Nanos != b.time.Nanos:
		return int(a.time.Nanos - b.time.Nanos)
	}
	return int(a.trap - b.trap)
}

type kind int8

const (
	kindCount kind = iota
	// kindEmpty is a visit on which no species was listed.
	kindEmpty
	kindCovariate
	// kinds is their number.
	kinds
)

// entry is one value of a visit.
type entry struct {
	value, effort float64
	name, line    int32
	kind          kind
}
