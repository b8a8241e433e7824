package sheet

import (
	"cmp"
	"math"
	"slices"
)

// logbook is what any format comes down to: visits, in the file's order, and a
// way to get what was written on each.
type logbook struct {
	visits  []visit
	entries func(dst []entry, v *visit) []entry
	species choice
	// respell, unless nil, has the last word on the spellings of sites' records.
	respell func([]Site)
	// corrects is set for messages, of which a later one replaces an earlier.
	corrects bool
	// literal is set for messages and the clean form, which mean what they say.
	literal bool
	// long is set for a sheet with one count a row, which may list only the catches,
	// and onlyCatches for a form that is known to.
	long, onlyCatches bool
	// sample numbers the sample that a visit belongs to. It is nil if no column tells.
	sample func(v *visit) int32
	// hasEffort is set if any row gives one. If that is the time since a start,
	// start labels its column.
	hasEffort bool
	start     string
	// soleSpecies holds the sheet's species if it has only one.
	soleSpecies []int32
	// rows counts the rows with visits, and sumRows tells of any that add up the others.
	rows    int
	sumRows string
	// tabs names the worksheets, if several were read.
	tabs []string
	cellCounts
}

// cellCounts counts what a long sheet's rows hold, whichever of them are selected.
type cellCounts struct {
	// empties are the visits that list no species; counts and zeros leave them out.
	counts, zeros, empties int
}

// fewZeros reports whether at most one count in twenty is a zero.
func (w cellCounts) fewZeros() bool { return 20*w.zeros <= w.counts }

func (l *logbook) tabName(tab int16) string {
	if len(l.tabs) == 0 {
		return ""
	}
	return l.tabs[tab]
}

// joinLogbooks returns one logbook for those of several worksheets. A visit's row
// runs on from one worksheet to the next.
func joinLogbooks(logs []*logbook, tables []*table) *logbook {
	all := &logbook{species: logs[0].species, literal: true, long: true, onlyCatches: true}
	firstRows := []int32{0}
	for i, log := range logs {
		for _, v := range log.visits {
			v.row += firstRows[i]
			all.visits = append(all.visits, v)
		}
		log.visits = nil
		firstRows = append(firstRows, firstRows[i]+int32(len(tables[i].lines)))
		all.tabs = append(all.tabs, tables[i].tab)
		all.literal = all.literal && log.literal
		all.long = all.long && log.long
		all.onlyCatches = all.onlyCatches && log.onlyCatches
		all.hasEffort = all.hasEffort || log.hasEffort
		all.rows += log.rows
		all.sumRows = cmp.Or(all.sumRows, log.sumRows)
		all.start = cmp.Or(all.start, log.start)
		all.cellCounts = cellCounts{all.counts + log.counts, all.zeros + log.zeros, all.empties + log.empties}
	}
	locate := func(v visit) (tab int, own *visit) {
		after, _ := slices.BinarySearch(firstRows, v.row+1)
		v.row -= firstRows[after-1]
		return after - 1, &v
	}
	all.entries = func(dst []entry, v *visit) []entry {
		tab, own := locate(*v)
		from := len(dst)
		dst = logs[tab].entries(dst, own)
		for i := from; i < len(dst); i++ {
			dst[i].tab = int16(tab)
		}
		return dst
	}
	if !slices.ContainsFunc(logs, func(log *logbook) bool { return log.sample == nil }) {
		all.sample = func(v *visit) int32 {
			tab, own := locate(*v)
			return logs[tab].sample(own)
		}
	}
	return all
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
	// kindEmpty is a visit on which no species was listed. Its value is 0 if nothing
	// was caught, and NaN if --where passed over what was.
	kindEmpty
	kindCovariate
	// kinds is their number.
	kinds
)

// entry is one value of a visit.
type entry struct {
	value, effort float64
	name, line    int32
	// tab numbers the worksheet, if several were read.
	tab  int16
	kind kind
}

// isCount reports whether the entry is a species' count, and not a null.
func (e entry) isCount() bool { return e.kind == kindCount && !math.IsNaN(e.value) }

func (e entry) isPassedOver() bool { return e.kind == kindEmpty && math.IsNaN(e.value) }
