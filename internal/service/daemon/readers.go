package daemon

import (
	"context"
	"time"

	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/notify"
)

// This file starts all that runs beside a session's loop, but for the feeds of
// counts, which come and go with the partitions.

// startServices starts what must go on even while lost counts are written back.
func (s *session) startServices(ctx context.Context) error {
	s.spawn(func() error { return s.leases.Keep(ctx) })
	s.spawn(func() error { return s.watchStreams(ctx) })
	notifyReceivers, err := s.prepareNotifications(ctx)
	if err != nil {
		return err
	}
	s.spawn(notifyReceivers)
	return s.streams.ServeLatest(ctx,
		func(ctx context.Context) { s.progress.awaitResults(ctx, s.link.broker) },
		func(site string) string { return s.progress.folder.Load().network.Registry.SiteID(site) })
}

// startReaders starts what every worker reads, whichever partitions it owns. A
// reader has its own goroutine, so it tells the loop through a channel.
func (s *session) startReaders(ctx context.Context) error {
	s.link.writtenBack.Store(s.streams.LostInAll())
	recheck := func(site string) {
		select {
		case s.recheckSites <- site:
		case <-ctx.Done():
		}
	}
	if err := s.streams.FollowDoubts(ctx, recheck); err != nil {
		return err
	}
	s.spawn(func() error { return s.board.Follow(ctx, recheck) })
	return nil
}

// watchStreams ends the session when a stream is no longer fit for use, and
// tells the loop when one of results has been purged.
func (s *session) watchStreams(ctx context.Context) error {
	var before broker.Oldest
	for wait.For(ctx, 2*time.Second) {
		if err := s.link.serverFault(); err != nil {
			return err
		}
		condition, err := s.streams.Inspect(ctx)
		if err != nil {
			return err
		}
		if earlier := s.link.condition.Swap(&condition); earlier.Full == nil && condition.Full != nil {
			s.log.Error().Err(condition.Full).Msg("not ready")
		}
		oldest := condition.Oldest
		if oldest == before {
			continue
		}
		select {
		case s.oldest <- oldest:
			before = oldest
		default: // The loop is busy, and is told next time.
		}
	}
	return nil
}

// prepareNotifications makes sure that a new receiver misses none of the
// session's alerts, and returns the task that delivers them.
func (s *session) prepareNotifications(ctx context.Context) (func() error, error) {
	stream, err := s.streams.AlertStream(ctx)
	if err != nil {
		return nil, err
	}
	if err := notify.Prepare(ctx, s.cfg, stream); err != nil {
		s.log.Warn().Err(err).Msg("a receiver's queue is not ready; it may miss the first alerts")
	}
	return func() error {
		select {
		case <-s.board.Loaded():
		case <-ctx.Done():
			return nil
		}
		return notify.Run(ctx, notify.Options{
			Config: s.cfg, Stream: stream, Firing: s.board.Firing, Leader: s.leases.Leader,
			Metrics: s.metrics, Logger: s.log,
			Network: s.receivers, Notes: s.streams, Now: s.now,
		})
	}, nil
}
