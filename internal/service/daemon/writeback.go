package daemon

import (
	"cmp"
	"context"
	"fmt"

	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// checkMarks makes sure that the counts stream is the one that the store was
// read from. Partitions for which it is not are written back, owned or not, and
// will be read again from the start, which leaves the store as a rebuild would.
func (s *session) checkMarks(ctx context.Context) error {
	err := s.db.View(func(tx *store.Tx) (err error) {
		s.meta, err = tx.Meta()
		return err
	})
	if err != nil {
		return err
	}
	if len(s.meta.Marks) == 0 {
		s.meta.Marks = make([]store.Mark, broker.Partitions)
		if lost := s.streams.Lost(); lost > 0 {
			s.log.Warn().Uint64("messages", lost).
				Msg("the counts stream has lost messages; unless they were written back, restore a backup")
		}
	}
	// Partitions mostly share a mark, so each is looked up once. The zero mark has read nothing.
	held := map[store.Mark]bool{{}: true}
	var lost [broker.Partitions]bool
	for p, mark := range s.meta.Marks {
		if _, checked := held[mark]; !checked {
			holds, err := s.streams.Holds(ctx, mark.Sequence, mark.Stamp)
			if err != nil {
				return err
			}
			held[mark] = holds && mark.Lost == s.streams.Lost()
		}
		if !held[mark] {
			lost[p] = true
			s.meta.Marks[p] = store.Mark{}
		}
	}
	if lost == [broker.Partitions]bool{} {
		return nil
	}
	s.log.Warn().Msg("the counts stream is new, or has lost messages; writing the stored counts back")
	s.progress.waitFor("writing counts back to their stream")
	if err := s.writeBack(ctx, lost); err != nil {
		return fmt.Errorf("write counts back: %w", err)
	}
	return s.db.Update(func(tx *store.Tx) error { return tx.PutMeta(s.meta) })
}

func (s *session) writeBack(ctx context.Context, lost [broker.Partitions]bool) error {
	var ids []string
	err := s.db.View(func(tx *store.Tx) error {
		return tx.EachSite(func(site *store.Site) {
			if lost[broker.PartitionOf(site.ID)] {
				ids = append(ids, site.ID)
			}
		})
	})
	if err != nil {
		return err
	}
	sender := s.link.broker.NewSender()
	for _, id := range ids {
		s.pulse()
		items, err := s.storedItems(id)
		if err == nil {
			err = sender.Restore(ctx, id, items, false)
		}
		if err != nil {
			return err
		}
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	s.log.Info().Int("sites", len(ids)).Msg("counts written back")
	return nil
}

// storedItems returns the items that would make a site again.
func (s *session) storedItems(id string) (items []ledger.Item, err error) {
	err = s.db.View(func(tx *store.Tx) error {
		site, err := tx.Site(id)
		if site == nil || err != nil {
			return err
		}
		var sample *ledger.Entry
		err = tx.EachPeriod(site, store.Start, func(p *ledger.Period) {
			items = append(items, p.Items()...)
			sample = &p.Entries[0]
		})
		items = append(items, site.Items(sample)...)
		return err
	})
	return items, err
}

// checkFactsMark does for the facts stream what checkMarks does for counts. Once
// written back, the stored messages are dropped, and read again with the rest.
func (s *session) checkFactsMark(ctx context.Context) error {
	mark := s.meta.FactsMark
	if mark == (store.Mark{}) {
		return nil
	}
	holds, err := s.streams.HoldsFact(ctx, mark.Sequence, mark.Stamp)
	if err != nil || holds && mark.Lost == s.streams.FactsLost() {
		return err
	}
	s.log.Warn().Msg("the facts stream is new, or has lost messages; writing the stored descriptions, renames and weather back")
	s.progress.waitFor("writing facts back to their stream")
	if err := s.db.View(func(tx *store.Tx) error { return s.writeFactsBack(ctx, tx) }); err != nil {
		return fmt.Errorf("write facts back: %w", err)
	}
	s.meta.Facts, s.meta.FactsMark = 0, store.Mark{}
	return s.db.Update(func(tx *store.Tx) error { return cmp.Or(tx.ClearFacts(), tx.PutMeta(s.meta)) })
}

func (s *session) writeFactsBack(ctx context.Context, tx *store.Tx) error {
	index, err := readFactIndex(tx)
	if err != nil {
		return err
	}
	sender := s.link.broker.NewSender()
	for kind, byFact := range index.keys {
		for _, keys := range byFact {
			s.pulse()
			messages, err := tx.FactMessages(kind, keys...)
			if err != nil {
				return err
			}
			for _, m := range messages {
				m.Restored = true
				if err := sender.Fact(ctx, m); err != nil {
					return err
				}
			}
		}
	}
	return sender.Wait(ctx)
}
