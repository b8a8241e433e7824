package broker

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/internal/base/wait"
)

// leaseLife outlasts an election of the bucket's leader, which takes 4 to 9 s.
const leaseLife = 12 * time.Second

// ErrNotOwner means that a partition has passed to another worker.
var ErrNotOwner = errors.New("the partition has another owner")

// Terms numbers, by partition, the worker's present spell of ownership. Zero is none.
type Terms [Partitions]uint64

// Leases is a worker's share of the partitions.
//
// The bucket holds a key for each live worker, one for each owned partition, and
// one with the settings that all must share. All expire unless written again.
// Every worker works out the same shares from the list of workers.
type Leases struct {
	worker, settings string
	bucket           jetstream.KeyValue // nil for the only worker of an embedded server
	stream           jetstream.Stream
	life             time.Duration
	changed          chan struct{}

	mu       sync.Mutex
	held     [Partitions]lease
	lastTerm uint64
}

type lease struct {
	term, revision uint64
	// renewed is when the last successful write was begun.
	renewed time.Time
}

// Sole returns leases on every partition that never lapse.
func Sole() *Leases {
	l := &Leases{}
	for p := range l.held {
		l.held[p].term = 1
	}
	return l
}

// Join enters a worker in the network and takes the partitions that are free
// for it. It refuses if other workers run with other settings.
func (s *Streams) Join(ctx context.Context, worker, settings string, layout Layout) (*Leases, error) {
	name := s.names.stream("LEASES")
	stream, err := s.ensureBucket(ctx, name, layout)
	if err != nil {
		return nil, explainSetup(name, layout, err)
	}
	bucket, err := s.js.KeyValue(ctx, name)
	if err != nil {
		return nil, explainSetup(name, layout, err)
	}
	l := &Leases{
		worker: worker, settings: settings, bucket: bucket, stream: stream,
		life: stream.CachedInfo().Config.MaxAge, changed: make(chan struct{}, 1),
	}
	if l.life == 0 {
		return nil, unsuitable("the keys of the bucket %s never expire; remove the bucket", name)
	}
	return l, l.rebalance(ctx, true)
}

// ensureBucket returns the bucket's stream, with direct reads turned off. Those go
// to any replica, and so also to one that is cut off, until the servers notice.
func (s *Streams) ensureBucket(ctx context.Context, name string, layout Layout) (jetstream.Stream, error) {
	stream, err := s.js.Stream(ctx, "KV_"+name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return s.createBucket(ctx, name, layout)
	}
	if err != nil {
		return nil, err
	}
	cfg := stream.CachedInfo().Config
	if cfg.Replicas >= layout.Replicas && !cfg.AllowDirect {
		return stream, nil
	}
	cfg.Replicas = max(cfg.Replicas, layout.Replicas)
	cfg.AllowDirect = false
	return s.js.UpdateStream(ctx, cfg)
}

// createBucket makes the bucket's stream as the client's CreateKeyValue would, but
// leaves its duplicate window to the server, which may allow only a short one.
func (s *Streams) createBucket(ctx context.Context, name string, layout Layout) (jetstream.Stream, error) {
	return s.js.CreateStream(ctx, jetstream.StreamConfig{
		Name:              "KV_" + name,
		Subjects:          []string{"$KV." + name + ".>"},
		MaxMsgsPerSubject: 1,
		MaxAge:            leaseLife,
		MaxBytes:          256 << 10, // Some accounts require a size.
		Discard:           jetstream.DiscardNew,
		AllowRollup:       true,
		DenyDelete:        true,
		Replicas:          layout.Replicas,
	})
}

// Changed signals that [Leases.Terms] has changed.
func (l *Leases) Changed() <-chan struct{} { return l.changed }

// Terms returns the worker's present terms.
func (l *Leases) Terms() (terms Terms) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for p, held := range l.held {
		terms[p] = held.term
	}
	return terms
}

// Fence returns the fence of one term of a partition.
func (l *Leases) Fence(partition int, term uint64) Fence {
	return func() error {
		l.mu.Lock()
		held := l.held[partition]
		l.mu.Unlock()
		// The monotonic clock stands still while a machine is suspended, and the wall clock does not.
		age := max(time.Since(held.renewed), time.Since(held.renewed.Round(0)))
		switch {
		case term == 0 || held.term != term:
			return ErrNotOwner
		case l.bucket != nil && age > l.life*9/10:
			return errors.New("a lease could not be renewed in time")
		default:
			return nil
		}
	}
}

// Leader reports whether this is the one worker that speaks for the network.
func (l *Leases) Leader() bool { return l.Fence(0, l.Terms()[0])() == nil }

// Keep renews the leases and follows the comings and goings of workers until
// ctx ends, or the bucket is gone or has been out of reach for as long as a lease lasts.
func (l *Leases) Keep(ctx context.Context) error {
	if l.bucket == nil {
		return nil
	}
	// With the usual life, it looks for workers twice a second and renews every 2.4 s.
	renewed := time.Now()
	for wait.For(ctx, l.life/24) {
		began := time.Now()
		renew := began.Sub(renewed) > l.life/5
		switch err := l.rebalance(ctx, renew); {
		case err == nil && renew:
			renewed = began
		case errors.Is(err, ErrUnsuitable), errors.Is(err, jetstream.ErrStreamNotFound), isNoResponders(err),
			err != nil && time.Since(renewed) > l.life:
			return err
		}
	}
	return nil
}

// Leave hands the worker's partitions over at once.
func (l *Leases) Leave(ctx context.Context) error {
	if l.bucket == nil {
		return nil
	}
	err := l.bucket.Delete(ctx, workerPrefix+l.worker)
	for p := 0; p < Partitions && err == nil; p++ {
		err = l.release(ctx, p)
	}
	return err
}
