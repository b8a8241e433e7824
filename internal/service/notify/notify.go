// Package notify posts alerts to webhooks and to Prometheus Alertmanager.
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
	"github.com/forecastd/forecastd/internal/service/metrics"
)

// Options is what [Run] needs from a worker.
type Options struct {
	Config config.Config
	// Stream holds the alerts, each an [alerts.Alert] as JSON.
	Stream jetstream.Stream
	// Firing returns the whole network's firing alerts.
	Firing func() []alerts.Alert
	// SiteIDs returns all the ids that a site has had, by any of which a receiver
	// may name it. Nil is for a network with no renames.
	SiteIDs func(site string) []string
	// Leader is true on exactly one worker.
	Leader  func() bool
	Metrics *metrics.Metrics
	Logger  zerolog.Logger
}

// delays holds the timing of deliveries, which tests shorten.
type delays struct {
	// Retries wait firstRetry, and then twice as long each time up to lastRetry.
	firstRetry, lastRetry time.Duration
	// request bounds one post.
	request time.Duration
	// refresh is how often Alertmanager is told again what is firing.
	refresh time.Duration
}

var usualDelays = delays{firstRetry: time.Second, lastRetry: 5 * time.Minute, request: 10 * time.Second, refresh: time.Minute}

// Prepare starts the queue of each receiver that has none, at the stream's end.
// [Run] does so too, but a worker that calls Prepare before it publishes is sure
// that a new receiver misses none of its first alerts.
func Prepare(ctx context.Context, cfg config.Config, stream jetstream.Stream) error {
	for name := range cfg.Notify {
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
		group.Go(func() { r.follow(ctx, o.Stream) })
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
