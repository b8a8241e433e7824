package daemon

import (
	"context"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/setup"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/metrics"
	"github.com/forecastd/forecastd/internal/service/store"
)

// sessionParts is what the daemon lends to a session.
type sessionParts struct {
	cfg   config.Config
	log   zerolog.Logger
	now   func() time.Time
	pulse func()
	// started is when the daemon did.
	started time.Time
	// worker is the daemon's name among others.
	worker    string
	db        *store.Store
	link      *link
	folder    *folder
	metrics   *metrics.Metrics
	progress  *progress
	receivers receiverData

	inspector *inspector
	intakeLog *intakeLog
}

// A session is the worker's life between two breaks. It trusts nothing that it
// has not checked against the streams. Its fields belong to its loop.
type session struct {
	sessionParts
	began time.Time
	meta  store.Meta

	streams *broker.Streams
	leases  *broker.Leases
	board   *broker.AlertBoard
	outputs *outputs

	fail     context.CancelCauseFunc
	children sync.WaitGroup

	// What the readers have for the loop.
	inbox *inbox
	facts factFeed
	// recheckSites names sites for which another worker may have published.
	recheckSites chan string
	// oldest says that the streams of results begin at new sequences.
	oldest chan broker.Oldest

	partitions  [broker.Partitions]*partition
	borrowed    [broker.Partitions]*partition
	feeds       []*feed
	outlooks    outlookQueue
	agenda      agenda
	cache       *cache
	rejections  *rejections
	logConflict rate.Sometimes
	// refusingSince holds, by partition, what the session has recorded in [refusals].
	refusingSince map[int]int64
	// lentBefore is the first period of the year, as regions were last reviewed.
	lentBefore int
	// settled says that the session has had nothing left to do at some time.
	settled bool
}

func newSession(parts sessionParts) *session {
	return &session{
		sessionParts:  parts,
		began:         time.Now(),
		inbox:         newInbox(),
		facts:         factFeed{inbox: newInbox()},
		refusingSince: map[int]int64{},
		recheckSites:  make(chan string, 1024),
		oldest:        make(chan broker.Oldest, 1),
		cache:         newCache(),
		rejections:    newRejections(parts.link.broker.NewSender(), parts.metrics, parts.log),
		logConflict:   rate.Sometimes{Interval: time.Minute},
	}
}

// run returns what ended the session.
func (s *session) run(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	s.fail = fail
	s.intakeLog.forget()
	s.link.onBreak.Store(&fail)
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

// open finds the streams, joins the other workers and sets the readers going.
func (s *session) open(ctx context.Context) (err error) {
	if err := s.link.checkConnected(); err != nil {
		return err
	}
	s.streams, err = s.link.broker.Ensure(ctx, s.link.layout)
	if err != nil {
		return err
	}
	s.leases, err = s.join(ctx)
	if err != nil {
		return err
	}
	s.board = s.streams.NewAlertBoard()
	s.outputs = &outputs{streams: s.streams, board: s.board, now: s.now, metrics: s.metrics, log: s.log}
	if err := s.startServices(ctx); err != nil {
		return err
	}
	if err := s.checkMarks(ctx); err != nil {
		return err
	}
	if err := s.startFacts(ctx); err != nil {
		return err
	}
	return s.startReaders(ctx)
}

func (s *session) join(ctx context.Context) (*broker.Leases, error) {
	if s.link.embedded() {
		return broker.Sole(), nil
	}
	return s.streams.Join(ctx, s.worker, setup.Fingerprint(s.folder.network.Model), s.link.layout)
}
