package daemon

import (
	"context"
	"time"
)

// always is a channel from which a receive never waits.
var always = func() <-chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()

// loop takes counts in and brings sites' results up to date, by turns.
func (s *session) loop(ctx context.Context) error {
	tick := time.NewTicker(250 * time.Millisecond)
	defer tick.Stop()
	outlookTimer := time.NewTimer(0)
	defer outlookTimer.Stop()
	// No job runs until the published alerts are known. Then this becomes nil, and is never chosen again.
	boardLoading := s.board.Loaded()
	placing := s.findPlaces(ctx)
	err := s.reassign(ctx)
	for err == nil {
		s.pulse()
		s.report()
		// Due jobs compete with the other cases, so that neither side starves the other.
		var jobsDue <-chan struct{}
		var counts <-chan delivery
		if s.knowsFacts() {
			counts = s.inbox.messages
		}
		if boardLoading == nil && s.mayPublish() && s.agenda.due(s.backlog() > 0) {
			jobsDue = always
		}
		var outlooksDue <-chan time.Time
		if boardLoading == nil && s.mayPublish() {
			outlooksDue = s.outlooksDue(outlookTimer)
		}
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case <-boardLoading:
			boardLoading = nil
			s.progress.loadedBoard.Store(s.board)
		case <-placing:
			placing = nil
			s.agenda.placed = true
			s.agenda.changed.restart()
		case <-s.leases.Changed():
			err = s.reassign(ctx)
		case site := <-s.recheckSites:
			s.recheck(site)
		case oldest := <-s.oldest:
			err = s.replacePurged(oldest)
		case <-tick.C:
			s.queueReviews()
			s.reviewRegions()
			s.renewOutlooks()
			s.clearFalseBacklog()
		case first := <-s.facts.inbox.messages:
			err = s.takeFacts(ctx, s.facts.inbox.batchFrom(first))
		case first := <-counts:
			err = s.intake(ctx, s.inbox.batchFrom(first))
		case <-jobsDue:
			err = s.refresh(ctx, s.agenda.next(s.streams.ForecastPlaces()), false)
			s.outlooks.busyAt = time.Now()
		case <-outlooksDue:
			err = s.makeOutlooks(ctx)
		}
	}
	return err
}

// findPlaces returns a channel that is closed once the places of the published
// results have been read. On an outside server, whose streams are mostly other
// workers', the session learns only those of its own.
func (s *session) findPlaces(ctx context.Context) <-chan struct{} {
	if !s.link.embedded() {
		return always
	}
	found := make(chan struct{})
	s.children.Go(func() {
		defer close(found)
		if err := s.streams.FindPlaces(ctx); err != nil && ctx.Err() == nil {
			s.log.Warn().Err(err).Msg("the published results could not all be listed, so bursts of counts may be slow")
		}
	})
	return found
}
