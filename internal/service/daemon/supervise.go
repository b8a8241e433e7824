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
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/internal/service/store"
)

var errAway = errors.New("NATS is out of reach")

// connect starts or dials NATS. An outside server need not be there yet.
func (d *Daemon) connect(ctx context.Context) (err error) {
	options := []nats.Option{
		nats.MaxReconnects(-1),
		nats.ReconnectWait(500 * time.Millisecond),
		// Nothing decided before a break may be sent after it.
		nats.ReconnectBufSize(-1),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) {
			if interrupt := d.interrupt.Load(); interrupt != nil {
				(*interrupt)(errAway)
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			d.Logger.Warn().Err(err).Msg("NATS reported an error")
		}),
	}
	if d.Config.NATS != "" {
		d.conn, err = natsd.Connect(d.Config, append(options, nats.RetryOnFailedConnect(true), nats.PingInterval(3*time.Second))...)
	} else if d.server, err = natsd.Start(d.Config, d.Logger); err == nil {
		d.conn, err = d.server.Connect(options...)
	}
	if err != nil {
		return cmp.Or(explainDisk(d.dir.probe()), err)
	}
	if d.broker, err = broker.New(d.conn, d.Config.Network); err != nil {
		return err
	}
	if d.server != nil {
		if _, err := d.broker.Ensure(ctx, d.layout()); err != nil {
			return cmp.Or(d.diskFault(), err)
		}
	}
	return d.broker.ServeStatus(ctx, d.status)
}

func (d *Daemon) layout() broker.Layout {
	return broker.Layout{Replicas: d.Config.Replicas, Embedded: d.server != nil}
}

// supervise runs one session after another. Whatever breaks a session, the next
// begins as after a restart, so there is one way to recover.
func (d *Daemon) supervise(ctx context.Context) error {
	var (
		history failures
		leases  *broker.Leases
	)
	defer func() { d.leave(ctx, leases) }()
	for {
		s := newSession(d)
		err := s.run(ctx)
		leases = cmp.Or(s.leases, leases)
		if ctx.Err() != nil {
			return nil // Being told to stop is no failure.
		}
		d.state.Store(&state{waiting: err.Error()})
		history.note(err, s)
		if fatal := d.recoverFrom(err, &history); fatal != nil {
			return fatal
		}
		if history.worthLogging() {
			d.Logger.Warn().Err(err).Msg("not ready; trying again")
		}
		d.Pulse()
		if !wait.For(ctx, history.pause()) {
			return nil
		}
	}
}

func (d *Daemon) leave(ctx context.Context, leases *broker.Leases) {
	if leases == nil || !d.conn.IsConnected() {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if err := leases.Leave(ctx); err != nil {
		d.Logger.Warn().Err(err).Msg("partitions not handed over; their leases will expire")
	}
}

// recoverFrom prepares for the next session, or returns why there can be none.
func (d *Daemon) recoverFrom(err error, history *failures) error {
	switch {
	case errors.Is(err, store.ErrDamaged) && history.rebuilds <= 3:
		return d.replaceStore(err)
	case errors.Is(err, store.ErrDamaged):
		return fmt.Errorf("%w, again after each rebuild; check the disk and the memory", err)
	case errors.Is(err, store.ErrUnusable), errors.Is(err, broker.ErrUnsuitable):
		return err
	case errors.Is(err, broker.ErrNoJetStream) && !history.everServed && history.repeats >= 4:
		return err
	case d.conn.IsClosed():
		return fmt.Errorf("NATS refused the connection: %w; check the credentials", cmp.Or(d.conn.LastError(), nats.ErrConnectionClosed))
	case d.server != nil && history.inARow >= 5:
		return cmp.Or(d.diskFault(), fmt.Errorf("the embedded NATS server keeps failing: %w; start again, and if that does not help, check the disk", err))
	default:
		return d.diskFault()
	}
}

// diskFault says if the disk is what ails the embedded server, whose streams
// take nothing more after a failed write.
func (d *Daemon) diskFault() error {
	if d.server == nil {
		return nil
	}
	return explainDisk(cmp.Or(d.server.Fault(), d.dir.probe()))
}

func explainDisk(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the data directory takes no more data: %w; make room on its disk, then start again: no acknowledged count is lost", err)
}

// failures remembers how recent sessions ended.
type failures struct {
	last string
	// inARow counts sessions that ended early, and repeats those with the last one's error.
	inARow, repeats, rebuilds int
	everServed                bool
	logged                    time.Time
}

func (f *failures) note(err error, s *session) {
	served, lasted := s.streams != nil, time.Since(s.began)
	if lasted > 30*time.Second || s.settled && lasted > time.Second {
		f.inARow = 0
	}
	if lasted > time.Hour {
		f.rebuilds = 0
	}
	if err.Error() != f.last || served {
		f.last, f.repeats = err.Error(), 0
	}
	if errors.Is(err, store.ErrDamaged) {
		f.rebuilds++
	}
	f.inARow++
	f.repeats++
	f.everServed = f.everServed || served
}

func (f *failures) worthLogging() bool {
	if f.repeats > 1 && time.Since(f.logged) < time.Minute {
		return false
	}
	f.logged = time.Now()
	return true
}

func (f *failures) pause() time.Duration {
	return time.Duration(min(f.inARow, 5)) * 100 * time.Millisecond
}
