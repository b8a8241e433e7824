package broker

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

const (
	// arrayBytes is the size at which an array is sent. The server syncs each
	// message, so large ones are cheap, and any one record still fits beside it.
	arrayBytes = 128 << 10
	// The most that may be sent and not yet acknowledged.
	windowMessages = 256
	windowBytes    = 8 << 20
)

// Sender publishes to streams without waiting for each acknowledgement, and
// reads every one. It is for one goroutine.
type Sender struct {
	broker  *Broker
	pending []jetstream.PubAckFuture
	bytes   int
}

// NewSender returns a sender with nothing pending.
func (b *Broker) NewSender() *Sender { return &Sender{broker: b} }

func (s *Sender) send(ctx context.Context, msg *nats.Msg) error {
	parts, err := s.broker.split(msg)
	for i := 0; err == nil && i < len(parts); i++ {
		err = s.sendPart(ctx, parts[i])
	}
	return err
}

func (s *Sender) sendPart(ctx context.Context, msg *nats.Msg) error {
	for len(s.pending) >= windowMessages || s.bytes > windowBytes {
		if err := s.awaitOldest(ctx); err != nil {
			return err
		}
	}
	// A retry could overtake a later message, and a later value must win.
	ack, err := s.broker.js.PublishMsgAsync(msg, jetstream.WithRetryAttempts(0))
	if err != nil {
		return s.broker.explainSend(msg.Subject, err)
	}
	s.pending = append(s.pending, ack)
	s.bytes += len(msg.Data)
	return nil
}

func (s *Sender) awaitOldest(ctx context.Context) error {
	ack := s.pending[0]
	s.pending[0] = nil
	s.pending = s.pending[1:]
	s.bytes -= len(ack.Msg().Data)
	for {
		select {
		case <-ack.Ok():
			return nil
		case err := <-ack.Err():
			return s.broker.explainSend(ack.Msg().Subject, err)
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(time.Second):
			if err := s.broker.denied(withoutLastToken(ack.Msg().Subject)); err != nil {
				return err
			}
		}
	}
}

// Wait returns once all that was sent is stored.
func (s *Sender) Wait(ctx context.Context) error {
	for len(s.pending) > 0 {
		if err := s.awaitOldest(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (b *Broker) explainSend(subject string, err error) error {
	if isNoResponders(err) {
		return fmt.Errorf("no stream took %s: see that `forecastd run` has been started on this NATS for the network %q", subject, b.names)
	}
	return fmt.Errorf("store a message on %s: %w", subject, cmp.Or(b.denied(subject), err))
}

// Records sends a site's records, marking every message but the last as having more.
func (s *Sender) Records(ctx context.Context, site string, records []ingest.Record) error {
	return s.sendArrays(ctx, s.broker.names.public("counts", site), len(records), false,
		func(i int) ([]byte, error) { return records[i].MarshalJSON() })
}

// Restore writes a site's items back. Unless more follow, it releases the site's alerts.
func (s *Sender) Restore(ctx context.Context, site string, items []ledger.Item, more bool) error {
	return s.sendArrays(ctx, s.broker.names.log(verbRestore, site), len(items), more,
		func(i int) ([]byte, error) { return ledger.EncodeItem("", items[i]) })
}

// sendArrays sends n elements of JSON in arrays of about arrayBytes. Every
// message but the last is marked as having more, and the last as more says.
func (s *Sender) sendArrays(ctx context.Context, subject string, n int, more bool, element func(int) ([]byte, error)) error {
	var elements [][]byte
	size := 0
	for i := range n {
		text, err := element(i)
		if err != nil {
			return err
		}
		if len(elements) > 0 && size+len(text) > min(arrayBytes, s.broker.MaxPayload()) {
			if err := s.send(ctx, arrayMessage(subject, elements, true)); err != nil {
				return err
			}
			elements, size = nil, 0
		}
		elements = append(elements, text)
		size += len(text) + len(",")
	}
	return s.send(ctx, arrayMessage(subject, elements, more))
}

func arrayMessage(subject string, elements [][]byte, more bool) *nats.Msg {
	msg := &nats.Msg{Subject: subject, Data: fmt.Appendf(nil, "[%s]", bytes.Join(elements, []byte(",")))}
	if more {
		msg.Header = nats.Header{moreHeader: {"true"}}
	}
	return msg
}

// Send publishes one count message and returns once it is stored.
func (b *Broker) Send(ctx context.Context, site string, payload []byte) error {
	_, err := b.SendNumbered(ctx, site, payload)
	return err
}

// SendNumbered is [Broker.Send], and returns the sequences of the message's parts.
func (b *Broker) SendNumbered(ctx context.Context, site string, payload []byte) ([]uint64, error) {
	if err := ingest.CheckSiteID(site); err != nil {
		return nil, err
	}
	return b.storeParts(ctx, &nats.Msg{Subject: b.names.public("counts", site), Data: payload})
}

// store publishes a message, and returns the sequence of its last part once all are stored.
func (b *Broker) store(ctx context.Context, msg *nats.Msg) (uint64, error) {
	sequences, err := b.storeParts(ctx, msg)
	if len(sequences) == 0 {
		return 0, err
	}
	return sequences[len(sequences)-1], nil
}

// storeParts publishes a message, in parts if it must, and returns their sequences once all are stored.
func (b *Broker) storeParts(ctx context.Context, msg *nats.Msg) (sequences []uint64, err error) {
	if !b.Connected() {
		return nil, b.explainSend(msg.Subject, nats.ErrConnectionReconnecting)
	}
	parts, err := b.split(msg)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, ackTimeout)
	defer cancel()
	for _, part := range parts {
		ack, err := b.js.PublishMsg(ctx, part)
		if err != nil {
			return nil, b.explainSend(msg.Subject, err)
		}
		sequences = append(sequences, ack.Sequence)
	}
	return sequences, nil
}
