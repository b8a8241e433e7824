package broker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// publicKinds are the kinds of fact that have subjects of their own, such as
// traps.sites.north. The others are sent on inner subjects.
var publicKinds = []string{"sites", "weather"}

// storedHeader gives the first stamp of a message that is written back.
const storedHeader = "Forecastd-Stored"

// FactsPartition stands for the facts stream among the partitions of rejections.
const FactsPartition = Partitions

func factsConfig(n names, layout Layout) jetstream.StreamConfig {
	subjects := []string{n.inner("facts", ">")}
	for _, kind := range publicKinds {
		subjects = append(subjects, n.public(kind, ">"), n.public(kind))
	}
	return jetstream.StreamConfig{
		Description: "forecastd's record of descriptions, renames and weather: do not limit it",
		Subjects:    subjects,
		Discard:     jetstream.DiscardNew,
		DenyDelete:  true,
		DenyPurge:   true,
		Replicas:    layout.Replicas,
	}
}

func (n names) encodeFact(m facts.Message) (*nats.Msg, error) {
	if err := checkFactKey(m.Key); err != nil {
		return nil, err
	}
	msg := &nats.Msg{Subject: n.inner("facts", m.Kind, m.Key), Data: m.Payload}
	if m.Restored {
		msg.Header = nats.Header{storedHeader: {strconv.FormatInt(m.Stamp, 10)}}
	} else if slices.Contains(publicKinds, m.Kind) {
		msg.Subject = n.public(m.Kind, m.Key)
	}
	return msg, nil
}

func checkFactKey(key string) error {
	if ingest.CheckSiteID(key) != nil {
		return fmt.Errorf("%.60q is not an id: it must be one subject token of up to %d bytes, with no dot, space or wildcard", key, limits.NameBytes)
	}
	return nil
}

func (n names) decodeFact(msg jetstream.Msg, meta *jetstream.MsgMetadata) *Input {
	in := &Input{
		Subject: msg.Subject(), Partition: FactsPartition, Sequence: meta.Sequence.Stream,
		Stamp: meta.Timestamp.UnixNano(), Pending: meta.NumPending, Bytes: len(msg.Data()),
	}
	m := facts.Message{Stamp: in.Stamp}
	rest, inner := strings.CutPrefix(in.Subject, n.inner("facts", ""))
	m.Kind, m.Key, _ = strings.Cut(strings.TrimPrefix(rest, n.public("")), ".")
	// Whoever may send only on a public subject cannot choose a stamp.
	if stamp, err := strconv.ParseInt(msg.Headers().Get(storedHeader), 10, 64); err == nil && inner {
		m.Stamp, m.Restored = stamp, true
	}
	var err error
	m.Payload, err = facts.CheckPayload(msg.Data())
	if bad := checkFactKey(m.Key); bad != nil {
		err = fmt.Errorf("the subject must be %s: %w", n.public(m.Kind, "<id>"), bad)
	}
	if err != nil {
		in.Unusable = []ingest.Unusable{{JSON: msg.Data(), Reason: err}}
		return in
	}
	in.Fact = &m
	return in
}

// Fact sends a message to the facts stream. Its stamp counts only if it is restored.
func (s *Sender) Fact(ctx context.Context, m facts.Message) error {
	msg, err := s.broker.names.encodeFact(m)
	if err != nil {
		return err
	}
	return s.send(ctx, msg)
}

// SendFact sends one message, and returns its sequence in the facts stream once it is stored.
func (b *Broker) SendFact(ctx context.Context, kind, key string, payload []byte) (sequence uint64, err error) {
	msg, err := b.names.encodeFact(facts.Message{Kind: kind, Key: key, Payload: payload})
	if err != nil {
		return 0, err
	}
	return b.store(ctx, msg)
}

// FollowFacts delivers the messages of the facts stream that come after a
// sequence, until ctx ends or the reading breaks.
func (s *Streams) FollowFacts(ctx context.Context, after uint64, each func(*Input) error) error {
	each = noteGaps(s.byKind[factsStream], after, each)
	return s.follow(ctx, reading{
		stream: factsStream,
		config: jetstream.ConsumerConfig{DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: after + 1},
		each:   func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error { return each(s.names.decodeFact(msg, meta)) },
	})
}

// FactsEnd returns the sequence of the newest message in the facts stream, or zero.
func (s *Streams) FactsEnd(ctx context.Context) (uint64, error) {
	msg, err := lastMessage(ctx, s.byKind[factsStream], ">")
	if msg == nil {
		return 0, err
	}
	return msg.Sequence, nil
}

// FactsLost returns the number of messages that the facts stream once held and holds no more.
func (s *Streams) FactsLost() uint64 { return lostFrom(s.byKind[factsStream]) }

// HoldsFact reports whether the facts stream has a message with this sequence and stamp.
func (s *Streams) HoldsFact(ctx context.Context, sequence uint64, stamp int64) (bool, error) {
	return holds(ctx, s.byKind[factsStream], sequence, stamp)
}

// EachFact visits the messages stored so far of one kind, or of all if kind is
// empty, with the stamps that workers give them. It fails rather than pass over
// one that the server cannot read.
func (b *Broker) EachFact(ctx context.Context, kind string, visit func(facts.Message) error) error {
	stream, err := b.js.Stream(ctx, b.names.stream(factsStream))
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil // The daemon is of a release that had no facts.
	}
	if err != nil {
		return fmt.Errorf("open stream %s: %w", b.names.stream(factsStream), err)
	}
	if stream.CachedInfo().State.Msgs == 0 {
		return nil
	}
	var clock facts.Clock
	each := func(in *Input) error {
		switch {
		case in.Unreadable > 0:
			return fmt.Errorf("the server cannot read message %d of the stream %s; check its disk, "+
				"then delete that stream while the daemon runs, which writes its own copy back", in.Sequence-1, b.names.stream(factsStream))
		case in.Fact == nil:
			return nil
		}
		clock.Note(in.Fact)
		return visit(*in.Fact)
	}
	var filters []string
	if kind == "" {
		each = noteGaps(stream, 0, each)
	} else {
		filters = []string{b.names.inner("facts", kind, ">"), b.names.public(kind, ">")}
	}
	return b.scan(ctx, reading{
		stream: factsStream,
		config: jetstream.ConsumerConfig{FilterSubjects: filters},
		each:   func(msg jetstream.Msg, meta *jetstream.MsgMetadata) error { return each(b.names.decodeFact(msg, meta)) },
	})
}

// ReadFacts returns the present facts of a kind, as a worker that is up to date has them.
func ReadFacts[T any](ctx context.Context, b *Broker, kind *facts.Kind[T]) (map[string]T, error) {
	var messages []facts.Message
	err := b.EachFact(ctx, kind.Name, func(m facts.Message) error {
		messages = append(messages, m)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return kind.FoldAll(messages), nil
}

// Registry returns the network's present descriptions and renames.
func (b *Broker) Registry(ctx context.Context) (*registry.Registry, error) {
	said, err := ReadFacts(ctx, b, &registry.Descriptions)
	if err != nil {
		return nil, err
	}
	renames, err := ReadFacts(ctx, b, &registry.Renames)
	if err != nil {
		return nil, err
	}
	return new(registry.New(said, renames)), nil
}
