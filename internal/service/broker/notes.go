package broker

import (
	"context"

	"github.com/nats-io/nats.go/jetstream"
)

// mailedStream holds what each e-mail receiver has been sent, so that no restart
// and no other worker sends it again.
const mailedStream = "MAILED"

func mailedConfig(n names, layout Layout) jetstream.StreamConfig {
	return jetstream.StreamConfig{
		Description:       "What forecastd has sent by e-mail",
		Subjects:          []string{n.inner("mailed", "*")},
		MaxMsgsPerSubject: 1,
		Replicas:          layout.Replicas,
	}
}

// Note returns the value and the revision of a note of what was mailed, or nothing
// and 0. A key is one token of a subject.
func (s *Streams) Note(ctx context.Context, key string) (value []byte, revision uint64, err error) {
	msg, err := lastMessage(ctx, s.byKind[mailedStream], s.names.inner("mailed", key))
	if msg == nil {
		return nil, 0, err
	}
	return msg.Data, msg.Sequence, nil
}

// SetNote returns a note's new revision, or [ErrConflict] if it is no longer at the one given.
func (s *Streams) SetNote(ctx context.Context, key string, value []byte, revision uint64) (uint64, error) {
	anyWorker := func() error { return nil }
	return s.publish(ctx, s.names.inner("mailed", key), value, anyWorker, jetstream.WithExpectLastSequencePerSubject(revision))
}
