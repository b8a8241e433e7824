// Package broker is forecastd's use of NATS: the streams, their subjects, the
// conditional publishing of results, and the leases that share out partitions.
package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// ErrUnsuitable is wrapped by errors that trying again would not cure.
var ErrUnsuitable = errors.New("cannot use this NATS")

func unsuitable(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnsuitable, fmt.Sprintf(format, args...))
}

const (
	// requestTimeout is short because a request sent during an election is
	// never answered, and trying again is the quickest way on.
	requestTimeout = 3 * time.Second
	ackTimeout     = 30 * time.Second
)

// Broker is one network on one connection. It is safe for concurrent use.
type Broker struct {
	conn *nats.Conn
	js   jetstream.JetStream
	// api starts the subjects of requests to JetStream.
	api   string
	names names
}

// New returns the broker of a network.
func New(conn *nats.Conn, network string) (*Broker, error) { return NewInDomain(conn, network, "") }

// NewInDomain returns the broker of a network whose streams are in a JetStream
// domain, as they are when it is reached through a leaf node. The domain may be empty.
func NewInDomain(conn *nats.Conn, network, domain string) (*Broker, error) {
	api := jetstream.DefaultAPIPrefix
	if domain != "" {
		api = "$JS." + domain + ".API."
	}
	js, err := jetstream.NewWithAPIPrefix(conn, api, jetstream.WithDefaultTimeout(requestTimeout), jetstream.WithPublishAsyncTimeout(ackTimeout))
	if err != nil {
		return nil, fmt.Errorf("use JetStream: %w", err)
	}
	return &Broker{conn: conn, js: js, api: api, names: names(network)}, nil
}

// Connected reports whether the server is in reach.
func (b *Broker) Connected() bool { return b.conn.IsConnected() }

// open returns one of the network's streams.
func (b *Broker) open(ctx context.Context, kind string) (jetstream.Stream, error) {
	stream, err := b.js.Stream(ctx, b.names.stream(kind))
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, b.errNoNetwork()
	}
	if isNoResponders(err) {
		return nil, ErrNoJetStream
	}
	if err != nil {
		return nil, fmt.Errorf("open stream %s: %w", b.names.stream(kind), cmp.Or(b.denied(b.api), err))
	}
	return stream, nil
}

func (b *Broker) errNoNetwork() error {
	return fmt.Errorf("this NATS has no streams for the network %q: start `forecastd run` on it first", b.names)
}

// lastMessage returns the newest message on a subject, or nil. The stream's leader
// answers, so the message is never stale.
func lastMessage(ctx context.Context, stream jetstream.Stream, subject string) (*jetstream.RawStreamMsg, error) {
	msg, err := stream.GetLastMsgForSubject(ctx, subject)
	if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, fmt.Errorf("read the last message on %s: %w", subject, err)
	}
	return msg, nil
}

// unsubscribeAfter takes the results of subscribing, and ends the subscription with ctx.
func unsubscribeAfter(ctx context.Context, sub *nats.Subscription, err error) error {
	if err != nil {
		return fmt.Errorf("subscribe: %w", err)
	}
	context.AfterFunc(ctx, func() { _ = sub.Unsubscribe() }) // It fails only on a closed connection.
	return nil
}
