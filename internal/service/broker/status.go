package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

// Status is what a worker says of itself.
type Status struct {
	Worker  string    `json:"worker"`
	Host    string    `json:"host"`
	Version string    `json:"version"`
	Started time.Time `json:"started"`
	Ready   bool      `json:"ready"`
	// Waiting says why the worker is not ready.
	Waiting    string `json:"waiting,omitempty"`
	Step       string `json:"step"`
	Timezone   string `json:"timezone"`
	Leads      int    `json:"leads"`
	Partitions int    `json:"partitions"`
	Sites      int    `json:"sites"`
	// LinkBase begins the addresses of its private pages.
	LinkBase string `json:"link_base,omitempty"`
	// Sequence is that of the last message read from the counts stream.
	Sequence uint64 `json:"sequence"`
	// Facts is that of the last one read from the facts stream.
	Facts uint64 `json:"facts"`
	// WrittenBack is the number of messages lost from those two streams that the
	// worker has made good from its store.
	WrittenBack uint64 `json:"written_back,omitempty"`
	// Backlog counts the messages not yet read, and Stale the sites whose results
	// are still to be computed or compared with those published.
	Backlog uint64 `json:"backlog"`
	Stale   int    `json:"stale"`
	// Firing counts the whole network's firing alerts by kind.
	Firing map[string]int `json:"firing"`
}

// ServeStatus answers requests for the worker's status until ctx ends.
func (b *Broker) ServeStatus(ctx context.Context, status func() Status) error {
	sub, err := b.conn.Subscribe(b.names.inner("status"), func(msg *nats.Msg) {
		if payload, err := json.Marshal(status()); err == nil {
			_ = msg.Respond(payload) // The asker will time out.
		}
	})
	return unsubscribeAfter(ctx, sub, err)
}

// Workers returns the status of each worker that answers. It waits until their
// partitions add up and a moment more, or for two seconds.
func (b *Broker) Workers(ctx context.Context) ([]Status, error) {
	sub, err := b.conn.SubscribeSync(b.conn.NewInbox())
	if err != nil {
		return nil, fmt.Errorf("ask for status: %w", err)
	}
	defer sub.Unsubscribe() //nolint:errcheck // It fails only on a closed connection.
	if err := b.conn.PublishRequest(b.names.inner("status"), sub.Subject, nil); err != nil {
		return nil, fmt.Errorf("ask for status: %w", err)
	}
	var workers []Status
	partitions := 0
	timeout := 2 * time.Second
	for ctx.Err() == nil {
		msg, err := sub.NextMsg(timeout)
		if errors.Is(err, nats.ErrTimeout) || errors.Is(err, nats.ErrNoResponders) {
			break
		}
		if err != nil {
			return nil, fmt.Errorf("ask for status: %w", err)
		}
		var status Status
		if json.Unmarshal(msg.Data, &status) == nil {
			workers = append(workers, status)
		}
		partitions += status.Partitions
		if partitions >= Partitions {
			timeout = 30 * time.Millisecond
		}
	}
	return workers, context.Cause(ctx)
}
