package directory

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

func (d *Directory) planSpecies(ctx context.Context, plan *Plan) error {
	from, _ := d.Registry.Species(plan.Rename.From)
	to, _ := d.Registry.Species(plan.Rename.To)
	if !names.Same(from, plan.Rename.From) {
		if !names.Same(from, to) {
			return alreadyRenamed(plan.Of, plan.Rename.From, from)
		}
		plan.Made = true
		return nil
	}
	found, err := d.survey(ctx, from, to)
	if err != nil {
		return err
	}
	shown := found.uses.Shown()
	if _, counted := names.Find(shown, from); !counted {
		return unknown(plan.Of, from, slices.Collect(maps.Values(shown)))
	}
	existing, counted := names.Find(shown, to)
	plan.Merges = counted && !names.Same(from, to)
	if !plan.Merges {
		return nil
	}
	// A merge is no reason to respell the species that stays.
	if names.Same(existing, plan.Rename.To) {
		plan.Rename.To = existing
	}
	after := d.Registry.With(plan.Of, plan.Rename)
	for _, id := range d.IDs {
		if after.SiteID(id) == id {
			d.noteOverlaps(plan, after, found.parts(d.rules.Calendar, after.IDs(id)))
		}
	}
	return nil
}

// A survey is what a network holds of two species.
type survey struct {
	// uses counts the values sent of every species, under its present name.
	uses     names.Tally
	accounts map[string]*ledger.Account
	books    map[string]ledger.Book
}

func (d *Directory) survey(ctx context.Context, from, to string) (*survey, error) {
	s := &survey{uses: names.Tally{}, accounts: map[string]*ledger.Account{}, books: map[string]ledger.Book{}}
	wanted := []string{names.Key(from), names.Key(to)}
	return s, d.counts.EachItem(ctx, d.rules.Calendar, func(id string, item ledger.Item) error {
		if item.Record == nil {
			return nil
		}
		record := *item.Record
		record.Counts, record.Covariates = nil, nil
		for _, count := range item.Record.Counts {
			name, _ := d.Registry.Species(count.Name)
			s.uses[name]++
			if slices.Contains(wanted, names.Key(name)) {
				record.Counts = append(record.Counts, count)
			}
		}
		if record.Counts == nil {
			return nil
		}
		if s.books[id] == nil {
			s.accounts[id], s.books[id] = &ledger.Account{}, ledger.Book{}
		}
		item.Record = &record
		_ = s.accounts[id].Post(d.rules, s.books[id], item) // The site's owner has rejected it.
		return nil
	})
}

func (s *survey) parts(cal ingest.Calendar, ids []string) []ledger.Part {
	parts := make([]ledger.Part, len(ids))
	for i, id := range ids {
		parts[i] = ledger.Part{ID: id, Account: cmp.Or(s.accounts[id], &ledger.Account{}), Periods: s.books[id].Settle(cal)}
	}
	return parts
}
