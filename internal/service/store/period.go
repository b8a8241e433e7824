package store

import (
	"bytes"

	"github.com/forecastd/forecastd/internal/network/ledger"
)

// Entries returns the entries of one of a site's periods, or nil.
func (tx *Tx) Entries(site *Site, period int) ([]ledger.Entry, error) {
	key := periodKey(site.ID, period)
	record := tx.periods.Get(key)
	if record == nil {
		return nil, nil
	}
	var p ledger.Period
	err := read(key, record, p.Code)
	return p.Entries, err
}

// PutPeriod writes a settled period. The caller counts a new one in site.Periods.
func (tx *Tx) PutPeriod(site *Site, p *ledger.Period) error {
	return put(tx.periods, periodKey(site.ID, p.Number), p.Code)
}

// DeletePeriod removes a period. The caller counts it out of site.Periods.
func (tx *Tx) DeletePeriod(site *Site, period int) error {
	return tx.periods.Delete(periodKey(site.ID, period))
}

// EachPeriod visits a site's periods after a checkpoint, oldest first.
func (tx *Tx) EachPeriod(site *Site, after Checkpoint, visit func(*ledger.Period)) error {
	return tx.walk(site, after, func(key, record []byte) error {
		p := &ledger.Period{Number: periodOf(key)}
		if err := read(key, record, p.Code); err != nil {
			return err
		}
		visit(p)
		return nil
	})
}

// Check verifies that all of a site's periods are there and whole.
func (tx *Tx) Check(site *Site) error {
	return tx.walk(site, Start, func(key, record []byte) error {
		_, err := body(key, record)
		return err
	})
}

// walk visits the records of a site's periods after a checkpoint, and checks their order and number.
func (tx *Tx) walk(site *Site, after Checkpoint, visit func(key, record []byte) error) error {
	first := periodKey(site.ID, after.Through+1)
	prefix := first[:len(site.ID)+1]
	found := after.Periods
	previous := after.Through
	cursor := tx.periods.Cursor()
	for key, record := cursor.Seek(first); bytes.HasPrefix(key, prefix) && found <= site.Periods; key, record = cursor.Next() {
		if len(key) != len(first) {
			return damaged("%.60q is not the key of a period", key)
		}
		if err := visit(key, record); err != nil {
			return err
		}
		if periodOf(key) <= previous {
			return damaged("the periods of site %q are out of order", site.ID)
		}
		found++
		previous = periodOf(key)
	}
	if found != site.Periods {
		return damaged("site %q has %d periods, not %d", site.ID, found, site.Periods)
	}
	return nil
}
