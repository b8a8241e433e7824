package daemon

import (
	"cmp"

	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/store"
)

// A holding is what the store has of one site: the counts sent under its own id
// and under any former ones. An id that was renamed holds nothing.
type holding struct {
	// site is the site's record or, if it is merged, one that sums up its records
	// and is never stored.
	site *store.Site
	// records has one for each of its ids, its own first.
	records []*store.Site
	// naming is nil where the stored entries can be summed as they are.
	naming *ledger.Naming
}

// readHolding reads a site's records, and none of its periods unless its spellings must be counted.
func readHolding(tx *store.Tx, f *folder, id string) (*holding, error) {
	known := &f.network.Registry
	if known.SiteID(id) != id {
		return &holding{site: &store.Site{ID: id}}, nil
	}
	h := &holding{}
	for _, sentTo := range known.IDs(id) {
		record, err := tx.Site(sentTo)
		if err != nil {
			return nil, err
		}
		h.records = append(h.records, cmp.Or(record, &store.Site{ID: sentTo}))
	}
	h.site = h.records[0]
	if h.merged() {
		h.site = sumUp(h.records)
	} else if h.site.IsPlain(f.rules, known) {
		return h, nil
	}
	var err error
	h.naming, err = ledger.NewNaming(f.rules, known, &h.site.Account, func(visit func(*ledger.Period)) error {
		for _, record := range h.records {
			if err := tx.EachPeriod(record, store.Start, visit); err != nil {
				return err
			}
		}
		return nil
	})
	return h, err
}

// merged reports whether the site has former ids. It then keeps no checkpoints,
// since each of its records may be written while the rename is not in force.
func (h *holding) merged() bool { return len(h.records) > 1 }

func sumUp(records []*store.Site) *store.Site {
	site := &store.Site{ID: records[0].ID}
	parts := make([]ledger.Part, len(records))
	for i, record := range records {
		parts[i] = ledger.Part{ID: record.ID, Account: &record.Account}
		site.Periods += record.Periods
		if record.Stamp > site.Stamp {
			site.Stamp, site.More = record.Stamp, record.More
		}
	}
	site.Account = ledger.AccountOf(parts)
	return site
}

// digest is empty for a plain site, and otherwise tells its naming from any other.
func (h *holding) digest() string {
	if h.naming == nil {
		return ""
	}
	var ids []string
	for _, record := range h.records {
		ids = append(ids, record.ID)
	}
	return h.naming.Digest(ids)
}

// check verifies all of the site's periods.
func (h *holding) check(tx *store.Tx) error {
	for _, record := range h.records {
		if err := tx.Check(record); err != nil {
			return err
		}
	}
	return nil
}

// eachPeriod visits the periods after a checkpoint, under their shown names.
func (h *holding) eachPeriod(tx *store.Tx, after store.Checkpoint, visit func(*ledger.Period)) error {
	switch {
	case len(h.records) == 0:
		return nil
	case h.naming == nil:
		return tx.EachPeriod(h.site, after, visit)
	}
	// The store checks the number of periods, which a merged site's checkpoint has for no one record.
	from := after
	if h.merged() {
		from = store.Start
	}
	parts := make([]ledger.Part, len(h.records))
	for i, record := range h.records {
		parts[i].ID = record.ID
		err := tx.EachPeriod(record, from, func(p *ledger.Period) {
			if p.Number > after.Through {
				parts[i].Periods = append(parts[i].Periods, p)
			}
		})
		if err != nil {
			return err
		}
	}
	h.naming.Resolve(parts, visit)
	return nil
}
