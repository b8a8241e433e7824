package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	countsStream    = "COUNTS"
	forecastsStream = "FORECASTS"
	alertsStream    = "ALERTS"
	rejectedStream  = "REJECTED"
)

// How many messages each subject of an output stream keeps. None expires by age,
// because the last one is what a worker compares with.
const (
	keptForecasts  = 8    // for each site
	keptAlerts     = 200  // for each site, kind and species
	keptRejections = 1000 // for each partition
)

// The oldest releases 2.x of the server that will do.
const (
	// oldestMinor brought subject transforms and consumers with several filters.
	oldestMinor = 10
	// oldestReplicatedMinor lets a conditional publish name its subject, without
	// which a replicated stream looks at the subject from before its transform.
	oldestReplicatedMinor = 11
)

// Streams holds a network's streams, which exist.
type Streams struct {
	*Broker
	counts, forecasts, alerts, rejected jetstream.Stream
	// lost is the number of messages gone from the counts stream when it was opened.
	lost uint64
	// created tells each stream from a later one of the same name.
	created map[string]time.Time
}

// Layout says how streams are to be made.
type Layout struct {
	Replicas int
	// Embedded says that the server is forecastd's own, which syncs every write.
	// Forecasts and rejections can be made again, so their streams opt out.
	Embedded bool
}

// ErrNoJetStream means that the server has no JetStream, or not yet.
var ErrNoJetStream = errors.New("the NATS server does not offer JetStream: start it with -js, and enable JetStream for this account")

// Ensure checks the server and creates the streams that are missing.
func (b *Broker) Ensure(ctx context.Context, layout Layout) (*Streams, error) {
	version := b.conn.ConnectedServerVersion()
	if err := checkVersion(version, layout.Replicas); err != nil {
		return nil, err
	}
	s := &Streams{Broker: b, created: map[string]time.Time{}}
	handles := []*jetstream.Stream{&s.counts, &s.forecasts, &s.alerts, &s.rejected}
	// The counts stream comes last: once a count can be sent, all is in place.
	for i, cfg := range slices.Backward(b.names.configs(layout)) {
		stream, err := b.ensure(ctx, cfg)
		if err != nil {
			return nil, explainSetup(cfg.Name, layout, err)
		}
		have := stream.CachedInfo().Config
		if err := cmp.Or(checkVersion(version, have.Replicas), b.names.checkLimits(have)); err != nil {
			return nil, err
		}
		*handles[i], s.created[cfg.Name] = stream, stream.CachedInfo().Created
	}
	state := s.counts.CachedInfo().State
	s.lost = state.LastSeq - min(state.Msgs, state.LastSeq)
	return s, nil
}

// checkLimits refuses a stream that would drop what workers rely on.
func (n names) checkLimits(c jetstream.StreamConfig) error {
	drops := c.MaxAge > 0 || c.Discard == jetstream.DiscardOld && (c.MaxMsgs > 0 || c.MaxBytes > 0)
	switch {
	case c.Name == n.stream(countsStream) && (drops || c.MaxMsgsPerSubject > 0):
		return unsuitable("the stream %s is the record of all counts but is set to drop old ones; "+
			"remove its limits on age and messages, and set it to discard new", c.Name)
	case c.Name != n.stream(rejectedStream) && drops:
		return unsuitable("the stream %s is set to drop old messages, and with them the present state of quiet sites; "+
			"limit it by messages per subject alone", c.Name)
	default:
		return nil
	}
}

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
	if !slices.Contains(have.Subjects, cfg.Subjects[0]) || have.SubjectTransform == nil || *have.SubjectTransform != *cfg.SubjectTransform {
		return nil, unsuitable("the stream %s exists but is not laid out for the network %q; remove it, or choose another network name", cfg.Name, b.names)
	}
	if have.Replicas < cfg.Replicas {
		have.Replicas = cfg.Replicas
		return b.js.UpdateStream(ctx, have)
	}
	return stream, nil
}

// The server's codes for mistakes in the set-up.
const (
	codeSubjectOverlap jetstream.ErrorCode = 10065
	codeNotClustered   jetstream.ErrorCode = 10074
)

func explainSetup(name string, layout Layout, err error) error {
	switch code := apiCode(err); {
	case errors.Is(err, ErrUnsuitable):
		return err
	case isNoResponders(err), errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return ErrNoJetStream
	case code == codeNotClustered:
		return unsuitable("%d replicas need a cluster, and this is a single server; use --replicas 1", layout.Replicas)
	case code == codeSubjectOverlap:
		return unsuitable("another stream already takes the subjects of %s; remove it, or choose another network name", name)
	default:
		return fmt.Errorf("set up stream %s: %w", name, err)
	}
}

// configs returns the streams: counts, forecasts, alerts and rejections.
//
// A publish that a stream refuses still reaches the subscribers of its subject.
// So results are sent to inner subjects, and the stream itself delivers those
// that it accepts on the public ones. It may not listen on those, so it also
// lists a longer subject, by which clients find it from a filter such as
// traps.alert.> and on which nothing is sent.
func (n names) configs(layout Layout) []jetstream.StreamConfig {
	output := func(kind, topic string, kept int64, stored, public, listed string) jetstream.StreamConfig {
		cfg := jetstream.StreamConfig{
			Name:              n.stream(kind),
			Description:       "What forecastd published on " + n.public(topic),
			Subjects:          []string{n.inner(topic, ">"), n.public(topic) + listed},
			SubjectTransform:  &jetstream.SubjectTransformConfig{Source: n.inner(topic, ">"), Destination: n.public(topic, ">")},
			RePublish:         &jetstream.RePublish{Source: n.public(topic) + stored, Destination: n.public(topic) + public},
			MaxMsgsPerSubject: kept,
			Replicas:          layout.Replicas,
		}
		if layout.Embedded && kind != alertsStream {
			cfg.PersistMode = jetstream.AsyncPersistMode
		}
		return cfg
	}
	return []jetstream.StreamConfig{
		{
			Name:        n.stream(countsStream),
			Description: "forecastd's record of all counts: do not limit it",
			Subjects:    []string{n.public("counts", ">"), n.public("counts"), n.inner("log", ">")},
			SubjectTransform: &jetstream.SubjectTransformConfig{
				Source:      n.public("counts", "*"),
				Destination: n.inner("log", fmt.Sprintf("{{partition(%d,1)}}", Partitions), verbCounts, "{{wildcard(1)}}"),
			},
			Discard:    jetstream.DiscardNew,
			DenyDelete: true,
			DenyPurge:  true,
			Replicas:   layout.Replicas,
		},
		output(forecastsStream, "forecast", keptForecasts, ".*", ".{{wildcard(1)}}", ".*._"),
		output(alertsStream, "alert", keptAlerts, ".*.*.*", ".{{wildcard(1)}}.{{wildcard(2)}}", ".*.*._"),
		output(rejectedStream, "rejected", keptRejections, ".*", "", "._"),
	}
}

// Oldest holds the first sequences of the streams of results. Zero is unknown.
type Oldest struct{ Forecast, Alert uint64 }

// Inspect fails if, since [Broker.Ensure], a stream has been deleted, replaced or
// given limits that it must not have. One that does not answer passes.
func (s *Streams) Inspect(ctx context.Context) (Oldest, error) {
	first := map[string]uint64{}
	for name, created := range s.created {
		stream, err := s.js.Stream(ctx, name)
		if errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && !stream.CachedInfo().Created.Equal(created) {
			return Oldest{}, fmt.Errorf("the stream %s was deleted or replaced", name)
		}
		if err != nil {
			continue
		}
		if err := s.names.checkLimits(stream.CachedInfo().Config); err != nil {
			return Oldest{}, err
		}
		first[name] = stream.CachedInfo().State.FirstSeq
	}
	return Oldest{first[s.names.stream(forecastsStream)], first[s.names.stream(alertsStream)]}, nil
}

// AlertStream returns the stream of alert messages.
func (s *Streams) AlertStream(ctx context.Context) (jetstream.Stream, error) {
	return s.open(ctx, alertsStream)
}
