package broker

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// ErrConflict means that another worker published on the subject meanwhile.
var ErrConflict = errors.New("another worker published first")

// ErrUnsendable means that one site's result cannot be made into a message.
var ErrUnsendable = errors.New("a result cannot be sent")

// Fence fails if the worker may no longer publish for a site.
//
// A result is published on condition that its subject's last sequence is the
// one last seen, and the fence is asked after that sequence was seen. Whatever a
// later owner publishes therefore comes after it, and makes the condition fail,
// however long this worker is paused in between.
type Fence func() error

// publishAfter stores a result under the subject with these tokens, if its last sequence is seen.
func (s *Streams) publishAfter(ctx context.Context, tokens []string, payload []byte, seen uint64, fence Fence) (uint64, error) {
	condition := jetstream.WithExpectLastSequenceForSubject(seen, s.names.public(tokens...))
	return s.publish(ctx, s.names.inner(tokens...), payload, fence, condition)
}

// publish stores a result, and returns its sequence.
func (s *Streams) publish(ctx context.Context, subject string, payload []byte, fence Fence, conditions ...jetstream.PublishOpt) (uint64, error) {
	if err := fence(); err != nil {
		return 0, err
	}
	ctx, cancel := context.WithTimeout(ctx, 3*requestTimeout)
	defer cancel()
	ack, err := s.js.Publish(ctx, subject, payload, conditions...)
	if isConflict(err) {
		return 0, ErrConflict
	}
	if errors.Is(err, nats.ErrMaxPayload) {
		return 0, fmt.Errorf("%w: its %d bytes are past the server's max_payload; lower leads, or list fewer levels", ErrUnsendable, len(payload))
	}
	if err != nil {
		return 0, s.explainSend(subject, err)
	}
	return ack.Sequence, nil
}
