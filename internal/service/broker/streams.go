package broker

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Streams holds a network's streams, which exist.
type Streams struct {
	*Broker
	byKind map[string]jetstream.Stream
	// created tells, by kind, each stream from a later one of the same name.
	created map[string]time.Time
}

// Ensure checks the server and creates the streams that are missing.
func (b *Broker) Ensure(ctx context.Context, layout Layout) (*Streams, error) {
	version := b.conn.ConnectedServerVersion()
	if err := checkVersion(version, layout.Replicas); err != nil {
		return nil, err
	}
	s := &Streams{Broker: b, byKind: map[string]jetstream.Stream{}, created: map[string]time.Time{}}
	for _, spec := range streamSpecs {
		cfg := spec.config(b.names, layout)
		cfg.Name = b.names.stream(spec.kind)
		stream, err := b.ensure(ctx, cfg)
		if err == nil && spec.kind == countsStream {
			stream, err = b.markLiteral(ctx, stream)
		}
		if err != nil {
			return nil, explainSetup(cfg.Name, layout, err)
		}
		info := stream.CachedInfo()
		if err := checkVersion(version, info.Config.Replicas); err != nil {
			return nil, err
		}
		if err := b.names.checkLimits(info.Config); err != nil {
			return nil, err
		}
		s.byKind[spec.kind] = stream
		s.created[spec.kind] = info.Created
	}
	return s, nil
}

// ensure leaves an existing stream as its operator has it, but for adding replicas.
func (b *Broker) ensure(ctx context.Context, cfg jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := b.js.Stream(ctx, cfg.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return b.js.CreateStream(ctx, cfg)
	}
	if err != nil {
		return nil, err
	}
	have := stream.CachedInfo().Config
	sameTransform := reflect.DeepEqual(have.SubjectTransform, cfg.SubjectTransform)
	if !sameTransform || !slices.Contains(have.Subjects, cfg.Subjects[0]) {
		return nil, unsuitable("the stream %s exists but is not laid out for the network %q; remove it, or choose another network name", cfg.Name, b.names)
	}
	if have.Replicas < cfg.Replicas {
		have.Replicas = cfg.Replicas
		return b.js.UpdateStream(ctx, have)
	}
	return stream, nil
}

// AlertStream returns the stream of alert messages.
func (s *Streams) AlertStream(ctx context.Context) (jetstream.Stream, error) {
	return s.open(ctx, alertsStream)
}
