package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// The oldest releases 2.x of the server that will do.
const (
	// oldestMinor brought subject transforms and consumers with several filters.
	oldestMinor = 10
	// oldestReplicatedMinor lets a conditional publish name its subject, without
	// which a replicated stream looks at the subject from before its transform.
	oldestReplicatedMinor = 11
)

func checkVersion(version string, replicas int) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err != nil {
		return errors.New("not connected")
	}
	oldest, purpose := oldestMinor, ""
	if replicas > 1 {
		oldest, purpose = oldestReplicatedMinor, " for replicated streams"
	}
	if major < 2 || major == 2 && minor < oldest {
		return unsuitable("the server is version %s, and forecastd needs 2.%d or later%s; upgrade it, or leave out --nats to use the embedded server",
			version, oldest, purpose)
	}
	return nil
}

// Oldest holds the first sequences of the streams of results. Zero is unknown.
type Oldest struct{ Forecast, Outlook, Alert uint64 }

// Condition is how the streams stand.
type Condition struct {
	Oldest Oldest
	// Full, if set, says which stream refuses messages for want of room.
	Full error
}

// Inspect fails if, since [Broker.Ensure], a stream has been deleted, replaced or
// given settings that it must not have, or a record has lost messages. One that
// does not answer passes.
func (s *Streams) Inspect(ctx context.Context) (Condition, error) {
	var condition Condition
	first := map[string]uint64{}
	for _, spec := range streamSpecs {
		want := spec.wanted(s.names, Layout{})
		stream, err := s.js.Stream(ctx, want.Name)
		deleted := errors.Is(err, jetstream.ErrStreamNotFound)
		if err != nil && !deleted {
			continue
		}
		if deleted || !stream.CachedInfo().Created.Equal(s.created[spec.kind]) {
			return condition, fmt.Errorf("the stream %s was deleted or replaced", want.Name)
		}
		info := stream.CachedInfo()
		if err := s.names.checkSettings(spec.kind, info.Config, want); err != nil {
			return condition, err
		}
		if isRecord(spec.kind) && lostFrom(stream) > lostFrom(s.byKind[spec.kind]) {
			return condition, fmt.Errorf("the stream %s has lost messages", want.Name)
		}
		condition.Full = cmp.Or(checkRoom(info), condition.Full)
		first[spec.kind] = info.State.FirstSeq
	}
	condition.Oldest = Oldest{Forecast: first[forecastsStream], Outlook: first[outlooksStream], Alert: first[alertsStream]}
	return condition, nil
}

// LostInAll returns the number of messages that the streams of counts and of facts
// had lost when they were opened.
func (s *Streams) LostInAll() uint64 {
	return lostFrom(s.byKind[countsStream]) + lostFrom(s.byKind[factsStream])
}

// CheckRecord fails if the streams of counts and of facts are not set to keep
// everything. It returns the number of messages that they have lost.
func (b *Broker) CheckRecord(ctx context.Context) (lost uint64, err error) {
	for _, spec := range streamSpecs {
		if !isRecord(spec.kind) {
			continue
		}
		want := spec.wanted(b.names, Layout{})
		stream, err := b.js.Stream(ctx, want.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			continue // An older forecastd has no stream of facts.
		}
		if err != nil {
			return 0, fmt.Errorf("open stream %s: %w", want.Name, err)
		}
		if err := b.names.checkSettings(spec.kind, stream.CachedInfo().Config, want); err != nil {
			return 0, err
		}
		lost += lostFrom(stream)
	}
	return lost, nil
}
