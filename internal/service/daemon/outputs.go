package daemon

import (
	"context"
	"errors"
	"time"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/metrics"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/online"
)

// A result is a site, folded up to its newest count.
type result struct {
	owned  *ownedSite
	stored *store.Site
	state  *online.Site
	// name is the display name, or empty.
	name string
	// origin is the first day of the latest period with a count.
	origin time.Time
	// withOutlook says that the outlook is to be brought up to date too. outlook is
	// then what it is made from, or nil for a site that has none.
	withOutlook bool
	outlook     *outlook.Site
}

// outputs publishes what follows from a site's state. All jobs share it.
type outputs struct {
	streams *broker.Streams
	board   *broker.AlertBoard
	now     func() time.Time
	metrics *metrics.Metrics
	log     zerolog.Logger
}

// publish brings each of a site's messages up to date. An output is asked after
// every start and every change, so it must publish only what differs from the
// last message in its stream.
func (o *outputs) publish(ctx context.Context, r result) error {
	if err := o.publishForecast(ctx, r); err != nil {
		return err
	}
	now := o.now()
	today := weather.DateOf(outlook.Today(*(*model.Site)(r.state).Model().Calendar(), now))
	if err := o.publishAlerts(ctx, r, now, today); err != nil || !r.withOutlook {
		return err
	}
	return o.publishOutlook(ctx, r, today)
}

func (o *outputs) publishForecast(ctx context.Context, r result) error {
	var payload []byte
	if forecast := r.state.Forecast(r.name); forecast != nil {
		encode := func() []byte { return forecast.AppendJSON(make([]byte, 0, usualBytes)) }
		var cut bool
		if payload, cut = encodeWithin(o.streams.MaxPayload(), &forecast.Forecasts, encode); cut {
			o.log.Warn().Str("site", r.stored.ID).Msg("the forecast's furthest leads are left out; raise the server's max_payload")
		}
	}
	sent, err := o.streams.SetForecast(ctx, r.stored.ID, payload, &r.owned.published, r.owned.partition.fence)
	if !sent {
		return o.skipUnsendable(err, r, "no forecast")
	}
	o.metrics.ForecastsPublished.Inc()
	if r.owned.changedAt != 0 {
		latency := time.Since(time.Unix(0, r.owned.changedAt))
		o.metrics.Latency.Observe(max(0, latency.Seconds()))
	}
	return nil
}

// restOfLoadWait is how long a site's alerts wait for messages that its last one announced.
const restOfLoadWait = time.Minute

// publishAlerts also sets the time at which the clock alone may next change them.
func (o *outputs) publishAlerts(ctx context.Context, r result, now time.Time, today weather.Date) error {
	heldUntil := time.Unix(0, r.stored.Stamp).Add(restOfLoadWait)
	if r.stored.More && now.Before(heldUntil) {
		r.owned.reviewAt = heldUntil.Unix() + 1
		return nil
	}
	heard := time.Unix(0, r.stored.Heard)
	if heard.After(now.AddDate(0, 0, 1)) {
		// The server's clock is not this one, as in the demo. The count is taken to have come on time.
		heard = r.origin
	}
	r.owned.reviewAt = 0
	if review := r.state.NextReview(now, heard); !review.IsZero() {
		r.owned.reviewAt = max(review.Unix(), now.Unix()+1)
	}
	review := func(firing []alerts.Alert) (changes, present []alerts.Alert) {
		return (*model.Site)(r.state).Review(firing, now, heard, r.judged(today, firing))
	}
	sent, err := o.board.Reconcile(ctx, r.stored.ID, review, r.owned.partition.fence)
	for _, alert := range sent {
		o.metrics.AlertsPublished.WithLabelValues(alert.Kind, alert.State).Inc()
		o.log.Info().Bool("stale", alert.Stale).
			Str("site", alert.Site).Str("kind", alert.Kind).Str("state", alert.State).Str("summary", alert.Summary).Msg("alert")
	}
	return o.skipUnsendable(err, r, "no alert")
}

// skipUnsendable logs an error that is one site's alone, and returns any other.
func (o *outputs) skipUnsendable(err error, r result, effect string) error {
	if !errors.Is(err, broker.ErrUnsendable) {
		return err
	}
	o.log.Error().Str("site", r.stored.ID).Err(err).Msg(effect)
	return nil
}
