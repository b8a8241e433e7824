// Package changes says what sending a sheet would change in what is stored, and
// which of its records need sending.
package changes

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Options says how a sheet is compared.
type Options struct {
	Calendar ingest.Calendar
	// Replace, unless nil, also withdraws what is stored within it and the sheet lacks.
	Replace *Span
	// OnlyCount has Replace count those values as [Site.Lacking], and withdraw none.
	OnlyCount bool
	// Species, unless nil, returns the name that a species has after renames.
	Species func(name string) string
	// Elsewhere holds the sheet's records under the site's other ids, which
	// Replace must not take for lacking.
	Elsewhere []ingest.Record
}

// Site is what a sheet changes at one site.
type Site struct {
	// IsNew says that nothing is stored for the site.
	IsNew bool
	Tally
	// Species lists, sorted, those that the sheet counts and the site never has.
	Species []string
	// Edits holds the stored counts that are changed or withdrawn, oldest first.
	Edits []Edit
	// Lacking is the number of counts that were not withdrawn because of [Options.OnlyCount].
	Lacking int
	// Send holds the records that make the changes, and nothing that is stored already.
	Send []ingest.Record
}

// Edit is a change to a stored count. A count of NaN is withdrawn.
type Edit struct {
	Time              ingest.Time
	Trap, Species     string
	Old, Count        float64
	OldEffort, Effort float64
}

// Withdrawn reports whether the edit leaves no count.
func (e Edit) Withdrawn() bool { return math.IsNaN(e.Count) }

// Compare sets a site's records in a sheet against those stored, as last corrected.
func Compare(sheet, stored []ingest.Record, opt Options) Site {
	c := comparison{Options: opt, stored: map[identity]*held{}, counted: map[string]bool{}, fresh: map[string]string{}}
	c.site.IsNew = len(stored) == 0
	for i := range stored {
		c.hold(&stored[i])
	}
	for i := range opt.Elsewhere {
		c.listAll(&opt.Elsewhere[i])
	}
	for i := range sheet {
		c.compare(&sheet[i])
	}
	if opt.Replace != nil {
		for i := range stored {
			c.withdrawUnlisted(&stored[i])
		}
	}
	c.site.Species = slices.Sorted(maps.Values(c.fresh))
	slices.SortStableFunc(c.site.Edits, func(a, b Edit) int {
		return opt.Calendar.Resolve(a.Time).Compare(opt.Calendar.Resolve(b.Time))
	})
	return c.site
}

type kind int8

const (
	emptyVisit kind = iota
	count
	covariate
)

// An identity is what a later value replaces an earlier one by.
type identity struct {
	moment     time.Time // In UTC, so that equal moments are ==.
	kind       kind
	trap, name string
}

// held is a stored value, and whether the sheet has its identity.
type held struct {
	value, effort float64
	listed        bool
	// unknown names the unknown fields that it came with.
	unknown string
}

type comparison struct {
	Options
	site   Site
	stored map[identity]*held
	// counted holds the keys of the stored species, and fresh the others' spellings by key.
	counted map[string]bool
	fresh   map[string]string
}

func (c *comparison) identify(r *ingest.Record, k kind, name string) identity {
	if k == count && c.Species != nil {
		name = c.Species(name)
	}
	if k == count {
		name = names.Key(name)
	}
	return identity{c.Calendar.Resolve(r.Time).UTC(), k, names.Key(r.Trap), name}
}

func isEmptyVisit(r *ingest.Record) bool { return r.Counts != nil && len(r.Counts) == 0 }

func (c *comparison) hold(r *ingest.Record) {
	unknown := r.Source.OrEmpty().Unknown
	if isEmptyVisit(r) {
		c.stored[c.identify(r, emptyVisit, "")] = &held{effort: r.Effort, unknown: unknown}
	}
	for _, v := range r.Counts {
		id := c.identify(r, count, v.Name)
		c.stored[id] = &held{value: v.Value, effort: r.Effort, unknown: unknown}
		c.counted[id.name] = c.counted[id.name] || !math.IsNaN(v.Value)
	}
	for _, v := range r.Covariates {
		c.stored[c.identify(r, covariate, v.Name)] = &held{value: v.Value, unknown: unknown}
	}
}

// list returns what is stored under an identity that the sheet has, or nil.
func (c *comparison) list(id identity) *held {
	old := c.stored[id]
	if old != nil {
		old.listed = true
	}
	return old
}

func (c *comparison) listAll(r *ingest.Record) {
	for _, v := range r.Counts {
		c.list(c.identify(r, count, v.Name))
	}
	for _, v := range r.Covariates {
		c.list(c.identify(r, covariate, v.Name))
	}
}

// isMendedBy reports whether a value came with unknown fields that a record
// lacks. Sending it again then takes it off the list of problems.
func (h *held) isMendedBy(r *ingest.Record) bool {
	return h.unknown != "" && h.unknown != r.Source.OrEmpty().Unknown
}

func (c *comparison) compare(r *ingest.Record) {
	send := *r
	send.Counts, send.Covariates = nil, nil
	if isEmptyVisit(r) {
		old := c.list(c.identify(r, emptyVisit, ""))
		if old == nil || old.effort != r.Effort || old.isMendedBy(r) {
			send.Counts = []ingest.Value{}
			c.site.Other++
		}
	}
	for _, v := range r.Counts {
		if c.compareCount(r, v) {
			send.Counts = append(send.Counts, v)
		}
	}
	for _, v := range r.Covariates {
		old := c.list(c.identify(r, covariate, v.Name))
		if old == nil || cmp.Compare(old.value, v.Value) != 0 || old.isMendedBy(r) {
			send.Covariates = append(send.Covariates, v)
			c.site.Other++
		}
	}
	c.send(send)
}

// compareCount tallies a count, and reports whether it must be sent.
func (c *comparison) compareCount(r *ingest.Record, v ingest.Value) bool {
	id := c.identify(r, count, v.Name)
	old := c.list(id)
	had := old != nil && !math.IsNaN(old.value)
	has := !math.IsNaN(v.Value)
	switch {
	case !had && !has:
		// Where an absent species is zero, a null is news, and its effort is the zeros'.
		differs := old == nil || old.effort != r.Effort
		if differs {
			c.site.NotCounted++
		}
		return differs
	case !had:
		c.site.New++
		if !c.counted[id.name] {
			c.fresh[id.name] = cmp.Or(c.fresh[id.name], v.Name)
		}
		return true
	case !has:
		c.site.Withdrawn++
	case old.value == v.Value && old.effort == r.Effort:
		c.site.Unchanged++
		if old.isMendedBy(r) {
			c.site.Other++
		}
		return old.isMendedBy(r)
	default:
		c.site.Changed++
	}
	c.site.Edits = append(c.site.Edits, Edit{r.Time, r.Trap, v.Name, old.value, v.Value, old.effort, r.Effort})
	return true
}

// withdrawUnlisted withdraws the values of a stored record that the sheet lacks.
func (c *comparison) withdrawUnlisted(r *ingest.Record) {
	if !c.Replace.holds(c.Calendar, r.Time) {
		return
	}
	send := ingest.Record{Time: r.Time, Trap: r.Trap, Effort: r.Effort}
	for _, v := range r.Counts {
		switch {
		case math.IsNaN(v.Value) || c.stored[c.identify(r, count, v.Name)].listed:
		case c.OnlyCount:
			c.site.Lacking++
		default:
			send.Counts = append(send.Counts, ingest.Value{Name: v.Name, Value: math.NaN()})
			c.site.Edits = append(c.site.Edits, Edit{r.Time, r.Trap, v.Name, v.Value, math.NaN(), r.Effort, r.Effort})
			c.site.Withdrawn++
		}
	}
	for _, v := range r.Covariates {
		if !c.OnlyCount && !math.IsNaN(v.Value) && !c.stored[c.identify(r, covariate, v.Name)].listed {
			send.Covariates = append(send.Covariates, ingest.Value{Name: v.Name, Value: math.NaN()})
			c.site.Other++
		}
	}
	c.send(send)
}

func (c *comparison) send(r ingest.Record) {
	if r.Counts != nil || r.Covariates != nil {
		c.site.Send = append(c.site.Send, r)
	}
}
