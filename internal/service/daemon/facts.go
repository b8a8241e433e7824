package daemon

import (
	"cmp"
	"context"
	"time"

	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// factFeed is a session's reading of the facts stream.
type factFeed struct {
	inbox *inbox
	index *factIndex
	// end is the stream's end when the session began, and pending the number of
	// messages behind the last one taken.
	end, pending uint64
	// heard is when that was.
	heard time.Time
	// awaited is the stream's end when a new site was last met.
	awaited uint64
	// lastRejection is the newest of this stream's rejections from before the session.
	lastRejection broker.RejectionPlace
}

// knowsFacts reports whether the session has every fact from before it began.
// Until then it takes no counts and publishes nothing.
func (s *session) knowsFacts() bool { return s.meta.FactsMark.Sequence >= s.facts.end }

// mayPublish reports whether the session also has the facts that were stored before
// the first count of every site. The two streams are read apart, and a restore or
// a sheet sent with its site table must raise no alert by the wrong name or threshold.
func (s *session) mayPublish() bool {
	return s.knowsFacts() && s.meta.FactsMark.Sequence >= s.facts.awaited
}

// startFacts loads the facts that the store holds, and reads on from there.
func (s *session) startFacts(ctx context.Context) (err error) {
	if err := s.checkFactsMark(ctx); err != nil {
		return err
	}
	if err := s.db.View(s.loadFacts); err != nil {
		return err
	}
	s.facts.end, err = s.streams.FactsEnd(ctx)
	if err != nil {
		return err
	}
	s.facts.lastRejection, err = s.streams.LastRejection(ctx, broker.FactsPartition)
	if err != nil {
		return err
	}
	s.showFolder()
	after := s.meta.FactsMark.Sequence
	s.spawn(func() error {
		return s.streams.FollowFacts(ctx, after, func(in *broker.Input) error { return s.facts.inbox.put(ctx, delivery{Input: in}) })
	})
	return nil
}

func (s *session) loadFacts(tx *store.Tx) (err error) {
	s.facts.index, err = readFactIndex(tx)
	if err != nil {
		return err
	}
	s.folder = s.folder.clone()
	s.folder.shelf = newShelf(s.db, s.fail)
	for _, kind := range factKinds {
		s.pulse()
		if err := kind.load(tx, s.folder, s.facts.index.keys[kind.name]); err != nil {
			return err
		}
	}
	return nil
}

// showFolder hands the page the present facts, unless they are still being read again.
func (s *session) showFolder() {
	if s.knowsFacts() {
		s.progress.folder.Store(s.folder)
	}
}

// batchNews is what a batch brings, by kind and fact.
type batchNews map[string]map[string]*factNews

// takeFacts stores a batch of facts with the position reached, moves on to a
// folder that has them, and queues the sites concerned.
func (s *session) takeFacts(ctx context.Context, batch []delivery) error {
	news := batchNews{}
	next := s.folder.clone()
	last := batch[len(batch)-1]
	err := s.db.Update(func(tx *store.Tx) error {
		for _, d := range batch {
			if err := cmp.Or(s.keepFact(tx, d.Input, news), s.rejectFact(ctx, d.Input)); err != nil {
				return err
			}
		}
		if err := s.foldNews(tx, next, news); err != nil {
			return err
		}
		if err := s.rejections.wait(ctx); err != nil {
			return err
		}
		s.meta.FactsMark = store.Mark{Sequence: last.Sequence, Stamp: last.Stamp, Lost: s.streams.FactsLost()}
		return tx.PutMeta(s.meta)
	})
	if err != nil {
		return err
	}
	before := s.folder
	s.folder = next
	s.facts.pending = last.Pending
	s.facts.heard = time.Now()
	s.showFolder()
	if news[registry.Renames.Name] != nil {
		if err := s.reassign(ctx); err != nil {
			return err
		}
	}
	for id := range news[registry.Descriptions.Name] {
		s.touch(id, 0) // It need not have counts.
	}
	s.touchConcerned(before, news)
	return nil
}

// keepFact stores a message, unless it has been restored before, and adds it to the news.
func (s *session) keepFact(tx *store.Tx, in *broker.Input, news batchNews) error {
	if in.Unreadable > 0 {
		s.log.Error().Uint64("messages", in.Unreadable).Uint64("before_sequence", in.Sequence).
			Msg("the server cannot read some descriptions or weather; check its disk, and restore a backup")
	}
	if in.Fact == nil {
		return nil
	}
	m := *in.Fact
	s.facts.index.clock.Note(&m)
	isNew, err := tx.PutFact(m)
	if !isNew || err != nil {
		return err
	}
	s.meta.Facts++
	fact, follows := s.facts.index.add(m)
	kind := findKind(m.Kind)
	if kind == nil {
		return nil
	}
	if kind.check != nil && !m.Restored {
		in.Unusable = kind.check(m)
	}
	if news[m.Kind] == nil {
		news[m.Kind] = map[string]*factNews{}
	}
	n := cmp.Or(news[m.Kind][fact], &factNews{})
	n.messages = append(n.messages, m)
	n.afresh = n.afresh || !follows
	news[m.Kind][fact] = n
	if !kind.derived {
		return nil
	}
	removed, err := tx.TrimFact(m.Kind, m.Key)
	s.meta.Facts -= removed
	return err
}

// rejectFact leaves it to the first partition's owner to publish what is unusable.
func (s *session) rejectFact(ctx context.Context, in *broker.Input) error {
	first := s.partitions[0]
	if first == nil || len(in.Unusable) == 0 {
		return nil
	}
	return s.rejections.send(ctx, &partition{fence: first.fence, end: s.facts.end, lastRejection: s.facts.lastRejection}, in)
}

func (s *session) foldNews(tx *store.Tx, next *folder, news batchNews) (err error) {
	for _, kind := range factKinds {
		if news[kind.name] == nil {
			continue
		}
		for fact, n := range news[kind.name] {
			if !n.afresh {
				continue
			}
			n.messages, err = tx.FactMessages(kind.name, s.facts.index.keys[kind.name][fact]...)
			if err != nil {
				return err
			}
		}
		if err := kind.take(tx, next, news[kind.name]); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) touchConcerned(before *folder, news batchNews) {
	for _, kind := range factKinds {
		if kind.concerns == nil || news[kind.name] == nil {
			continue
		}
		change := &factChange{before: before, after: s.folder, news: news[kind.name]}
		for site := range s.ownedSites {
			if kind.concerns(change, site.id) {
				s.touch(site.id, 0)
			}
		}
	}
}
