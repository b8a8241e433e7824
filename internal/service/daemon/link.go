package daemon

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/natsd"
)

var errAway = errors.New("NATS is out of reach")

// A link is the worker's connection to NATS, with the server if that is its own.
type link struct {
	server *natsd.Server // nil with an outside NATS
	conn   *nats.Conn
	broker *broker.Broker
	layout broker.Layout
	// url holds no secret.
	url string
	// onBreak ends the present session.
	onBreak atomic.Pointer[context.CancelCauseFunc]
	// denial is the first subject that the server has forbidden.
	denial atomic.Pointer[error]
	// condition is how the streams stood when they were last inspected.
	condition atomic.Pointer[broker.Condition]
	// writtenBack is as in [broker.Status].
	writtenBack atomic.Uint64
}

// openLink starts or dials NATS. An outside server need not be there yet.
func openLink(cfg config.Config, log zerolog.Logger) (*link, error) {
	l := &link{layout: broker.Layout{Replicas: cfg.Replicas, Embedded: cfg.NATS == "", MaxBytes: int64(cfg.NATSStorageMB) * 1e6}}
	l.condition.Store(&broker.Condition{})
	err := l.dial(cfg, log)
	if err == nil {
		l.broker, err = broker.NewInDomain(l.conn, cfg.Network, cfg.NATSDomain)
	}
	if err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

func (l *link) dial(cfg config.Config, log zerolog.Logger) (err error) {
	options := []nats.Option{
		nats.MaxReconnects(-1),
		nats.ReconnectWait(500 * time.Millisecond),
		// Nothing decided before a break may be sent after it.
		nats.ReconnectBufSize(-1),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { l.endSession(errAway) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn().Err(err).Msg("NATS reported an error")
			if denial := broker.ExplainDenial(err); denial != nil {
				l.denial.CompareAndSwap(nil, &denial)
				l.endSession(denial)
			}
		}),
	}
	if !l.embedded() {
		l.url = access.Redact(cfg.NATS)
		options = append(options, nats.RetryOnFailedConnect(true), nats.PingInterval(3*time.Second))
		l.conn, err = natsd.Connect(cfg, options...)
		return err
	}
	l.server, err = natsd.Start(cfg, log)
	if err != nil {
		return err
	}
	l.url = l.server.URL()
	l.conn, err = l.server.Connect(options...)
	return err
}

func (l *link) endSession(cause error) {
	if end := l.onBreak.Load(); end != nil {
		(*end)(cause)
	}
}

func (l *link) embedded() bool { return l.layout.Embedded }

// checkConnected returns why the server is out of reach or of no use, or nil.
func (l *link) checkConnected() error {
	if denial := l.denial.Load(); denial != nil {
		return *denial
	}
	if l.conn.IsConnected() {
		return nil
	}
	if cause := l.conn.LastError(); cause != nil {
		return fmt.Errorf("%w at %s: %w", errAway, l.url, cause)
	}
	return fmt.Errorf("%w at %s", errAway, l.url)
}

// serverFault returns the failed write that has stopped the embedded server, or nil.
func (l *link) serverFault() error {
	if !l.embedded() {
		return nil
	}
	return l.server.Fault()
}

func (l *link) close() {
	if l.conn != nil {
		l.conn.Close()
	}
	if l.server != nil {
		l.server.Close()
	}
}
