package notify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/wait"
)

const (
	// pullTime bounds one wait for an alert, so that a lost queue is noticed.
	pullTime = 20 * time.Second
	// stopGrace is how long a post may go on once the worker is stopping. Cutting it
	// off at once would often repeat a notification that had just arrived.
	stopGrace = 2 * time.Second
)

// follow sends the receiver's alerts until ctx ends.
func (r *receiver) follow(ctx context.Context, stream jetstream.Stream) {
	for failures := uint64(0); ctx.Err() == nil; {
		err := r.sendNext(ctx, stream)
		if err == nil || ctx.Err() != nil {
			failures = 0
			continue
		}
		failures++
		r.log.Warn().Err(err).Msg("cannot read the alerts to send")
		wait.For(ctx, min(r.backoff(failures), pullTime))
	}
}

// sendNext waits a while for an alert, and deals with it.
func (r *receiver) sendNext(ctx context.Context, stream jetstream.Stream) error {
	pull, cancel := context.WithTimeout(ctx, pullTime)
	defer cancel()
	queue, err := openQueue(pull, stream, r.name, r.delays)
	if err != nil {
		return err
	}
	message, err := queue.Next(jetstream.FetchContext(pull))
	if errors.Is(err, nats.ErrTimeout) || errors.Is(err, context.DeadlineExceeded) {
		return nil
	}
	if err != nil {
		return err
	}
	meta, err := message.Metadata()
	if err != nil {
		return err
	}

	finish, cutOff := withGrace(ctx)
	defer cutOff()
	var delay time.Duration
	switch err = r.awaitRegions(ctx); {
	case err != nil:
	case r.Type == email:
		delay, err = r.mailFrom(ctx, stream, message, meta)
	default:
		delay = r.attempt(finish, message.Data(), meta)
	}
	if err != nil {
		return errors.Join(err, message.NakWithDelay(r.firstRetry))
	}
	if delay > 0 {
		return message.NakWithDelay(delay)
	}
	return r.confirm(finish, message)
}

// confirm records that an alert is done with. It asks again and again, since a
// cluster that is electing the queue's leader does not answer, and would have the
// alert posted once more.
func (r *receiver) confirm(ctx context.Context, message jetstream.Msg) error {
	ctx, cancel := context.WithTimeout(ctx, 2*r.request)
	defer cancel()
	for {
		try, release := context.WithTimeout(ctx, r.request/10)
		err := message.DoubleAck(try)
		release()
		if err == nil || !wait.For(ctx, r.request/100) {
			return err
		}
	}
}

// withGrace returns a context that ends only stopGrace after ctx does.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	finish, cutOff := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, cutOff) })
	return finish, func() {
		stop()
		cutOff()
	}
}

// read returns the alert in a message of the stream, and whether it is for this receiver.
func (r *receiver) read(data []byte, sequence uint64) (alert alerts.Alert, wanted bool) {
	if err := json.Unmarshal(data, &alert); err != nil || alert.Kind == "" {
		r.log.Error().Uint64("sequence", sequence).Msg("skipped a message that is not an alert")
		return alert, false
	}
	return alert, r.wants(alert)
}

// attempt posts one alert. It returns how long to wait before trying it again,
// or zero when the alert is done with.
func (r *receiver) attempt(ctx context.Context, data []byte, meta *jetstream.MsgMetadata) time.Duration {
	alert, wanted := r.read(data, meta.Sequence.Stream)
	if !wanted {
		return 0
	}
	// An alert's id comes again when a correction is undone, so it is not key enough.
	key := fmt.Sprintf("%s-%d-%d", r.network, meta.Timestamp.Unix(), meta.Sequence.Stream)
	failure := r.postAlert(ctx, alert, data, key)

	log := r.log.With().Str("site", alert.Site).Str("kind", alert.Kind).Str("state", alert.State).Logger()
	if failure == nil {
		r.sent.Inc()
		log.Debug().Msg("notified")
		return 0
	}
	if ctx.Err() != nil {
		return r.firstRetry
	}
	// However old, an alert gets one try, and a few more from a receiver that
	// is alive enough to name a time.
	tooOld := time.Since(meta.Timestamp) > r.retryFor() && (failure.retryAfter == 0 || meta.NumDelivered > 3)
	if failure.final || tooOld {
		r.refused.Inc()
		log.Error().Str("cause", failure.cause).Msg("gave up a notification")
		return 0
	}
	wait := r.backoff(meta.NumDelivered)
	if failure.retryAfter > 0 {
		// The server rounds the time down to a second when it stores it.
		wait = max(wait, failure.retryAfter+time.Second)
	}
	r.failed.Inc()
	log.Warn().Str("cause", failure.cause).Stringer("retry_in", wait.Round(time.Second)).Msg("a notification failed")
	return wait
}

// backoff returns the wait after the n-th failure in a row, with up to a
// quarter more at random so that queues do not retry in step.
func (d delays) backoff(n uint64) time.Duration {
	wait := min(d.firstRetry<<min(n-1, 20), d.lastRetry)
	return wait + rand.N(wait/4+1)
}
