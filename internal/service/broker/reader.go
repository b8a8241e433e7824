package broker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A reading is one pass over a stream, in order.
//
// The client's ordered consumer would carry on by sequence number after a
// break, and so skip the start of a stream that was replaced meanwhile. A
// reading ends at any break, and its caller checks the stream before the next.
type reading struct {
	stream string
	config jetstream.ConsumerConfig
	// each is called for one message at a time. Its error ends the reading.
	each func(jetstream.Msg, *jetstream.MsgMetadata) error
	// caughtUp, if set, is called once, when no message first remains.
	caughtUp func() error
}

var errFinished = errors.New("finished")

// scan reads up to the stream's present end.
func (b *Broker) scan(ctx context.Context, r reading) error {
	r.caughtUp = func() error { return errFinished }
	if err := b.follow(ctx, r); !errors.Is(err, errFinished) {
		return err
	}
	return nil
}

// follow reads until ctx ends or the reading breaks. No call of r's functions outlasts it.
func (b *Broker) follow(ctx context.Context, r reading) error {
	name := b.names.stream(r.stream)
	r.config.AckPolicy = jetstream.AckNonePolicy
	r.config.MemoryStorage, r.config.Replicas = true, 1
	r.config.InactiveThreshold = time.Minute
	consumer, err := b.createConsumer(ctx, name, r.config)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return b.errNoNetwork()
	}
	if err != nil {
		return fmt.Errorf("read stream %s: %w", name, err)
	}
	// Unanswered on purpose: a consumer that stays behind expires by itself.
	defer b.conn.PublishRequest(b.api+"CONSUMER.DELETE."+name+"."+consumer.CachedInfo().Name, b.conn.NewInbox(), nil) //nolint:errcheck // As above.

	if err := r.reached(consumer.CachedInfo().NumPending); err != nil {
		return err
	}
	messages, err := consumer.Messages(
		b.pullWindow(r.stream, consumer.CachedInfo().Config.MaxRequestBatch),
		jetstream.PullHeartbeat(requestTimeout),
		jetstream.WithMessagesErrOnMissingHeartbeat(true))
	if err != nil {
		return fmt.Errorf("read stream %s: %w", name, err)
	}
	defer messages.Stop()
	defer context.AfterFunc(ctx, messages.Stop)()
	for next := uint64(1); ; next++ {
		msg, meta, err := receive(messages, next)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err != nil {
			return fmt.Errorf("read stream %s: %w", name, err)
		}
		if err := r.each(msg, meta); err != nil {
			return err
		}
		if err := r.reached(meta.NumPending); err != nil {
			return err
		}
	}
}

// pullWindow says how much of a stream to ask for at once, from a server that may
// limit the messages of one request to maxBatch.
//
// Results are pulled by count, as many as fit the client's buffer at their
// largest. Reading the last of each subject, the server would skip for good
// every message that did not fit what was left of a pull's bytes. Facts are pulled
// so too, since for a pull by bytes the client sets 8 MB aside.
func (b *Broker) pullWindow(kind string, maxBatch int) jetstream.PullMessagesOpt {
	const results = 48
	bytes := int(max(4<<20, 2*b.conn.MaxPayload()))
	switch {
	case kind != countsStream:
		return jetstream.PullMaxMessages(min(results, cmp.Or(maxBatch, results)))
	case maxBatch > 0:
		return jetstream.PullMaxMessagesWithBytesLimit(maxBatch, bytes)
	default:
		return jetstream.PullMaxBytes(bytes)
	}
}

// createConsumer asks again soon in a cluster, which may place a consumer on a
// server that it does not yet know to be dead, and then never answers.
func (b *Broker) createConsumer(ctx context.Context, stream string, config jetstream.ConsumerConfig) (jetstream.Consumer, error) {
	const quickTries = 4
	for try := 0; try < quickTries && b.conn.ConnectedClusterName() != ""; try++ {
		quick, cancel := context.WithTimeout(ctx, time.Second)
		consumer, err := b.js.CreateConsumer(quick, stream, config)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			return consumer, err
		}
	}
	return b.js.CreateConsumer(ctx, stream, config)
}

// receive returns the next message, which must be the consumer's next-th.
func receive(messages jetstream.MessagesContext, next uint64) (jetstream.Msg, *jetstream.MsgMetadata, error) {
	msg, err := messages.Next()
	if err != nil {
		return nil, nil, err
	}
	meta, err := msg.Metadata()
	if err == nil && meta.Sequence.Consumer != next {
		err = errors.New("a message went missing on its way")
	}
	return msg, meta, err
}

// reached calls caughtUp the first time that no message is pending.
func (r *reading) reached(pending uint64) error {
	if pending > 0 || r.caughtUp == nil {
		return nil
	}
	caughtUp := r.caughtUp
	r.caughtUp = nil
	return caughtUp()
}

// scanJSON decodes the messages that a stream holds now, passing over any that is no T.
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
