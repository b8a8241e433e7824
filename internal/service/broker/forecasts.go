package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Published is what a worker knows of a site's last stored forecast or outlook. The
// zero value knows nothing.
type Published struct {
	known    bool
	sequence uint64
	hash     uint64
}

// Purged reports whether the message is no longer in a stream that begins at oldest.
func (p *Published) Purged(oldest uint64) bool { return p.sequence != 0 && p.sequence < oldest }

// siteResult is a kind of message of which a site's newest replaces the rest.
type siteResult struct{ stream, topic string }

var forecasts = siteResult{stream: forecastsStream, topic: "forecast"}

var payloadSeed = maphash.MakeSeed()

// SetForecast makes payload the site's newest forecast unless it already is, and
// reports whether it published. A nil payload removes the site's forecasts, and so
// does one that cannot be sent, lest an outdated one pass for the newest.
func (s *Streams) SetForecast(ctx context.Context, site string, payload []byte, p *Published, fence Fence) (bool, error) {
	return s.set(ctx, forecasts, site, payload, p, fence)
}

func (s *Streams) set(ctx context.Context, kind siteResult, site string, payload []byte, p *Published, fence Fence) (bool, error) {
	if !p.known {
		msg, err := lastMessage(ctx, s.byKind[kind.stream], s.names.public(kind.topic, site))
		if err != nil {
			return false, err
		}
		*p = Published{known: true}
		if msg != nil {
			s.places[kind].note(site, msg.Sequence)
			p.sequence = msg.Sequence
			p.hash = maphash.Bytes(payloadSeed, msg.Data)
		}
	}
	if payload == nil {
		return false, s.remove(ctx, kind, site, p, fence)
	}
	hash := maphash.Bytes(payloadSeed, payload)
	if p.sequence != 0 && hash == p.hash {
		return false, nil
	}
	sequence, err := s.publishAfter(ctx, []string{kind.topic, site}, payload, p.sequence, fence)
	if errors.Is(err, ErrUnsendable) {
		return false, cmp.Or(s.remove(ctx, kind, site, p, fence), err)
	}
	// The site may have changed hands meanwhile: see FollowDoubts.
	if !errors.Is(err, ErrConflict) && fence() != nil {
		_ = s.conn.Publish(s.names.inner("doubt", site), nil) // It fails only with the connection.
	}
	s.places[kind].note(site, sequence)
	*p = Published{known: err == nil, sequence: sequence, hash: hash}
	return err == nil, err
}

// FollowDoubts calls doubt, until ctx ends, with each site for which a worker may
// have published a result after it lost the site. Its condition would not have
// failed if the new owner had found nothing to publish, as when a correction was undone.
func (s *Streams) FollowDoubts(ctx context.Context, doubt func(site string)) error {
	sub, err := s.conn.Subscribe(s.names.inner("doubt", "*"), func(msg *nats.Msg) { doubt(lastToken(msg.Subject)) })
	return unsubscribeAfter(ctx, sub, err)
}

func (s *Streams) remove(ctx context.Context, kind siteResult, site string, p *Published, fence Fence) error {
	if p.sequence == 0 {
		return nil
	}
	if err := fence(); err != nil {
		return err
	}
	subject, through := s.names.public(kind.topic, site), p.sequence
	*p = Published{}
	if err := s.byKind[kind.stream].Purge(ctx, jetstream.WithPurgeSubject(subject), jetstream.WithPurgeSequence(through+1)); err != nil {
		return fmt.Errorf("remove the %s of %s: %w", kind.topic, site, err)
	}
	if kind != forecasts {
		return nil
	}
	return s.conn.Publish(s.names.inner("gone", site), nil)
}
