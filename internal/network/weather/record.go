package weather

import "cmp"

// Record is all that is kept of a station: its own readings and the feed's, apart,
// so that neither overwrites the other. Either may be nil.
type Record struct {
	Own, Fed *Station
	Cover    Cover
}

// Station returns the station's own readings, with the feed's where they lack, or nil.
func (r Record) Station() *Station { return withFeed(r.Own, r.Fed) }

// Summary returns the record's summary.
func (r Record) Summary() Summary {
	summary := Summary{Own: r.Own != nil, Fed: r.Fed != nil, Cover: r.Cover}
	if summary.hasDays() {
		own, fed := cmp.Or(r.Own, r.Fed), cmp.Or(r.Fed, r.Own)
		summary.ID, summary.First, summary.Last = own.ID, min(own.First(), fed.First()), max(own.Last(), fed.Last())
	}
	return summary
}

// WithDelivery returns the record after a message from the feed.
func (r Record) WithDelivery(id string, delivery Delivery) Record {
	if delivery.Replaces {
		r.Fed = nil
	}
	r.Fed = r.Fed.With(id, delivery.Reports())
	r.Cover = delivery.Cover
	return r
}
