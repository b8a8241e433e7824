package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/ingest"
)

// ServeLatest answers requests for sites' newest forecasts until ctx ends. Each
// request goes to one worker, which calls prepare before it looks. presentID
// returns the id that a site has after any renames.
func (s *Streams) ServeLatest(ctx context.Context, prepare func(context.Context), presentID func(site string) string) error {
	var answering errgroup.Group
	answering.SetLimit(64)
	prefix := s.names.public("latest", "")
	sub, err := s.conn.QueueSubscribe(prefix+">", "forecastd", func(msg *nats.Msg) {
		answering.Go(func() error {
			prepare(ctx)
			site := strings.TrimPrefix(msg.Subject, prefix)
			payload, err := s.latest(ctx, s.byKind[forecastsStream], site)
			if present := presentID(site); errors.Is(err, ErrNoForecast) && present != site {
				err = fmt.Errorf("%w for the site %q: it was renamed to %q", ErrNoForecast, site, present)
			}
			if err != nil {
				payload, _ = json.Marshal(map[string]string{"error": err.Error()}) // Strings always encode.
			}
			return msg.Respond(payload)
		})
	})
	return unsubscribeAfter(ctx, sub, err)
}

// ErrNoForecast means that a site is unknown, retired or without a count.
var ErrNoForecast = errors.New("no forecast")

// Latest returns a site's newest forecast, or [ErrNoForecast].
func (b *Broker) Latest(ctx context.Context, site string) ([]byte, error) {
	stream, err := b.open(ctx, forecastsStream)
	if err != nil {
		return nil, err
	}
	return b.latest(ctx, stream, site)
}

func (b *Broker) latest(ctx context.Context, stream jetstream.Stream, site string) ([]byte, error) {
	if err := ingest.CheckSiteID(site); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoForecast, err)
	}
	msg, err := lastMessage(ctx, stream, b.names.public("forecast", site))
	if err != nil {
		return nil, err
	}
	if msg == nil {
		return nil, fmt.Errorf("%w for the site %q: it has no counts, or is retired", ErrNoForecast, site)
	}
	return msg.Data, nil
}
