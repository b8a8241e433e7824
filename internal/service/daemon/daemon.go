package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/syserr"
	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/internal/service/metrics"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/internal/service/web"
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
	opts     Options
	folder   *folder
	metrics  *metrics.Metrics
	progress *progress
	problems problemDesk
	started  time.Time

	dir *dataDir
	// store is replaced when it is found damaged.
	store    atomic.Pointer[store.Store]
	link     *link
	listener net.Listener
	// private serves private pages alone, or is nil.
	private   net.Listener
	receivers receiverData
	tasks     *errgroup.Group
}

// Start takes the data directory, opens the listeners and sets the worker going
// until ctx ends. On an embedded server, counts can be sent once it returns.
func Start(ctx context.Context, options Options) (*Daemon, error) {
	if options.Now == nil {
		options.Now = time.Now
	}
	if options.Pulse == nil {
		options.Pulse = func() {}
	}
	d := &Daemon{opts: options, metrics: metrics.New(options.Version), progress: &progress{}, started: time.Now()}
	d.progress.waitFor("starting")
	page, err := d.open(ctx)
	if err != nil {
		return nil, errors.Join(err, d.close())
	}
	d.tasks, ctx = errgroup.WithContext(ctx)
	d.tasks.Go(func() error { return page.Serve(ctx, d.listener) })
	if d.private != nil {
		d.tasks.Go(func() error { return page.ServePrivate(ctx, d.private) })
	}
	d.tasks.Go(func() error { return d.supervise(ctx) })
	d.tasks.Go(func() error { return d.feedWeather(ctx) })
	d.tasks.Go(func() error {
		d.problems.run(ctx)
		return nil
	})
	return d, nil
}

// Wait returns once the daemon has stopped and let go of everything. The error
// is nil if it stopped because its context ended.
func (d *Daemon) Wait() error { return errors.Join(d.tasks.Wait(), d.close()) }

// NATSURL returns the address for NATS clients, without secrets.
func (d *Daemon) NATSURL() string { return d.link.url }

// MQTTURL returns the address for MQTT clients, or "" if there is none.
func (d *Daemon) MQTTURL() string {
	if !d.link.embedded() {
		return ""
	}
	return d.link.server.MQTTURL()
}

func (d *Daemon) open(ctx context.Context) (page *web.Server, err error) {
	cfg := d.opts.Config
	if err = access.Check(cfg); err != nil {
		return nil, err
	}
	if d.folder, err = newFolder(cfg); err != nil {
		return nil, err
	}
	d.progress.folder.Store(d.folder)
	if d.dir, err = lockDataDir(cfg.Data); err != nil {
		return nil, err
	}
	// Starting writes less than the first count does, so a full disk would show only then.
	if err = d.dir.probe(); syserr.DiskFull.Of(err) {
		return nil, explainDisk(err)
	}
	if err = d.openStore(); err != nil {
		return nil, err
	}
	if err = d.listen(ctx); err != nil {
		return nil, err
	}
	if err = d.connect(ctx); err != nil {
		return nil, err
	}
	data := &pageData{broker: d.link.broker, rules: d.folder.rules, store: d.store.Load, progress: d.progress}
	if err = data.servePeriods(ctx); err != nil {
		return nil, err
	}
	if err = d.serveProblems(ctx); err != nil {
		return nil, err
	}
	page, err = web.New(web.Options{
		Config:   cfg,
		Network:  data,
		Office:   data,
		Problems: d.problems,
		Now:      d.opts.Now,
		LinkBase: d.chosenLinkBase(),
		Ready:    d.Ready,
		Metrics:  http.HandlerFunc(d.serveMetrics),
		Logger:   d.opts.Logger,
		NATSURL:  d.NATSURL(),
		SendTest: d.sendTest,
	})
	d.receivers = receiverData{data: data, page: page, ready: d.Ready}
	return page, err
}

// connect opens the link to NATS, and answers requests for the worker's status on it.
func (d *Daemon) connect(ctx context.Context) (err error) {
	d.link, err = openLink(d.opts.Config, d.opts.Logger)
	if err != nil {
		return cmp.Or(explainDisk(d.dir.probe()), err)
	}
	if d.link.embedded() {
		// Counts can be sent as soon as Start returns, which is before the first session.
		streams, err := d.link.broker.Ensure(ctx, d.link.layout)
		if err != nil {
			return cmp.Or(d.diskFault(), err)
		}
		if streams.NeedRestart() {
			d.link.close()
			return d.connect(ctx)
		}
		sentAgain, err := d.link.server.HoldMQTT(ctx, d.opts.Config.Network)
		if err != nil {
			return cmp.Or(d.diskFault(), err)
		}
		if sentAgain > 0 {
			d.opts.Logger.Info().Int("messages", sentAgain).Msg("stored what MQTT clients sent just before the last stop")
		}
	}
	return d.link.broker.ServeStatus(ctx, d.status)
}

func (d *Daemon) close() error {
	if d.link != nil {
		d.link.close()
	}
	for _, listener := range []net.Listener{d.listener, d.private} {
		if listener != nil {
			_ = listener.Close() // The page has closed it, if it was served.
		}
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
	s, err := store.Open(d.dir.path, d.opts.Config.Network)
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
	event := d.opts.Logger.Error().Err(damage).Str("kept_as", aside)
	if panicked, ok := errors.AsType[*store.PanicError](damage); ok {
		event = event.Bytes("stack", panicked.Stack)
	}
	event.Msg("store set aside; rebuilding it from the counts stream")
	s, err := store.Open(d.dir.path, d.opts.Config.Network)
	if err == nil {
		d.store.Store(s)
	}
	return err
}
