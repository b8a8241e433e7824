package broker

import (
	"context"
	"maps"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/internal/base/wait"
)

// FollowForecasts delivers each site's newest forecast and returns. It then goes
// on delivering new ones, one at a time and across breaks, until ctx ends. A nil
// payload says that the site is gone.
func (b *Broker) FollowForecasts(ctx context.Context, deliver func(site string, payload []byte)) error {
	return b.followResults(ctx, forecasts, deliver)
}

// FollowOutlooks is [Broker.FollowForecasts] for outlooks. It may go on listing
// that of a site which is gone.
func (b *Broker) FollowOutlooks(ctx context.Context, deliver func(site string, payload []byte)) error {
	return b.followResults(ctx, outlooks, deliver)
}

func (b *Broker) followResults(ctx context.Context, kind siteResult, deliver func(site string, payload []byte)) error {
	f := &resultFollower{broker: b, kind: kind, deliver: deliver, sites: map[string]bool{}}
	gone, err := b.conn.Subscribe(b.names.inner("gone", "*"), func(msg *nats.Msg) { f.recheck(ctx, lastToken(msg.Subject)) })
	if err != nil {
		return err
	}
	loaded := make(chan error, 1)
	go func() {
		defer gone.Unsubscribe() //nolint:errcheck // It fails only on a closed connection.
		caughtUp := false
		err := f.follow(ctx, func() {
			caughtUp = true
			loaded <- nil
		})
		if !caughtUp {
			loaded <- err
			return
		}
		for wait.For(ctx, time.Second) {
			_ = f.follow(ctx, func() {}) // Whatever broke this reading, the next begins afresh.
		}
	}()
	return <-loaded
}

type resultFollower struct {
	broker  *Broker
	kind    siteResult
	deliver func(site string, payload []byte)

	mu sync.Mutex
	// sites holds those delivered, and whether the present reading has seen them.
	sites map[string]bool
}

func (f *resultFollower) follow(ctx context.Context, caughtUp func()) error {
	f.mu.Lock()
	for site := range f.sites {
		f.sites[site] = false
	}
	f.mu.Unlock()
	return f.broker.follow(ctx, reading{
		stream: f.kind.stream,
		config: jetstream.ConsumerConfig{DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy, FilterSubject: f.broker.names.public(f.kind.topic, ">")},
		each: func(msg jetstream.Msg, _ *jetstream.MsgMetadata) error {
			f.mu.Lock()
			defer f.mu.Unlock()
			site := lastToken(msg.Subject())
			f.sites[site] = true
			f.deliver(site, msg.Data())
			return nil
		},
		caughtUp: func() error {
			f.mu.Lock()
			defer f.mu.Unlock()
			maps.DeleteFunc(f.sites, func(site string, seen bool) bool {
				if !seen {
					f.deliver(site, nil)
				}
				return !seen
			})
			caughtUp()
			return nil
		},
	})
}

// recheck asks the stream about a site said to be gone, which may be back already.
func (f *resultFollower) recheck(ctx context.Context, site string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if payload, _ := f.broker.Latest(ctx, site); payload == nil {
		delete(f.sites, site)
		f.deliver(site, nil)
	}
}
