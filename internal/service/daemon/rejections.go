package daemon

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/time/rate"

	"github.com/forecastd/forecastd/internal/service/broker"
)

// A flood of bad messages is counted, but published only at this rate.
const (
	rejectionBurst     = 10_000
	rejectionsASecond  = 1000
	rejectionsLogEvery = 10 * time.Second
)

// rejections publishes what was unusable, once, and within a cap.
type rejections struct {
	daemon      *Daemon
	sender      *broker.Sender
	allowed     *rate.Limiter
	log, logCap rate.Sometimes
}

func newRejections(d *Daemon) *rejections {
	return &rejections{
		daemon: d, sender: d.broker.NewSender(), allowed: rate.NewLimiter(rejectionsASecond, rejectionBurst),
		log: rate.Sometimes{First: 20, Interval: rejectionsLogEvery}, logCap: rate.Sometimes{Interval: rejectionsLogEvery},
	}
}

func (r *rejections) send(ctx context.Context, owned *partition, in *broker.Input) error {
	for number, unusable := range in.Unusable {
		place := broker.RejectionPlace{Stamp: in.Stamp, Number: number, Sequence: in.Sequence}
		if in.Sequence <= owned.end && !place.After(owned.lastRejection) {
			continue
		}
		if !r.allowed.Allow() {
			r.daemon.metrics.RejectionsDropped.Inc()
			r.logCap.Do(func() { r.daemon.Logger.Warn().Msg("a flood of unusable messages; not every rejection is published") })
			continue
		}
		if err := owned.fence(); errors.Is(err, broker.ErrNotOwner) {
			return nil
		} else if err != nil {
			return err
		}
		rejection := broker.Reject(in, unusable)
		if err := r.sender.Reject(ctx, in.Partition, place, rejection); err != nil {
			return err
		}
		r.daemon.metrics.RejectionsPublished.Inc()
		r.log.Do(func() {
			r.daemon.Logger.Warn().Str("subject", in.Subject).Uint64("sequence", in.Sequence).Str("reason", rejection.Reason).Msg("rejected")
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
