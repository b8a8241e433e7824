package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// supervise runs one session after another. Whatever breaks a session, the next
// begins as after a restart, so there is one way to recover.
func (d *Daemon) supervise(ctx context.Context) error {
	var (
		history failures
		leases  *broker.Leases
	)
	defer func() { d.leave(ctx, leases) }()
	for {
		s := newSession(d.sessionParts())
		err := s.run(ctx)
		leases = cmp.Or(s.leases, leases)
		if ctx.Err() != nil {
			return nil // Being told to stop is no failure.
		}
		d.progress.waitFor(err.Error())
		history.note(err, s)
		if fatal := d.recoverFrom(err, &history); fatal != nil {
			return fatal
		}
		if history.worthLogging() {
			d.opts.Logger.Warn().Err(err).Msg("not ready; trying again")
		}
		d.opts.Pulse()
		if !wait.For(ctx, history.pause()) {
			return nil
		}
	}
}

func (d *Daemon) sessionParts() sessionParts {
	return sessionParts{
		cfg:       d.opts.Config,
		log:       d.opts.Logger,
		now:       d.opts.Now,
		pulse:     d.opts.Pulse,
		started:   d.started,
		worker:    d.dir.worker,
		db:        d.store.Load(),
		link:      d.link,
		receivers: d.receivers,
		folder:    d.folder,
		metrics:   d.metrics,
		progress:  d.progress,

		inspector: d.problems.inspector,
		intakeLog: d.problems.intake,
	}
}

// leave hands the worker's partitions over, so that others need not wait for their leases to expire.
func (d *Daemon) leave(ctx context.Context, leases *broker.Leases) {
	if leases == nil || !d.link.conn.IsConnected() {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if err := leases.Leave(ctx); err != nil {
		d.opts.Logger.Warn().Err(err).Msg("partitions not handed over; their leases will expire")
	}
}

// How often the daemon tries again before it stops and says why.
const (
	mostRebuilds = 3
	// triesForJetStream allows for a server that is still starting.
	triesForJetStream = 4
	triesOfEmbedded   = 5
)

// recoverFrom prepares for the next session, or returns why there can be none.
func (d *Daemon) recoverFrom(err error, history *failures) error {
	switch {
	case errors.Is(err, store.ErrDamaged) && history.rebuilds <= mostRebuilds:
		return d.replaceStore(err)
	case errors.Is(err, store.ErrDamaged):
		return fmt.Errorf("%w, again after each rebuild; check the disk and the memory", err)
	case errors.Is(err, store.ErrUnusable), errors.Is(err, broker.ErrUnsuitable):
		return err
	case errors.Is(err, broker.ErrNoJetStream) && !history.everServed && history.repeats >= triesForJetStream:
		return err
	case d.link.conn.IsClosed():
		return fmt.Errorf("NATS refused the connection: %w; check the credentials", cmp.Or(d.link.conn.LastError(), nats.ErrConnectionClosed))
	case d.link.embedded() && history.inARow >= triesOfEmbedded:
		return cmp.Or(d.diskFault(), fmt.Errorf("the embedded NATS server keeps failing: %w; start again, and if that does not help, check the disk", err))
	default:
		return d.diskFault()
	}
}

// diskFault says if the disk is what ails the embedded server, whose streams
// take nothing more after a failed write.
func (d *Daemon) diskFault() error {
	if !d.link.embedded() {
		return nil
	}
	return explainDisk(cmp.Or(d.link.serverFault(), d.dir.probe()))
}

func explainDisk(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the data directory takes no more data: %w; make room on its disk, then start again: no acknowledged count is lost", err)
}
