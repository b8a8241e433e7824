package web

import (
	"cmp"
	"slices"
	"strings"
)

// A candidate is a site with what the rest of the network says about its rank.
type candidate struct {
	*summary
	firing  []string
	dormant bool
	// lead is that of the present period, and coming the chance that is not past, or -1.
	lead   int
	coming float32
}

// idle reports whether all that is known of the site is of periods past. An alert
// that is firing is of today.
func (c candidate) idle() bool { return (c.dormant || c.expiry(c.lead) != "") && len(c.firing) == 0 }

var siteOrders = map[string]func(a, b candidate) int{
	"attention": func(a, b candidate) int {
		if a.idle() || b.idle() {
			return cmp.Or(trueFirst(!a.idle(), !b.idle()), byRecency(a, b))
		}
		return cmp.Or(trueFirst(len(a.firing) > 0, len(b.firing) > 0), cmp.Compare(b.coming, a.coming), byName(a, b))
	},
	"name":   byName,
	"recent": byRecency,
}

func byRecency(a, b candidate) int {
	return cmp.Or(strings.Compare(b.origin.Value(), a.origin.Value()), byName(a, b))
}

func byName(a, b candidate) int {
	return cmp.Or(strings.Compare(a.search, b.search), strings.Compare(a.id, b.id))
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}

// topRanked finds the first few of many candidates without sorting them all:
// whenever it holds twice as many as are wanted, it drops the worse half.
type topRanked struct {
	order func(a, b candidate) int
	size  int
	kept  []candidate
	// full says that kept[size-1] is the one to beat.
	full bool
}

func (l *topRanked) offer(c candidate) {
	if l.full && l.order(c, l.kept[l.size-1]) > 0 {
		return
	}
	l.kept = append(l.kept, c)
	if len(l.kept)/2 >= l.size {
		l.kept = l.sorted()
		l.full = true
	}
}

func (l *topRanked) sorted() []candidate {
	slices.SortFunc(l.kept, l.order)
	return l.kept[:min(l.size, len(l.kept))]
}
