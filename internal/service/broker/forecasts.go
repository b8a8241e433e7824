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
		msg, err := lastMessage(ctx, s.byKind[forecastsStream], s.names.public("forecast", site))
		if err != nil {
			return false, err
		}
		*p = Published{known: true}
		if msg != nil {
			p.sequence = msg.Sequence
			p.hash = maphash.Bytes(payloadSeed, msg.Data)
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
	// The site may have changed hands meanwhile: see FollowDoubts.
	if !errors.Is(err, ErrConflict) && fence() != nil {
		_ = s.conn.Publish(s.names.inner("doubt", site), nil) // It fails only with the connection.
	}
	*p = Published{known: err == nil, sequence: sequence, hash: hash}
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
	if err := s.byKind[forecastsStream].Purge(ctx, jetstream.WithPurgeSubject(subject), jetstream.WithPurgeSequence(through+1)); err != nil {
		return fmt.Errorf("remove the forecasts of %s: %w", site, err)
	}
	return s.conn.Publish(s.names.inner("gone", site), nil)
}
