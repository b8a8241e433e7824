// Package ledger keeps a site's counts as last corrected and sums them into the
// observations that the fold takes. The daemon and the file commands share it,
// which is why they agree.
package ledger

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/ingest"
)

// Kind says what an entry holds.
type Kind int8

// The kinds of entry. Their numbers are stored.
const (
	// Visit marks a record whose counts object was empty.
	Visit Kind = iota
	Count
	Covariate
)

// Entry is the value last stored for one identity: a time, trap, kind and name,
// as they were spelt. A [Naming] joins the spellings.
type Entry struct {
	Time ingest.Time
	Trap string
	Kind Kind
	// Literal is set on a null of a literal [Item].
	Literal bool
	Name    string
	// Value is NaN for null.
	Value  float64
	Effort float64
	// Stamp is when the server stored the value, in Unix nanoseconds.
	Stamp int64
	// Source is that of the value's record, or nil.
	Source *ingest.Source
}

// Period holds a period's entries. [Period.Settle] puts them in the order of
// their identities, so that sums do not depend on the order of arrival.
type Period struct {
	Number  int
	Entries []Entry

	added []addition
}

type addition struct {
	Entry
	restored bool
}

// Add notes a record's values, to be merged by [Period.Settle]. A restored value
// is an old one written back: it never replaces one with a later stamp.
func (p *Period) Add(item Item) {
	r := item.Record
	add := func(kind Kind, v ingest.Value, effort float64) {
		value := v.Value + 0 // Adding zero turns -0 into 0.
		entry := Entry{Time: r.Time, Trap: r.Trap, Kind: kind, Name: v.Name, Value: value, Effort: effort, Stamp: item.Stamp, Source: r.Source}
		entry.Literal = item.Literal && entry.null()
		p.added = append(p.added, addition{entry, item.Restored})
	}
	p.added = slices.Grow(p.added, len(r.Counts)+len(r.Covariates))
	if r.Counts != nil && len(r.Counts) == 0 {
		add(Visit, ingest.Value{}, r.Effort)
	}
	for _, v := range r.Counts {
		add(Count, v, r.Effort)
	}
	for _, v := range r.Covariates {
		add(Covariate, v, 1)
	}
}

// Settle merges what was added, the last value of each identity winning, and
// reports whether any value differs from before.
func (p *Period) Settle(cal ingest.Calendar) (changed bool) {
	if len(p.added) == 0 {
		return false
	}
	slices.SortStableFunc(p.added, func(a, b addition) int { return compareIdentity(cal, &a.Entry, &b.Entry) })
	// Both lists are now in order, and additions to one identity are in their order of arrival.
	old := p.Entries
	merged := make([]Entry, 0, len(old)+len(p.added))
	for _, a := range p.added {
		for len(old) > 0 && compareIdentity(cal, &old[0], &a.Entry) <= 0 {
			merged = append(merged, old[0])
			old = old[1:]
		}
		if len(merged) == 0 || compareIdentity(cal, &merged[len(merged)-1], &a.Entry) != 0 {
			merged = append(merged, a.Entry)
			changed = true
			continue
		}
		last := &merged[len(merged)-1]
		if !a.restored || a.Stamp >= last.Stamp {
			changed = changed || cmp.Compare(last.Value, a.Value) != 0 || last.Effort != a.Effort
			*last = a.Entry
		}
	}
	merged = append(merged, old...)
	p.Entries, p.added = merged, nil
	return changed
}

// Items returns the restored items that would store the period's entries.
func (p *Period) Items() []Item {
	var items []Item
	for i := range p.Entries {
		e := &p.Entries[i]
		if i == 0 || !e.sharesRecord(&p.Entries[i-1]) {
			record := &ingest.Record{Time: e.Time, Trap: e.Trap, Effort: e.Effort, Source: e.Source}
			items = append(items, Item{Stamp: e.Stamp, Restored: true, Record: record})
		}
		item := &items[len(items)-1]
		item.Literal = item.Literal || e.Literal
		r := item.Record
		switch e.Kind {
		case Visit:
			r.Counts = []ingest.Value{}
		case Count:
			r.Counts = append(r.Counts, ingest.Value{Name: e.Name, Value: e.Value})
		case Covariate:
			r.Covariates = append(r.Covariates, ingest.Value{Name: e.Name, Value: e.Value})
		}
	}
	return items
}

// Records returns the counts of settled periods as last corrected, in their order.
func Records(periods []*Period) []ingest.Record {
	var records []ingest.Record
	for _, p := range periods {
		for _, item := range p.Items() {
			records = append(records, *item.Record)
		}
	}
	return records
}

// sharesRecord reports whether one record could have brought both entries.
func (e *Entry) sharesRecord(other *Entry) bool {
	return e.Time == other.Time && e.Trap == other.Trap && e.Kind == other.Kind &&
		e.Effort == other.Effort && e.Stamp == other.Stamp && e.Source.OrEmpty() == other.Source.OrEmpty()
}

func compareIdentity(cal ingest.Calendar, a, b *Entry) int {
	if order := compareVisit(cal, a, b); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(a.Kind, b.Kind), strings.Compare(a.Name, b.Name))
}

func compareVisit(cal ingest.Calendar, a, b *Entry) int {
	if a.Time != b.Time {
		if order := cal.Resolve(a.Time).Compare(cal.Resolve(b.Time)); order != 0 {
			return order
		}
	}
	return strings.Compare(a.Trap, b.Trap)
}

func (e *Entry) null() bool { return math.IsNaN(e.Value) }
