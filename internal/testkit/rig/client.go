package rig

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// Client uses the network "traps" as any program would.
type Client struct {
	tb     testing.TB
	Conn   *nats.Conn
	JS     jetstream.JetStream
	Broker *broker.Broker
}

// Dial returns a client that keeps reconnecting until the test ends.
func Dial(tb testing.TB, url string) *Client {
	tb.Helper()
	c := &Client{tb: tb}
	var err error
	c.Conn, err = nats.Connect(url, nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectBufSize(-1),
		nats.ReconnectWait(10*time.Millisecond), nats.ReconnectJitter(0, 0))
	Must(tb, err)
	tb.Cleanup(c.Conn.Close)
	c.JS, err = jetstream.New(c.Conn, jetstream.WithDefaultTimeout(2*time.Second))
	Must(tb, err)
	c.Broker, err = broker.New(c.Conn, "traps")
	Must(tb, err)
	return c
}

// Try sends a message once, and returns nil if it was acknowledged.
func (c *Client) Try(m Message, timeout time.Duration) error {
	ctx, cancel := context.WithTimeout(c.tb.Context(), timeout)
	defer cancel()
	_, err := c.JS.Publish(ctx, "traps.counts."+m.Site, m.Payload, jetstream.WithRetryAttempts(0))
	return err
}

// Send sends messages in order, each until it is acknowledged.
func (c *Client) Send(messages ...Message) {
	c.tb.Helper()
	for _, m := range messages {
		Eventually(c.tb, func() error { return c.Try(m, 2*time.Second) })
	}
}

// Latest asks for a site's newest forecast.
func (c *Client) Latest(site string) (string, error) {
	reply, err := c.Conn.Request("traps.latest."+site, nil, 2*time.Second)
	if err != nil {
		return "", fmt.Errorf("latest %s: %w", site, err)
	}
	return string(reply.Data), nil
}

// Settle waits until the workers own every partition, have read all the counts and facts, and have nothing left to publish.
func (c *Client) Settle() {
	c.tb.Helper()
	Eventually(c.tb, func() error {
		stream, err := c.JS.Stream(c.tb.Context(), "TRAPS_COUNTS")
		if err != nil {
			return err
		}
		facts, err := c.JS.Stream(c.tb.Context(), "TRAPS_FACTS")
		if err != nil {
			return err
		}
		workers, err := c.Broker.Workers(c.tb.Context())
		var (
			partitions int
			sequence   uint64
		)
		for _, w := range workers {
			if !w.Ready || w.Backlog > 0 || w.Stale > 0 || w.Facts < facts.CachedInfo().State.LastSeq {
				return fmt.Errorf("a worker is busy: %+v", w)
			}
			partitions += w.Partitions
			sequence = max(sequence, w.Sequence)
		}
		end := stream.CachedInfo().State.LastSeq
		if partitions != broker.Partitions || sequence != end {
			return errors.Join(err, fmt.Errorf("the workers own %d partitions and have read %d of %d messages", partitions, sequence, end))
		}
		return nil
	})
}

// Expect waits until the network has settled on exactly these forecasts, and
// checks that no stored forecast or alert repeats the one before it.
func (c *Client) Expect(want map[string]string) {
	c.tb.Helper()
	c.Settle()
	Eventually(c.tb, func() error {
		for site, forecast := range want {
			if got, err := c.Latest(site); got != forecast {
				return errors.Join(err, fmt.Errorf("the forecast of %s is\n%.400s\nnot\n%.400s", site, got, forecast))
			}
		}
		return nil
	})
	before := map[string]string{}
	for _, msg := range c.Stored("TRAPS_FORECASTS") {
		if before[msg.Subject()] == string(msg.Data()) {
			c.tb.Errorf("a forecast on %s repeats the one before", msg.Subject())
		}
		before[msg.Subject()] = string(msg.Data())
	}
	for _, a := range c.Alerts() {
		key := fmt.Sprint(a.Site, a.Kind, a.Species, a.Event)
		state := fmt.Sprint(a.State, a.Stale, a.Tier)
		if before[key] == state {
			c.tb.Errorf("an alert is %s twice in a row: %+v", a.State, a)
		}
		before[key] = state
	}
}

// Stored returns all of a stream's messages.
func (c *Client) Stored(stream string) (messages []jetstream.Msg) {
	c.tb.Helper()
	Eventually(c.tb, func() error {
		messages = nil
		consumer, err := c.JS.CreateConsumer(c.tb.Context(), stream, jetstream.ConsumerConfig{AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true})
		if err != nil {
			return err
		}
		for pending := int(consumer.CachedInfo().NumPending); len(messages) < pending; {
			had := len(messages)
			batch, err := consumer.FetchNoWait(min(pending-had, 1000))
			if err != nil {
				return err
			}
			for msg := range batch.Messages() {
				messages = append(messages, msg)
			}
			if len(messages) == had {
				return fmt.Errorf("%s gave %d of %d messages", stream, had, pending)
			}
		}
		return nil
	})
	return messages
}

// Alerts returns the stored alert messages.
func (c *Client) Alerts() []alerts.Alert { return stored[alerts.Alert](c, "TRAPS_ALERTS") }

// Rejections returns the stored rejections.
func (c *Client) Rejections() []broker.Rejection {
	return stored[broker.Rejection](c, "TRAPS_REJECTED")
}

func stored[T any](c *Client, stream string) []T {
	messages := c.Stored(stream)
	values := make([]T, len(messages))
	for i, msg := range messages {
		Must(c.tb, json.Unmarshal(msg.Data(), &values[i]))
	}
	return values
}
