package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/ingest"
)

// ErrNoForecast means that a site is unknown, retired or without a count.
var ErrNoForecast = errors.New("no forecast")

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
	if err := fence(); err != nil {
		return 0, err
	}
	ctx, cancel := context.WithTimeout(ctx, 3*requestTimeout)
	defer cancel()
	subject := s.names.inner(tokens...)
	ack, err := s.js.Publish(ctx, subject, payload, jetstream.WithExpectLastSequenceForSubject(seen, s.names.public(tokens...)))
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

// Published is what a worker knows of a site's last stored forecast. The zero
// value knows nothing.
type Published struct {
	known    bool
	sequence uint64
	hash     uint64
}

// Purged reports whether the forecast is no longer in a stream that begins at oldest.
func (p *Published) Purged(oldest Oldest) bool {
	return p.sequence != 0 && p.sequence < oldest.Forecast
}

var payloadSeed = maphash.MakeSeed()

// SetForecast makes payload the site's newest forecast unless it already is, and
// reports whether it published. A nil payload removes the site's forecasts, and so
// does one that cannot be sent, lest an outdated one pass for the newest.
func (s *Streams) SetForecast(ctx context.Context, site string, payload []byte, p *Published, fence Fence) (bool, error) {
	if !p.known {
		msg, err := last(ctx, s.forecasts, s.names.public("forecast", site))
		if err != nil {
			return false, err
		}
		if *p = (Published{known: true}); msg != nil {
			p.sequence, p.hash = msg.Sequence, maphash.Bytes(payloadSeed, msg.Data)
		}
	}
	if payload == nil {
		return false, s.removeForecasts(ctx, site, p, fence)
	}
	hash := maphash.Bytes(payloadSeed, payload)
	if p.sequence != 0 && hash == p.hash {
		return false, nil
	}
	sequence, err := s.publishAfter(ctx, []string{"forecast", site}, payload, p.sequence, fence)
	if errors.Is(err, ErrUnsendable) {
		return false, cmp.Or(s.removeForecasts(ctx, site, p, fence), err)
	}
	if !errors.Is(err, ErrConflict) && fence() != nil {
		_ = s.conn.Publish(s.names.inner("doubt", site), nil) // It fails only with the connection.
	}
	*p = Published{err == nil, sequence, hash}
	return err == nil, err
}

// FollowDoubts calls doubt, until ctx ends, with each site for which a worker may
// have published a forecast after it lost the site. Its condition would not have
// failed if the new owner had found nothing to publish, as when a correction was undone.
func (s *Streams) FollowDoubts(ctx context.Context, doubt func(site string)) error {
	sub, err := s.conn.Subscribe(s.names.inner("doubt", "*"), func(msg *nats.Msg) { doubt(lastToken(msg.Subject)) })
	return unsubscribeAfter(ctx, sub, err)
}

func (s *Streams) removeForecasts(ctx context.Context, site string, p *Published, fence Fence) error {
	if p.sequence == 0 {
		return nil
	}
	if err := fence(); err != nil {
		return err
	}
	subject, through := s.names.public("forecast", site), p.sequence
	*p = Published{}
	if err := s.forecasts.Purge(ctx, jetstream.WithPurgeSubject(subject), jetstream.WithPurgeSequence(through+1)); err != nil {
		return fmt.Errorf("remove the forecasts of %s: %w", site, err)
	}
	return s.conn.Publish(s.names.inner("gone", site), nil)
}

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
	msg, err := last(ctx, stream, b.names.public("forecast", site))
	if err != nil {
		return nil, err
	}
	if msg == nil {
		return nil, fmt.Errorf("%w for the site %q: it has no counts, or is retired", ErrNoForecast, site)
	}
	return msg.Data, nil
}
