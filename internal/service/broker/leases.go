package broker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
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
	bucket, err := s.js.KeyValue(ctx, name)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		bucket, err = s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: name, TTL: leaseLife, Replicas: layout.Replicas})
	}
	if err != nil {
		return nil, explainSetup(name, layout, err)
	}
	stream, err := s.js.Stream(ctx, "KV_"+name)
	if err == nil && stream.CachedInfo().Config.Replicas < layout.Replicas {
		cfg := stream.CachedInfo().Config
		cfg.Replicas = layout.Replicas
		stream, err = s.js.UpdateStream(ctx, cfg)
	}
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
	return l, l.round(ctx, true)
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
	for renewed, reached := time.Now(), time.Now(); wait.For(ctx, l.life/24); {
		began := time.Now()
		renew := began.Sub(renewed) > l.life/5
		switch err := l.round(ctx, renew); {
		case err == nil && renew:
			renewed, reached = began, began
		case errors.Is(err, ErrUnsuitable), errors.Is(err, jetstream.ErrStreamNotFound), isNoResponders(err),
			err != nil && time.Since(reached) > l.life:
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

const (
	workerPrefix = "worker."
	settingsKey  = "settings"
)

func partitionKey(p int) string { return "partition." + strconv.Itoa(p) }

func (l *Leases) round(ctx context.Context, renew bool) error {
	others, err := l.otherWorkers(ctx)
	if err == nil && renew {
		err = l.announce(ctx, others)
	}
	owners := share(append(others, l.worker))
	before := l.Terms()
	for p := 0; p < Partitions && err == nil; p++ {
		switch {
		case owners[p] != l.worker:
			err = l.release(ctx, p)
		case renew || before[p] == 0:
			err = l.claim(ctx, p)
		}
	}
	if l.Terms() != before {
		select {
		case l.changed <- struct{}{}:
		default:
		}
	}
	if err != nil && !errors.Is(err, ErrUnsuitable) {
		return fmt.Errorf("keep the leases: %w", err)
	}
	return err
}

// value returns a key's value and revision, or an empty value if it has none.
func (l *Leases) value(ctx context.Context, key string) (string, uint64, error) {
	entry, err := l.bucket.Get(ctx, key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return "", 0, nil
	}
	if err != nil {
		return "", 0, err
	}
	return string(entry.Value()), entry.Revision(), nil
}

// swap writes a key that is absent or still at a revision.
func (l *Leases) swap(ctx context.Context, key, value string, revision uint64) (uint64, error) {
	if revision == 0 {
		return l.bucket.Create(ctx, key, []byte(value))
	}
	return l.bucket.Update(ctx, key, []byte(value), revision)
}

func (l *Leases) otherWorkers(ctx context.Context) ([]string, error) {
	prefix := "$KV." + l.bucket.Bucket() + "." + workerPrefix
	info, err := l.stream.Info(ctx, jetstream.WithSubjectFilter(prefix+"*"))
	if err != nil {
		return nil, err
	}
	var others []string
	for subject := range info.State.Subjects {
		worker := strings.TrimPrefix(subject, prefix)
		if worker == l.worker {
			continue
		}
		// A worker that left is still listed, with a delete marker.
		settings, _, err := l.value(ctx, workerPrefix+worker)
		if err != nil {
			return nil, err
		}
		if settings != "" {
			others = append(others, worker)
		}
	}
	slices.Sort(others)
	return others, nil
}

// announce says that the worker is alive, if its settings are the network's. A
// worker alone sets them. Of two that start together, the loser of the swap
// finds the winner's at its next announcement.
func (l *Leases) announce(ctx context.Context, others []string) error {
	agreed, revision, err := l.value(ctx, settingsKey)
	if err != nil {
		return err
	}
	if agreed != "" && agreed != l.settings && len(others) > 0 {
		return errors.Join(unsuitable("the workers %s run this network with other model or alert settings, or another version of the model; "+
			"give every worker the same settings and version, and stop them all before changing either", strings.Join(others, ", ")), l.Leave(ctx))
	}
	if _, err := l.bucket.PutString(ctx, workerPrefix+l.worker, l.settings); err != nil {
		return err
	}
	if _, err := l.swap(ctx, settingsKey, l.settings, revision); err != nil && (!isConflict(err) || agreed != l.settings) {
		return err
	}
	return nil
}

// claim takes a partition that is free, or renews the worker's own lease on it,
// which may be from before a restart.
func (l *Leases) claim(ctx context.Context, p int) error {
	l.mu.Lock()
	held := l.held[p]
	l.mu.Unlock()
	if held.term == 0 {
		owner, revision, err := l.value(ctx, partitionKey(p))
		if err != nil || owner != "" && owner != l.worker {
			return err
		}
		held.revision = revision
	}
	began := time.Now()
	revision, err := l.swap(ctx, partitionKey(p), l.worker, held.revision)
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case isConflict(err):
		l.held[p] = lease{}
	case err != nil:
		return err
	case held.term == 0:
		l.lastTerm++
		l.held[p] = lease{l.lastTerm, revision, began}
	default:
		l.held[p] = lease{held.term, revision, began}
	}
	return nil
}

func (l *Leases) release(ctx context.Context, p int) error {
	l.mu.Lock()
	held := l.held[p]
	l.held[p] = lease{}
	l.mu.Unlock()
	if held.term == 0 {
		return nil
	}
	if err := l.bucket.Delete(ctx, partitionKey(p), jetstream.LastRevision(held.revision)); !isConflict(err) {
		return err
	}
	return nil
}
