package daemon

import (
	"context"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// posting is what one batch does to one site.
type posting struct {
	site *store.Site
	book ledger.Book
	// first is the stamp of the site's first message in the batch.
	first int64
	// from is the earliest period that changed.
	from int
}

// intake stores a batch's counts together with the position reached.
func (s *session) intake(ctx context.Context, batch []delivery) error {
	batch = slices.DeleteFunc(batch, func(d delivery) bool { return d.feed.stopped })
	postings := map[string]*posting{}
	var values int
	sitesBefore := s.meta.Sites
	err := s.db.Update(func(tx *store.Tx) error {
		for _, d := range batch {
			if d.Sequence <= s.meta.Marks[d.Partition].Sequence {
				continue // A feed starts at the earliest mark of its partitions.
			}
			if d.Unreadable > 0 {
				s.log.Error().Uint64("messages", d.Unreadable).Uint64("before_sequence", d.Sequence).
					Msg("the server cannot read some counts; check its disk, and restore a backup")
			}
			n, err := s.post(ctx, tx, postings, d.Input)
			if owned := s.partitions[d.Partition]; err == nil && owned != nil {
				err = s.rejections.send(ctx, owned, d.Input)
			}
			if err != nil {
				return err
			}
			values += n
		}
		for _, id := range slices.Sorted(maps.Keys(postings)) {
			if err := s.settle(tx, postings[id]); err != nil {
				return err
			}
		}
		s.advance(batch)
		// Rejections are stored before the position passes their messages.
		if err := s.rejections.wait(ctx); err != nil {
			return err
		}
		return tx.PutMeta(s.meta)
	})
	if err != nil {
		return err
	}
	for id, p := range postings {
		if owned := s.partitions[broker.PartitionOf(id)]; owned != nil {
			owned.site(id).stored = true
		}
		present := s.folder.network.Registry.SiteID(id)
		s.cache.rewind(present, p.from)
		s.touch(present, p.first)
		s.notePast(present, p.from)
	}
	s.metrics.Messages.Add(float64(len(batch)))
	s.metrics.CountsStored.Add(float64(values))
	s.noteCaughtUp()
	s.intakeLog.note(batch)
	if s.meta.Sites > sitesBefore {
		s.facts.awaited, err = s.streams.FactsEnd(ctx)
	}
	return err
}

// post applies a message to its site's posting and returns the number of counts
// taken. What would pass a limit joins the message's unusable parts.
func (s *session) post(ctx context.Context, tx *store.Tx, postings map[string]*posting, in *broker.Input) (counts int, err error) {
	if in.Site == "" {
		return 0, nil
	}
	p := postings[in.Site]
	isNew := false
	if p == nil {
		p = &posting{book: ledger.Book{}, first: in.Stamp, from: math.MaxInt}
		if p.site, err = tx.Site(in.Site); err != nil {
			return 0, err
		}
		if p.site == nil {
			isNew = true
			p.site = &store.Site{ID: in.Site, Calendar: s.folder.calendarName}
		}
	}
	var siteRefusal error
	if isNew && len(in.Items) > 0 {
		siteRefusal, err = s.admitSite(ctx, in)
		if err != nil {
			return 0, err
		}
	}
	taken := 0
	for _, item := range in.Items {
		refusal := siteRefusal
		if refusal == nil {
			refusal = p.site.Post(s.folder.rules, p.book, item)
		}
		if refusal != nil {
			in.Refuse(item, refusal)
			continue
		}
		taken++
		if item.Record != nil {
			counts += len(item.Record.Counts)
		}
	}
	if isNew && taken == 0 {
		return 0, nil
	}
	if isNew {
		s.meta.Sites++
	}
	p.site.Stamp = in.Stamp
	p.site.More = in.More
	postings[in.Site] = p
	return counts, nil
}

// settle merges a posting with the stored periods, and drops the checkpoints that it outdates.
func (s *session) settle(tx *store.Tx, p *posting) (err error) {
	// Between spellings or merged sites the later value wins, so there even one that is sent again may change a sum.
	known := &s.folder.network.Registry
	plain := sync.OnceValue(func() bool { return p.site.IsPlain(s.folder.rules, known) && !known.WasRenamed(p.site.ID) })
	for _, number := range slices.Sorted(maps.Keys(p.book)) {
		period := p.book[number]
		if period.Entries, err = tx.Entries(p.site, number); err != nil {
			return err
		}
		if period.Entries == nil {
			p.site.Periods++
		}
		if period.Settle(s.folder.rules.Calendar) || number < p.from && !plain() {
			p.from = min(p.from, number)
		}
		if err := tx.PutPeriod(p.site, period); err != nil {
			return err
		}
	}
	if err := tx.DropStates(p.site, func(at store.Checkpoint) bool { return at.Through >= p.from }); err != nil {
		return err
	}
	return tx.PutSite(p.site)
}

// advance moves each feed's partitions on to its last message in the batch.
func (s *session) advance(batch []delivery) {
	seen := map[*feed]bool{}
	for _, d := range slices.Backward(batch) {
		if seen[d.feed] {
			continue
		}
		seen[d.feed] = true
		d.feed.backlog = d.Pending
		d.feed.heard = time.Now()
		for _, p := range d.feed.partitions {
			if d.Sequence > s.meta.Marks[p].Sequence {
				s.meta.Marks[p] = store.Mark{Sequence: d.Sequence, Stamp: d.Stamp, Lost: s.streams.Lost()}
			}
		}
	}
}
