package daemon

import (
	"context"
	"time"

	"github.com/forecastd/forecastd/internal/service/broker"
)

// feed reads the partitions that were gained together, so that those which are
// catching up do not hold up the others.
type feed struct {
	partitions []int
	stop       context.CancelFunc
	stopped    bool
	// backlog is the number of messages that it has yet to deliver.
	backlog uint64
	// heard is when it last delivered.
	heard time.Time
}

// startFeed reads some partitions on from the earliest of their marks.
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
		s.reading(p).end = end
		after = min(after, s.meta.Marks[p].Sequence)
	}
	ctx, stop := context.WithCancel(ctx)
	f := &feed{partitions: partitions, stop: stop, backlog: end - min(after, end), heard: time.Now()}
	s.feeds = append(s.feeds, f)
	s.spawn(func() error {
		err := s.streams.FollowCounts(ctx, s.folder.rules.Calendar, partitions, after, func(in *broker.Input) error {
			return s.inbox.put(ctx, delivery{f, in})
		})
		if ctx.Err() != nil {
			return nil //nolint:nilerr // The feed was stopped.
		}
		return err
	})
	return nil
}

// quietFeed is longer than a feed with a true backlog stays silent.
const quietFeed = 2 * time.Second

// clearFalseBacklog clears the backlog of a feed that has caught up and fallen quiet.
// The server counts as pending the messages that it cannot read.
func (s *session) clearFalseBacklog() {
	for _, f := range s.feeds {
		if len(s.inbox.messages) == 0 && s.reading(f.partitions[0]).current && time.Since(f.heard) > quietFeed {
			f.backlog = 0
		}
	}
	if len(s.facts.inbox.messages) == 0 && time.Since(s.facts.heard) > quietFeed {
		s.facts.pending = 0
	}
}

func (s *session) backlog() (messages uint64) {
	for _, f := range s.feeds {
		messages += f.backlog
	}
	return messages + max(s.facts.pending, uint64(len(s.facts.inbox.messages)))
}
