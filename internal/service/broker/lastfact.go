package broker

import (
	"context"

	"github.com/nats-io/nats.go"
)

// LastFactSequence returns that of the last message stored in the facts stream.
func (b *Broker) LastFactSequence(ctx context.Context) (uint64, error) {
	if !b.Connected() {
		return 0, nats.ErrConnectionReconnecting
	}
	stream, err := b.open(ctx, factsStream)
	if err != nil {
		return 0, err
	}
	return stream.CachedInfo().State.LastSeq, nil
}
