package daemon

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/metrics"
)

// A flood of bad messages is counted, but published only at this rate.
const (
	rejectionBurst     = 10_000
	rejectionsASecond  = 1000
	rejectionsLogEvery = 10 * time.Second
)

// rejections publishes what was unusable, once, and within a cap.
type rejections struct {
	sender                 *broker.Sender
	metrics                *metrics.Metrics
	log                    zerolog.Logger
	allowed                *rate.Limiter
	logRejection, logFlood rate.Sometimes
}

func newRejections(sender *broker.Sender, m *metrics.Metrics, log zerolog.Logger) *rejections {
	return &rejections{
		sender:       sender,
		metrics:      m,
		log:          log,
		allowed:      rate.NewLimiter(rejectionsASecond, rejectionBurst),
		logRejection: rate.Sometimes{First: 20, Interval: rejectionsLogEvery},
		logFlood:     rate.Sometimes{Interval: rejectionsLogEvery},
	}
}

func (r *rejections) send(ctx context.Context, owned *partition, in *broker.Input) error {
	for number, unusable := range in.Unusable {
		place := broker.RejectionPlace{Stamp: in.Stamp, Number: number, Sequence: in.Sequence}
		if in.Sequence <= owned.end && !place.After(owned.lastRejection) {
			continue // It was published before this term.
		}
		if !r.allowed.Allow() {
			r.metrics.RejectionsDropped.Inc()
			r.logFlood.Do(func() { r.log.Warn().Msg("a flood of unusable messages; not every rejection is published") })
			continue
		}
		err := owned.fence()
		if errors.Is(err, broker.ErrNotOwner) {
			return nil // The new owner publishes the rest.
		}
		if err != nil {
			return err
		}
		rejection := broker.Reject(in, unusable)
		if err := r.sender.Reject(ctx, in.Partition, place, rejection); err != nil {
			return err
		}
		r.metrics.RejectionsPublished.Inc()
		r.logRejection.Do(func() {
			r.log.Warn().Str("subject", in.Subject).Uint64("sequence", in.Sequence).Str("reason", rejection.Reason).Msg("rejected")
		})
	}
	return nil
}

// wait returns once the rejections sent are stored. One sent during an election
// is never answered, and the counts behind it wait too, so it gives up early.
func (r *rejections) wait(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 9*time.Second)
	defer cancel()
	if err := r.sender.Wait(ctx); err != nil {
		return fmt.Errorf("publish rejections: %w", err)
	}
	return nil
}
