package ledger

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// Account is what is kept of a site beside its entries.
type Account struct {
	// Name is the display name, or empty.
	Name string
	// Heard is the stamp of the record that brought the site's newest count.
	Heard int64

	nameStamp      int64
	newest         int64 // the time of that count, in seconds
	roster         roster
	retired        bool
	retiredThrough ingest.Time
}

// Code describes the account's stored layout.
func (a *Account) Code(c *wire.Codec) {
	c.String(&a.Name)
	wire.Int(c, &a.nameStamp)
	wire.Int(c, &a.Heard)
	wire.Int(c, &a.newest)
	a.roster.Code(c)
	c.Bool(&a.retired)
	codeTime(c, &a.retiredThrough)
}

// Post applies an item, adding a record's values to book. It fails, changing
// nothing, if the site would pass a limit.
func (a *Account) Post(rules *Rules, book Book, item Item) error {
	r := item.Record
	if r == nil {
		a.retire(item.RetiredThrough)
		return nil
	}
	if err := a.roster.admit(r); err != nil {
		return err
	}
	if r.Site != "" && (!item.Restored || item.Stamp >= a.nameStamp) {
		a.Name, a.nameStamp = r.Site, item.Stamp
	}
	if isVisit(r) && (a.Heard == 0 || r.Time.Seconds > a.newest) {
		a.Heard, a.newest = item.Stamp, r.Time.Seconds
	}
	if r.Counts != nil || len(r.Covariates) > 0 {
		book.Add(rules.Calendar, item)
	}
	return nil
}

func (a *Account) retire(through ingest.Time) {
	if !a.retired || through.Seconds > a.retiredThrough.Seconds {
		a.retired, a.retiredThrough = true, through
	}
}

// isVisit reports whether a record says that a trap was checked: it has a count
// that is not null, or an empty list of counts.
func isVisit(r *ingest.Record) bool {
	if r.Counts != nil && len(r.Counts) == 0 {
		return true
	}
	return slices.ContainsFunc(r.Counts, func(v ingest.Value) bool { return !math.IsNaN(v.Value) })
}

// Retired reports whether a site whose latest counted period is origin stands
// retired. A count in a later period brings it back; sending old ones again does not.
func (a *Account) Retired(cal ingest.Calendar, origin int) bool {
	return a.retired && origin <= cal.Period(a.retiredThrough)
}

// SeemsRetired is [Account.Retired] for the newest count that was ever sent,
// which may since have been withdrawn.
func (a *Account) SeemsRetired(cal ingest.Calendar) bool {
	return a.Retired(cal, cal.Period(ingest.Time{Seconds: a.newest, Local: true}))
}

// Species returns the spellings of species that the site has been sent, sorted.
// The caller must not change them.
func (a *Account) Species() []string { return a.roster.species }

// Series returns the number of species and covariates that the site has named.
func (a *Account) Series() int { return len(a.roster.species) + len(a.roster.covariates) }

// Items returns the items that restore the account's name and retirement, given
// any one of the site's entries, or nil if it has none.
func (a *Account) Items(sample *Entry) []Item {
	var items []Item
	if a.Name != "" && sample != nil {
		naming := ingest.Record{Site: a.Name, Time: sample.Time, Trap: sample.Trap, Effort: 1, Covariates: []ingest.Value{}}
		items = append(items, Item{Stamp: a.nameStamp, Restored: true, Record: &naming})
	}
	if a.retired {
		items = append(items, Item{Restored: true, RetiredThrough: a.retiredThrough})
	}
	return items
}
