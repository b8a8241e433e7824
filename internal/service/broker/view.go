package broker

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// View reads the whole network from its streams, whichever worker owns a site.
// It is safe for concurrent use.
type View struct {
	*Broker
	rules *ledger.Rules
	local localPeriods
	board atomic.Pointer[AlertBoard]
}

// localPeriods returns a site's periods if this worker's store is up to date
// with them, which spares reading the stream.
type localPeriods func(site string) (periods []*ledger.Period, ok bool)

// NewView returns a view that shows no alerts until it is given a board.
func (b *Broker) NewView(rules *ledger.Rules, local localPeriods) *View {
	return &View{Broker: b, rules: rules, local: local}
}

// Show makes a loaded board the source of firing alerts.
func (v *View) Show(board *AlertBoard) { v.board.Store(board) }

// Firing returns the network's firing alerts by site, kind and species.
func (v *View) Firing() []alerts.Alert {
	if board := v.board.Load(); board != nil {
		return board.Firing()
	}
	return nil
}

// FollowForecasts delivers each site's newest forecast and returns. It then goes
// on delivering new ones, one at a time and across breaks, until ctx ends. A nil
// payload says that the site is gone.
func (v *View) FollowForecasts(ctx context.Context, deliver func(site string, payload []byte)) error {
	f := &forecastFollower{broker: v.Broker, deliver: deliver, sites: map[string]bool{}}
	gone, err := v.conn.Subscribe(v.names.inner("gone", "*"), func(msg *nats.Msg) { f.recheck(ctx, lastToken(msg.Subject)) })
	if err != nil {
		return err
	}
	first := make(chan error, 1)
	go func() {
		defer gone.Unsubscribe() //nolint:errcheck // It fails only on a closed connection.
		loaded := false
		for {
			err := f.follow(ctx, func() {
				if !loaded {
					loaded = true
					first <- nil
				}
			})
			if !loaded {
				first <- err
			}
			if !loaded || !wait.For(ctx, time.Second) {
				return
			}
		}
	}()
	return <-first
}

type forecastFollower struct {
	broker  *Broker
	deliver func(site string, payload []byte)

	mu sync.Mutex
	// sites holds those delivered, and whether the present reading has seen them.
	sites map[string]bool
}

func (f *forecastFollower) follow(ctx context.Context, caughtUp func()) error {
	f.mu.Lock()
	for site := range f.sites {
		f.sites[site] = false
	}
	f.mu.Unlock()
	return f.broker.follow(ctx, reading{
		stream: forecastsStream,
		config: jetstream.ConsumerConfig{DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy, FilterSubject: f.broker.names.public("forecast", ">")},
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
func (f *forecastFollower) recheck(ctx context.Context, site string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if payload, _ := f.broker.Latest(ctx, site); payload == nil {
		delete(f.sites, site)
		f.deliver(site, nil)
	}
}

// AlertHistory returns the changes of state kept for a site, oldest first.
func (v *View) AlertHistory(ctx context.Context, site string) ([]alerts.Alert, error) {
	if err := ingest.CheckSiteID(site); err != nil {
		return nil, err
	}
	return scanJSON[alerts.Alert](ctx, v.Broker, alertsStream, jetstream.ConsumerConfig{FilterSubject: v.names.public("alert", site, ">")})
}

// Rejections returns up to n of the newest rejections, newest first.
func (v *View) Rejections(ctx context.Context, n int) ([]Rejection, error) {
	stream, err := v.open(ctx, rejectedStream)
	if err != nil {
		return nil, err
	}
	end := stream.CachedInfo().State.LastSeq
	list, err := scanJSON[Rejection](ctx, v.Broker, rejectedStream, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: end - min(end, uint64(max(n, 0))) + 1,
	})
	slices.Reverse(list)
	return list[:min(len(list), max(n, 0))], err
}

func scanJSON[T any](ctx context.Context, b *Broker, stream string, config jetstream.ConsumerConfig) ([]T, error) {
	var list []T
	err := b.scan(ctx, reading{stream: stream, config: config, each: func(msg jetstream.Msg, _ *jetstream.MsgMetadata) error {
		var value T
		if json.Unmarshal(msg.Data(), &value) == nil {
			list = append(list, value)
		}
		return nil
	}})
	return list, err
}

// Records returns a site's counts as last corrected, oldest first.
func (v *View) Records(ctx context.Context, site string) ([]ingest.Record, error) {
	if err := ingest.CheckSiteID(site); err != nil {
		return nil, err
	}
	periods, ok := v.local(site)
	if !ok {
		var account ledger.Account
		book := ledger.Book{}
		err := v.ScanCounts(ctx, v.rules.Calendar, site, func(in *Input) error {
			for _, item := range in.Items {
				_ = account.Post(v.rules, book, item) // The site's owner has rejected it.
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		periods = book.Settle(v.rules.Calendar)
	}
	var records []ingest.Record
	for _, p := range periods {
		for _, item := range p.Items() {
			records = append(records, *item.Record)
		}
	}
	return records, nil
}
