package broker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Streams holds a network's streams, which exist.
type Streams struct {
	*Broker
	byKind map[string]jetstream.Stream
	// created tells, by kind, each stream from a later one of the same name.
	created     map[string]time.Time
	places      map[siteResult]*Places
	needRestart bool
}

// Ensure checks the server and creates the streams that are missing.
func (b *Broker) Ensure(ctx context.Context, layout Layout) (*Streams, error) {
	version := b.conn.ConnectedServerVersion()
	if err := checkVersion(version, layout.Replicas); err != nil {
		return nil, err
	}
	s := &Streams{Broker: b, byKind: map[string]jetstream.Stream{}, created: map[string]time.Time{}}
	s.places = map[siteResult]*Places{forecasts: newPlaces(), outlooks: newPlaces()}
	for _, spec := range streamSpecs {
		cfg := spec.wanted(b.names, layout)
		stream, err := s.ensure(ctx, spec.kind, cfg, layout)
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
		s.byKind[spec.kind] = stream
		s.created[spec.kind] = info.Created
	}
	return s, nil
}

// ensure leaves an existing stream as its operator has it, but for adding replicas, room and compression.
func (s *Streams) ensure(ctx context.Context, kind string, want jetstream.StreamConfig, layout Layout) (jetstream.Stream, error) {
	stream, err := s.js.Stream(ctx, want.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return s.js.CreateStream(ctx, want)
	}
	if err != nil {
		return nil, err
	}
	have := stream.CachedInfo().Config
	if fault := s.names.checkSettings(kind, have, want); fault != nil {
		if !layout.Embedded {
			return nil, fault
		}
		// Nobody else can mend it, since this server runs only while the daemon does.
		want.PersistMode = have.PersistMode
		if stream, err = s.js.UpdateStream(ctx, want); err != nil {
			return nil, fmt.Errorf("%w; or move the folder nats out of the data directory, and the counts are written back", fault)
		}
		return stream, nil
	}
	tooSmall := have.MaxBytes > 0 && have.MaxBytes < want.MaxBytes
	if tooSmall {
		have.MaxBytes = want.MaxBytes
	}
	compressed := want.Compression != jetstream.NoCompression && compress(&have)
	s.needRestart = s.needRestart || compressed
	if tooSmall || compressed || have.Replicas < want.Replicas {
		have.Replicas = max(have.Replicas, want.Replicas)
		return s.js.UpdateStream(ctx, have)
	}
	return stream, nil
}

// AlertStream returns the stream of alert messages.
func (s *Streams) AlertStream(ctx context.Context) (jetstream.Stream, error) {
	return s.open(ctx, alertsStream)
}
