// Package daemon runs a worker: it reads counts from NATS, keeps them in the
// store, folds the sites that changed, and publishes what differs.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/metrics"
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/internal/service/web"
	"github.com/forecastd/forecastd/online"
)

// Options is what a daemon is given.
type Options struct {
	Config  config.Config
	Logger  zerolog.Logger
	Version string
	// Now is the clock for alerts; nil is the real one.
	Now func() time.Time
	// Pulse, if set, is called often, from any goroutine, for as long as the
	// processing loop makes progress or waits for NATS.
	Pulse func()
}

// Daemon is a running worker.
type Daemon struct {
	Options
	rules *ledger.Rules
	model *online.Model
	// maker names what checkpoints are made by. Processors differ in the last bit of a result.
	maker   string
	metrics *metrics.Metrics
	started time.Time

	dir      *dataDir
	store    atomic.Pointer[store.Store]
	server   *natsd.Server // nil with an outside NATS
	conn     *nats.Conn
	broker   *broker.Broker
	view     *broker.View
	listener net.Listener

	// interrupt ends the present session.
	interrupt atomic.Pointer[context.CancelCauseFunc]
	state     atomic.Pointer[state]
	tasks     *errgroup.Group
}

// Start takes the data directory, opens the listeners and sets the worker going
// until ctx ends. On an embedded server, counts can be sent once it returns.
func Start(ctx context.Context, options Options) (*Daemon, error) {
	d := &Daemon{Options: options, metrics: metrics.New(options.Version), started: time.Now()}
	if d.Now == nil {
		d.Now = time.Now
	}
	if d.Pulse == nil {
		d.Pulse = func() {}
	}
	d.state.Store(&state{waiting: "starting"})
	page, err := d.open(ctx)
	if err != nil {
		return nil, errors.Join(err, d.close())
	}
	d.tasks, ctx = errgroup.WithContext(ctx)
	d.tasks.Go(func() error { return page.Serve(ctx, d.listener) })
	d.tasks.Go(func() error { return d.supervise(ctx) })
	return d, nil
}

// Wait returns once the daemon has stopped and let go of everything. The error
// is nil if it stopped because its context ended.
func (d *Daemon) Wait() error { return errors.Join(d.tasks.Wait(), d.close()) }

// NATSURL returns the address for NATS clients, without secrets.
func (d *Daemon) NATSURL() string {
	if d.server != nil {
		return d.server.URL()
	}
	return access.Redact(d.Config.NATS)
}

// MQTTURL returns the address for MQTT clients, or "" if there is none.
func (d *Daemon) MQTTURL() string {
	if d.server == nil {
		return ""
	}
	return d.server.MQTTURL()
}

// PageURL returns the address of the page.
func (d *Daemon) PageURL() string {
	scheme := "http"
	if d.Config.Security.TLSCertFile != "" {
		scheme = "https"
	}
	return scheme + "://" + d.listener.Addr().String()
}

func (d *Daemon) open(ctx context.Context) (page *web.Server, err error) {
	cfg := d.Config
	if err = access.Check(cfg); err != nil {
		return nil, err
	}
	if d.rules, err = ledger.NewRules(cfg); err != nil {
		return nil, err
	}
	if d.model, err = online.NewModel(cfg); err != nil {
		return nil, err
	}
	d.maker = d.model.Fingerprint() + " " + runtime.GOARCH
	if d.dir, err = lockDataDir(cfg.Data); err != nil {
		return nil, err
	}
	// Starting takes less room than the first count does.
	if err = d.dir.probe(); errors.Is(err, syscall.ENOSPC) {
		return nil, explainDisk(err)
	}
	if err = d.openStore(); err != nil {
		return nil, err
	}
	if d.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", cfg.HTTP); err != nil {
		return nil, fmt.Errorf("serve HTTP: %w; choose another address with --http", err)
	}
	if err = d.connect(ctx); err != nil {
		return nil, err
	}
	d.view = d.broker.NewView(d.rules, d.localPeriods)
	return web.New(web.Options{
		Config: cfg, Model: d.model, Network: freshView{d.view, d}, Ready: d.Ready,
		Metrics: http.HandlerFunc(d.serveMetrics), Logger: d.Logger, NATSURL: d.NATSURL(),
	})
}

func (d *Daemon) close() error {
	if d.conn != nil {
		d.conn.Close()
	}
	if d.server != nil {
		d.server.Close()
	}
	if d.listener != nil {
		_ = d.listener.Close() // The page has closed it, if it was served.
	}
	var err error
	if s := d.store.Load(); s != nil {
		err = s.Close()
	}
	if d.dir != nil {
		err = errors.Join(err, d.dir.unlock())
	}
	return err
}

// openStore opens the store, or an empty one in place of one that is damaged.
func (d *Daemon) openStore() error {
	s, err := store.Open(d.dir.path, d.Config.Network)
	if errors.Is(err, store.ErrDamaged) {
		return d.replaceStore(err)
	}
	d.store.Store(s)
	return err
}

func (d *Daemon) replaceStore(damage error) error {
	if old := d.store.Load(); old != nil {
		_ = old.Close() // It is past saving.
	}
	aside, err := store.SetAside(d.dir.path, time.Now())
	if err != nil {
		return fmt.Errorf("%w, and cannot be set aside: %w", damage, err)
	}
	d.Logger.Error().Err(damage).Str("kept_as", aside).Msg("store set aside; rebuilding it from the counts stream")
	s, err := store.Open(d.dir.path, d.Config.Network)
	if err == nil {
		d.store.Store(s)
	}
	return err
}

// freshView is a view whose forecasts wait a moment for the counts just stored.
type freshView struct {
	*broker.View
	daemon *Daemon
}

func (v freshView) Latest(ctx context.Context, site string) ([]byte, error) {
	v.daemon.awaitResults(ctx)
	return v.View.Latest(ctx, site)
}

// localPeriods reads a site from the store, if the store is up to date with it.
func (d *Daemon) localPeriods(id string) (periods []*ledger.Period, ok bool) {
	if !d.state.Load().current[broker.PartitionOf(id)] {
		return nil, false
	}
	err := d.store.Load().View(func(tx *store.Tx) error {
		site, err := tx.Site(id)
		if site == nil || err != nil {
			return err
		}
		return tx.EachPeriod(site, store.Start, func(p *ledger.Period) { periods = append(periods, p) })
	})
	return periods, err == nil
}
