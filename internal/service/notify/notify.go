// Package notify sends alerts to webhooks, Slack, Prometheus Alertmanager and
// e-mail, and mails the weekly bulletin.
//
// Each receiver has a durable consumer on the alerts stream, which all workers
// share and which hands out one alert at a time. So one worker sends each alert,
// in order; a retry is a delayed redelivery that outlives the worker; and the
// daemon's own loop never waits for a receiver.
package notify

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/bulletin"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/service/metrics"
)

// Options is what [Run] needs from a worker.
type Options struct {
	Config config.Config
	// Stream holds the alerts, each an [alerts.Alert] as JSON.
	Stream jetstream.Stream
	// Firing returns the whole network's firing alerts.
	Firing  func() []alerts.Alert
	Network Network
	// Notes keeps what has been mailed.
	Notes Notes
	// Now is the clock by which the bulletin is due.
	Now func() time.Time
	// Leader is true on exactly one worker.
	Leader  func() bool
	Metrics *metrics.Metrics
	Logger  zerolog.Logger
}

// Network is what receivers need to know of the sites.
type Network interface {
	// Registry returns the descriptions and renames. They may be a moment old.
	Registry() *registry.Registry
	// CatchUp fails unless Registry holds all that was stored before the call.
	CatchUp(ctx context.Context) error
	// SiteName returns a site's display name, or failing that its id.
	SiteName(ctx context.Context, site string) string
	// Bulletin returns today's. It fails while the daemon is behind with the counts.
	Bulletin(ctx context.Context, scope bulletin.Scope) (*bulletin.Bulletin, error)
}

// Notes holds small values that all workers share, and that outlast them.
type Notes interface {
	// Note returns a key's value and revision, which are empty and 0 if it has none.
	Note(ctx context.Context, key string) (value []byte, revision uint64, err error)
	// SetNote fails unless the key is still at the revision, and returns the next.
	SetNote(ctx context.Context, key string, value []byte, revision uint64) (uint64, error)
}

// delays holds the timing of deliveries, which tests shorten.
type delays struct {
	// Retries wait firstRetry, and then twice as long each time up to lastRetry.
	firstRetry, lastRetry time.Duration
	// request bounds one post.
	request time.Duration
	// refresh is how often Alertmanager is told again what is firing.
	refresh time.Duration
	// look is how often the leading worker looks whether a bulletin is due.
	look time.Duration
}

var usualDelays = delays{
	firstRetry: time.Second, lastRetry: 5 * time.Minute,
	request: 10 * time.Second, refresh: time.Minute, look: 2 * time.Second,
}

// Prepare starts the queue of each receiver that has none, at the stream's end.
// [Run] does so too, but a worker that calls Prepare before it publishes is sure
// that a new receiver misses none of its first alerts.
func Prepare(ctx context.Context, cfg config.Config, stream jetstream.Stream) error {
	for name, settings := range cfg.Notify {
		if settings.BulletinOnly {
			continue
		}
		if _, err := openQueue(ctx, stream, name, usualDelays); err != nil {
			return err
		}
	}
	return nil
}

// Run notifies every receiver until ctx ends. It fails only for unusable
// settings: trouble with a receiver or with NATS is logged and retried.
func Run(ctx context.Context, o Options) error { return run(ctx, o, usualDelays) }

func run(ctx context.Context, o Options, timing delays) error {
	var receivers []*receiver
	for name := range o.Config.Notify {
		r, err := newReceiver(name, o, timing)
		if err != nil {
			return err
		}
		defer r.client.CloseIdleConnections()
		receivers = append(receivers, r)
	}
	var group sync.WaitGroup
	for _, r := range receivers {
		if !r.BulletinOnly {
			group.Go(func() { r.follow(ctx, o.Stream) })
		}
		if len(r.Regions) > 0 {
			group.Go(func() { r.warnOfEmptyRegions(ctx) })
		}
		if r.Bulletin != "" {
			group.Go(func() { r.mailBulletins(ctx, o) })
		}
		if r.Type == alertmanager {
			group.Go(func() { r.keepFiring(ctx, o.Leader, o.Firing) })
		}
	}
	<-ctx.Done()
	group.Wait()
	return nil
}

// openQueue returns a receiver's consumer. No worker ever deletes or changes
// one, since another may have other receivers; the server removes a consumer
// that no one has asked of for a week.
func openQueue(ctx context.Context, stream jetstream.Stream, name string, timing delays) (jetstream.Consumer, error) {
	durable := "notify-" + name
	queue, err := stream.Consumer(ctx, durable)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		queue, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
			Durable:           durable,
			DeliverPolicy:     jetstream.DeliverNewPolicy,
			AckPolicy:         jetstream.AckExplicitPolicy,
			AckWait:           2 * timing.request,
			MaxAckPending:     1,
			InactiveThreshold: 7 * 24 * time.Hour,
		})
	}
	if err != nil {
		return nil, fmt.Errorf("open the queue of the receiver %s: %w", name, err)
	}
	return queue, nil
}
