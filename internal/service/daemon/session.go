package daemon

import (
	"context"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/notify"
	"github.com/forecastd/forecastd/internal/service/store"
)

// A session is the worker's life between two breaks. It trusts nothing that it
// has not checked against the streams. Its fields belong to its loop.
type session struct {
	*Daemon
	began time.Time
	db    *store.Store
	meta  store.Meta

	streams *broker.Streams
	leases  *broker.Leases
	board   *broker.AlertBoard

	fail     context.CancelCauseFunc
	children sync.WaitGroup

	// inbox holds messages read and decoded ahead, as far as room allows.
	inbox chan delivery
	room  *semaphore.Weighted
	// oldest tells the loop that the streams of results begin at new sequences.
	oldest chan broker.Oldest
	// settled says that the session has had nothing left to do at some time.
	settled bool

	partitions  [broker.Partitions]*partition
	feeds       []*feed
	agenda      agenda
	cache       *cache
	rejections  *rejections
	logConflict rate.Sometimes
}

func newSession(d *Daemon) *session {
	return &session{
		Daemon: d, began: time.Now(), db: d.store.Load(),
		inbox: make(chan delivery, batchMessages), room: semaphore.NewWeighted(batchBytes),
		oldest: make(chan broker.Oldest, 1), cache: newCache(), rejections: newRejections(d),
		logConflict: rate.Sometimes{Interval: time.Minute},
	}
}

// run returns what ended the session.
func (s *session) run(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	s.fail = fail
	s.interrupt.Store(&fail)
	err := s.open(ctx)
	if err == nil {
		err = s.loop(ctx)
	}
	fail(err)
	s.children.Wait()
	return context.Cause(ctx)
}

// spawn runs a task whose failure ends the session.
func (s *session) spawn(task func() error) {
	s.children.Go(func() {
		if err := task(); err != nil {
			s.fail(err)
		}
	})
}

func (s *session) open(ctx context.Context) (err error) {
	if !s.broker.Connected() {
		if cause := s.conn.LastError(); cause != nil {
			return fmt.Errorf("%w at %s: %w", errAway, s.NATSURL(), cause)
		}
		return fmt.Errorf("%w at %s", errAway, s.NATSURL())
	}
	if s.streams, err = s.broker.Ensure(ctx, s.layout()); err != nil {
		return err
	}
	if s.server != nil {
		s.leases = broker.Sole()
	} else if s.leases, err = s.streams.Join(ctx, s.dir.worker, s.model.Fingerprint(), s.layout()); err != nil {
		return err
	}
	s.spawn(func() error { return s.leases.Keep(ctx) })
	s.spawn(func() error { return s.watchStreams(ctx) })
	s.board = s.streams.NewAlertBoard()
	deliver, err := s.prepareNotifications(ctx)
	if err != nil {
		return err
	}
	s.spawn(deliver)
	if err := s.streams.ServeLatest(ctx, s.awaitResults); err != nil {
		return err
	}
	return s.checkMarks(ctx)
}

func (s *session) watchStreams(ctx context.Context) error {
	var before broker.Oldest
	for wait.For(ctx, 2*time.Second) {
		if s.server != nil {
			if err := s.server.Fault(); err != nil {
				return err
			}
		}
		oldest, err := s.streams.Inspect(ctx)
		if err != nil {
			return err
		}
		if oldest == before {
			continue
		}
		select {
		case s.oldest <- oldest:
			before = oldest
		default:
		}
	}
	return nil
}

// replacePurged has results published again that an operator purged from their streams.
func (s *session) replacePurged(oldest broker.Oldest) error {
	for m := range s.memos {
		if m.published.Purged(oldest) {
			m.published, m.checked = broker.Published{}, false
			s.agenda.add(m)
		}
	}
	return s.board.Check(oldest)
}

// prepareNotifications makes sure that a new receiver misses none of the
// session's alerts, and returns the task that delivers them.
func (s *session) prepareNotifications(ctx context.Context) (func() error, error) {
	stream, err := s.streams.AlertStream(ctx)
	if err != nil {
		return nil, err
	}
	if err := notify.Prepare(ctx, s.Config, stream); err != nil {
		s.Logger.Warn().Err(err).Msg("a receiver's queue is not ready; it may miss the first alerts")
	}
	return func() error {
		select {
		case <-s.board.Loaded():
		case <-ctx.Done():
			return nil
		}
		return notify.Run(ctx, notify.Options{
			Config: s.Config, Stream: stream, Firing: s.board.Firing, Leader: s.leases.Leader,
			Metrics: s.metrics, Logger: s.Logger,
		})
	}, nil
}

// always is a channel from which a receive never waits.
var always = func() <-chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()

// loop takes counts in and brings sites' results up to date, by turns.
func (s *session) loop(ctx context.Context) error {
	news := make(chan string, 1024)
	tell := func(site string) {
		select {
		case news <- site:
		case <-ctx.Done():
		}
	}
	if err := s.streams.FollowDoubts(ctx, tell); err != nil {
		return err
	}
	s.spawn(func() error { return s.board.Follow(ctx, tell) })
	tick := time.NewTicker(250 * time.Millisecond)
	defer tick.Stop()
	loading := s.board.Loaded()
	err := s.reassign(ctx)
	for err == nil {
		s.Pulse()
		s.report()
		var work <-chan struct{}
		if loading == nil && s.agenda.due(s.backlog() > 0) {
			work = always
		}
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case <-loading:
			loading = nil
			s.view.Show(s.board)
		case <-s.leases.Changed():
			err = s.reassign(ctx)
		case site := <-news:
			s.recheck(site)
		case oldest := <-s.oldest:
			err = s.replacePurged(oldest)
		case <-tick.C:
			s.review()
			s.doubtBacklog()
		case first := <-s.inbox:
			err = s.intake(ctx, s.gather(first))
		case <-work:
			err = s.refresh(ctx, s.agenda.next())
		}
	}
	return err
}
