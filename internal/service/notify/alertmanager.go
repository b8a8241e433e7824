package notify

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/wait"
)

const (
	alertmanagerPath = "/api/v2/alerts"
	// lapseRefreshes is how many refreshes a firing alert stays good for: enough
	// for a restart or a change of leader.
	lapseRefreshes = 10
	refreshBatch   = 500
)

// A postable is an alert in Alertmanager's v2 API, where the labels identify it.
type postable struct {
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt"`
}

// postToAlertmanager posts alerts, and does so again if the answer shows that
// they were dated by a wrong idea of Alertmanager's clock.
func (r *receiver) postToAlertmanager(ctx context.Context, list []alerts.Alert, key string) *failure {
	assumed := r.clock.offset.Load()
	failure := r.postJSON(ctx, r.forAlertmanager(list), key)
	if failure == nil && r.clock.offset.Load() != assumed {
		return r.postJSON(ctx, r.forAlertmanager(list), key)
	}
	return failure
}

// forAlertmanager converts alerts, and dates them by Alertmanager's own clock. An
// end that lies in its future resolves nothing, and nor does one before the alert's
// start. It keeps the earliest start of an alert that it already has.
func (r *receiver) forAlertmanager(list []alerts.Alert) []postable {
	now := r.clock.past()
	converted := make([]postable, len(list))
	for i, a := range list {
		p := postable{
			Labels: map[string]string{"alertname": "forecastd_" + a.Kind, "network": r.network, "site": a.Site, "kind": a.Kind},
			Annotations: map[string]string{
				"summary": a.Summary,
				"period":  a.Period,
				"value":   strconv.FormatFloat(a.Value, 'g', -1, 64),
				"limit":   strconv.FormatFloat(a.Limit, 'g', -1, 64),
			},
			StartsAt: now,
			EndsAt:   now,
		}
		addUnlessEmpty(p.Labels, map[string]string{"species": a.Species, "event": a.Event, "tier": a.Tier})
		addUnlessEmpty(p.Annotations, map[string]string{"unit": a.Unit, "advice": a.Advice})
		if a.State == alerts.Firing {
			p.StartsAt = now.Add(-2 * clockTolerance)
			p.EndsAt = now.Add(clockTolerance + lapseRefreshes*r.refresh)
		}
		converted[i] = p
	}
	return converted
}

func addUnlessEmpty(to, entries map[string]string) {
	for name, value := range entries {
		if value != "" {
			to[name] = value
		}
	}
}

// withEndedTier returns an alert, after the resolution of any tier that it has
// left. A tier is a label, so that Alertmanager tells people of a new one.
func withEndedTier(a alerts.Alert) []alerts.Alert {
	if a.PreviousTier == "" {
		return []alerts.Alert{a}
	}
	ended := a
	ended.State, ended.Tier, ended.Advice = alerts.Resolved, a.PreviousTier, ""
	return []alerts.Alert{ended, a}
}

// keepFiring sends the firing alerts again and again while this worker leads,
// because Alertmanager forgets them when they lapse or it restarts. In between,
// it sends those whose figures have moved.
func (r *receiver) keepFiring(ctx context.Context, leader func() bool, firing func() []alerts.Alert) {
	// Short waits let a new leader, or one that has only now read the alerts, start promptly.
	soon := r.refresh / 12
	// sent holds the id of each alert that was sent since the time refreshed.
	sent := map[alerts.Identity]string{}
	var refreshed time.Time
	for delay := soon; wait.For(ctx, delay); {
		delay = soon
		if !leader() {
			continue
		}
		if len(sent) == 0 || time.Since(refreshed) >= r.refresh {
			clear(sent)
			refreshed = time.Now()
		}
		list := slices.DeleteFunc(slices.Clone(firing()), func(a alerts.Alert) bool {
			id, known := sent[a.Identity()]
			return known && id == a.ID || !r.wants(a)
		})
		if len(list) == 0 {
			continue
		}
		for _, a := range list {
			sent[a.Identity()] = a.ID
		}
		failure := r.postAll(ctx, list)
		if failure == nil {
			// An alert that was resolved meanwhile may just have been raised again.
			failure = r.postAll(ctx, resolvedSince(list, firing()))
		}
		if failure != nil && ctx.Err() == nil {
			delay = max(r.refresh, failure.retryAfter)
			r.failed.Inc()
			r.log.Warn().Str("cause", failure.cause).Msg("cannot refresh the firing alerts")
		}
	}
}

// postAll goes on past a batch that is refused, and returns the last failure.
func (r *receiver) postAll(ctx context.Context, list []alerts.Alert) (last *failure) {
	for batch := range slices.Chunk(list, refreshBatch) {
		failure := r.postToAlertmanager(ctx, batch, "")
		if failure == nil {
			continue
		}
		last = failure
		if !failure.final {
			break
		}
	}
	return last
}

// resolvedSince returns, as resolved, the alerts that fired before and do not now,
// or not in the same tier.
func resolvedSince(before, now []alerts.Alert) []alerts.Alert {
	tiers := make(map[alerts.Identity]string, len(now))
	for _, a := range now {
		tiers[a.Identity()] = a.Tier
	}
	var resolved []alerts.Alert
	for _, a := range before {
		if tier, still := tiers[a.Identity()]; !still || tier != a.Tier {
			a.State = alerts.Resolved
			resolved = append(resolved, a)
		}
	}
	return resolved
}
