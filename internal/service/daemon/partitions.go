package daemon

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// partition is one term of owning a partition.
type partition struct {
	term  uint64
	fence broker.Fence
	sites map[string]*memo
	// end is the stream's end when the term began. Nothing is published until it
	// is reached, so that no result is older than a former owner's.
	end     uint64
	current bool
	lost    bool
	// lastRejection is the newest rejection published before the term began.
	lastRejection broker.RejectionPlace
}

// feed reads the partitions that were gained together, so that those which are
// catching up do not hold up the others.
type feed struct {
	partitions []int
	stop       context.CancelFunc
	stopped    bool
	backlog    uint64
	// heard is when it last delivered.
	heard time.Time
}

type delivery struct {
	feed *feed
	*broker.Input
}

// reassign follows a change in the worker's leases.
func (s *session) reassign(ctx context.Context) error {
	var gained []int
	for p, term := range s.leases.Terms() {
		if old := s.partitions[p]; old != nil && old.term != term {
			old.lost, s.partitions[p] = true, nil
		}
		if term != 0 && s.partitions[p] == nil {
			gained = append(gained, p)
			s.partitions[p] = &partition{term: term, fence: s.leases.Fence(p, term), sites: map[string]*memo{}}
		}
	}
	groups := [][]int{gained}
	s.feeds = slices.DeleteFunc(s.feeds, func(f *feed) bool {
		kept := slices.DeleteFunc(slices.Clone(f.partitions), func(p int) bool {
			return s.partitions[p] == nil || slices.Contains(gained, p)
		})
		if len(kept) < len(f.partitions) {
			f.stop()
			f.stopped, groups = true, append(groups, kept)
		}
		return f.stopped
	})
	if err := s.adopt(ctx, gained); err != nil {
		return err
	}
	for _, group := range groups {
		if err := s.startFeed(ctx, group); err != nil {
			return err
		}
	}
	if s.server == nil {
		s.Logger.Info().Int("owned", s.owned()).Int("gained", len(gained)).Str("worker", s.dir.worker).Msg("partitions shared out")
	}
	s.noteCaughtUp()
	return nil
}

func (s *session) owned() (n int) {
	for _, p := range s.partitions {
		if p != nil {
			n++
		}
	}
	return n
}

// adopt lists the stored sites of partitions just gained.
func (s *session) adopt(ctx context.Context, gained []int) (err error) {
	if len(gained) == 0 {
		return nil
	}
	for _, p := range gained {
		if s.partitions[p].lastRejection, err = s.streams.LastRejection(ctx, p); err != nil {
			return err
		}
	}
	var misfiled []string
	calendar := s.calendarName()
	err = s.db.View(func(tx *store.Tx) error {
		return tx.EachSite(func(site *store.Site) {
			if p := broker.PartitionOf(site.ID); slices.Contains(gained, p) {
				s.partitions[p].memo(site.ID).stamp = site.Stamp
				if site.Calendar != calendar {
					misfiled = append(misfiled, site.ID)
				}
			}
		})
	})
	if err != nil {
		return err
	}
	return s.refile(ctx, misfiled)
}

func (s *session) startFeed(ctx context.Context, partitions []int) error {
	if len(partitions) == 0 {
		return nil
	}
	end, err := s.streams.End(ctx, partitions)
	if err != nil {
		return err
	}
	after := s.meta.Marks[partitions[0]].Sequence
	for _, p := range partitions {
		s.partitions[p].end = end
		after = min(after, s.meta.Marks[p].Sequence)
	}
	ctx, stop := context.WithCancel(ctx)
	f := &feed{partitions: partitions, stop: stop, backlog: end - min(after, end), heard: time.Now()}
	s.feeds = append(s.feeds, f)
	s.spawn(func() error {
		err := s.streams.FollowCounts(ctx, s.rules.Calendar, partitions, after, func(in *broker.Input) error {
			if err := s.room.Acquire(ctx, weight(in)); err != nil {
				return err
			}
			select {
			case s.inbox <- delivery{f, in}:
			case <-ctx.Done():
				s.room.Release(weight(in))
			}
			return ctx.Err()
		})
		if ctx.Err() != nil {
			return nil //nolint:nilerr // The feed was stopped.
		}
		return err
	})
	return nil
}

// noteCaughtUp puts on the agenda every site of the partitions that have just
// caught up. Those heard from last come first, since a crash may have come
// between their counts and their forecasts.
func (s *session) noteCaughtUp() {
	var sites []*memo
	for p, owned := range s.partitions {
		if owned != nil && !owned.current && s.meta.Marks[p].Sequence >= owned.end {
			owned.current = true
			for _, m := range owned.sites {
				sites = append(sites, m)
			}
		}
	}
	slices.SortFunc(sites, func(a, b *memo) int { return cmp.Compare(b.stamp, a.stamp) })
	for _, m := range sites {
		s.agenda.add(m)
	}
}

// doubtBacklog clears the backlog of a feed that has caught up and fallen quiet.
// The server counts as pending the messages that it cannot read.
func (s *session) doubtBacklog() {
	for _, f := range s.feeds {
		if len(s.inbox) == 0 && s.partitions[f.partitions[0]].current && time.Since(f.heard) > patience {
			f.backlog = 0
		}
	}
}

func (s *session) backlog() (messages uint64) {
	for _, f := range s.feeds {
		messages += f.backlog
	}
	return messages
}
