package daemon

import (
	"context"
	"slices"

	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/store"
)

// refile sorts sites' counts into the periods of a changed step or time zone.
func (s *session) refile(ctx context.Context, ids []string) error {
	if len(ids) > 0 {
		s.log.Info().Int("sites", len(ids)).Str("calendar", s.folder.calendarName).Msg("the step or time zone changed; sorting the counts into new periods")
	}
	for chunk := range slices.Chunk(ids, 32) {
		s.pulse()
		err := s.db.Update(func(tx *store.Tx) error {
			for _, id := range chunk {
				if err := s.refileSite(tx, id); err != nil {
					return err
				}
			}
			return context.Cause(ctx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *session) refileSite(tx *store.Tx, id string) error {
	site, err := tx.Site(id)
	if site == nil || err != nil {
		return err
	}
	var old []int
	book := ledger.Book{}
	err = tx.EachPeriod(site, store.Start, func(p *ledger.Period) {
		old = append(old, p.Number)
		for _, item := range p.Items() {
			book.Add(s.folder.rules.Calendar, item)
		}
	})
	if err != nil {
		return err
	}
	for _, number := range old {
		if err := tx.DeletePeriod(site, number); err != nil {
			return err
		}
	}
	if err := tx.DropStates(site, func(store.Checkpoint) bool { return true }); err != nil {
		return err
	}
	site.Calendar = s.folder.calendarName
	site.Periods = 0
	return s.settle(tx, &posting{site: site, book: book})
}
