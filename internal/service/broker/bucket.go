package broker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// The keys of the lease bucket, beside those of partitionKey.
const (
	workerPrefix = "worker."
	settingsKey  = "settings"
)

func partitionKey(p int) string { return "partition." + strconv.Itoa(p) }

// rebalance claims the partitions that fall to the worker and releases the rest.
// With renew, it also writes again the keys that it already holds.
func (l *Leases) rebalance(ctx context.Context, renew bool) error {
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
	_, err = l.swap(ctx, settingsKey, l.settings, revision)
	if isConflict(err) && agreed == l.settings {
		return nil // Another worker has just renewed the same settings.
	}
	return err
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
		l.held[p] = lease{term: l.lastTerm, revision: revision, renewed: began}
	default:
		l.held[p] = lease{term: held.term, revision: revision, renewed: began}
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
