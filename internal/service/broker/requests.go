package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"
)

// ServeLatest answers requests for sites' newest forecasts until ctx ends. Each
// request goes to one worker, which calls prepare before it looks.
func (s *Streams) ServeLatest(ctx context.Context, prepare func(context.Context)) error {
	var answering errgroup.Group
	answering.SetLimit(64)
	prefix := s.names.public("latest", "")
	sub, err := s.conn.QueueSubscribe(prefix+">", "forecastd", func(msg *nats.Msg) {
		answering.Go(func() error {
			prepare(ctx)
			payload, err := s.latest(ctx, s.forecasts, strings.TrimPrefix(msg.Subject, prefix))
			if err != nil {
				payload, _ = json.Marshal(map[string]string{"error": err.Error()}) // Strings always encode.
			}
			return msg.Respond(payload)
		})
	})
	return unsubscribeAfter(ctx, sub, err)
}

func unsubscribeAfter(ctx context.Context, sub *nats.Subscription, err error) error {
	if err != nil {
		return fmt.Errorf("subscribe: %w", err)
	}
	context.AfterFunc(ctx, func() { _ = sub.Unsubscribe() }) // It fails only on a closed connection.
	return nil
}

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
	// Sequence is that of the last message read from the counts stream.
	Sequence uint64 `json:"sequence"`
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
	for wait, partitions := 2*time.Second, 0; ctx.Err() == nil; {
		msg, err := sub.NextMsg(wait)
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
		if partitions += status.Partitions; partitions >= Partitions {
			wait = 30 * time.Millisecond
		}
	}
	return workers, context.Cause(ctx)
}

// Output says what kind of result a message holds.
type Output string

// The kinds of result, as their subjects name them.
const (
	ForecastOutput Output = "forecast"
	AlertOutput    Output = "alert"
	RejectedOutput Output = "rejected"
)

// Watch delivers results as they are published, one at a time and in the order
// of arrival, until ctx ends. It returns once the server has the subscriptions.
func (b *Broker) Watch(ctx context.Context, deliver func(Output, []byte)) error {
	messages := make(chan *nats.Msg, 1<<16)
	for _, subject := range []string{b.names.public("forecast", "*"), b.names.public("alert", ">"), b.names.public("rejected")} {
		sub, err := b.conn.ChanSubscribe(subject, messages)
		if err := unsubscribeAfter(ctx, sub, err); err != nil {
			return err
		}
	}
	go func() {
		for {
			select {
			case msg := <-messages:
				kind, _, _ := strings.Cut(strings.TrimPrefix(msg.Subject, b.names.public()), ".")
				deliver(Output(kind), msg.Data)
			case <-ctx.Done():
				return
			}
		}
	}()
	if err := b.conn.Flush(); err != nil {
		return fmt.Errorf("subscribe: %w", err)
	}
	return b.conn.LastError()
}
