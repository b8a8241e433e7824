package daemon

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/online"
)

// quiet is how long a site's alerts wait for the rest of a load.
const quiet = time.Minute

// job brings one site's published results up to date. Jobs run side by side, so
// one writes only to itself and to its site's memo.
type job struct {
	*session
	memo *memo

	site *store.Site
	// closed is the site's state before its open period, once the job has folded.
	closed *folded
	steps  []ledger.Step
	saved  []savedState
	// again says that another worker got in the way, and the job must be repeated.
	again bool
}

type savedState struct {
	at   store.Checkpoint
	data []byte
}

func (j *job) run(ctx context.Context) (err error) {
	defer func() {
		// One site that the model cannot take must not stop all the others.
		if cause := recover(); cause != nil {
			j.closed, j.saved = nil, nil
			j.Logger.Error().Str("site", j.memo.id).Str("cause", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).
				Msg("no forecast: the model failed on this site; its counts are kept")
		}
	}()
	if err := j.db.View(j.load); err != nil {
		return err
	}
	state, err := j.fold()
	if err == nil {
		err = j.publish(ctx, state)
	}
	if j.again = errors.Is(err, broker.ErrConflict); j.again || errors.Is(err, broker.ErrNotOwner) {
		return nil
	}
	return err
}

// load finds the latest state from before the site's origin, and the steps after it.
func (j *job) load(tx *store.Tx) (err error) {
	if j.site, err = tx.Site(j.memo.id); err != nil {
		return err
	}
	if j.site == nil {
		return fmt.Errorf("%w: the site %q has gone missing", store.ErrDamaged, j.memo.id)
	}
	if !j.memo.checked {
		if err := tx.Check(j.site); err != nil {
			return err
		}
	}
	var checkpoints []store.Checkpoint
	if j.site.Model == j.maker {
		checkpoints = j.site.Checkpoints
	}
	for {
		if j.closed == nil {
			if j.closed, err = j.restore(tx, checkpoints); err != nil {
				return err
			}
		}
		history := ledger.History{Tally: j.closed.tally, Periods: j.closed.at.Periods}
		if err := tx.EachPeriod(j.site, j.closed.at, func(p *ledger.Period) { history.Add(j.rules, p) }); err != nil {
			return err
		}
		if j.steps = history.Steps(); len(j.steps) > 0 || j.closed.at == store.Start {
			return nil
		}
		// The counts after that state were withdrawn, so the origin lies within it.
		through := j.closed.at.Through
		checkpoints = slices.DeleteFunc(slices.Clone(checkpoints), func(at store.Checkpoint) bool { return at.Through >= through })
		j.closed = nil
	}
}

// restore returns the state at the last of some checkpoints, or a new site's.
func (j *job) restore(tx *store.Tx, checkpoints []store.Checkpoint) (*folded, error) {
	if len(checkpoints) == 0 {
		return &folded{at: store.Start, site: j.model.NewSite(j.site.ID)}, nil
	}
	at := checkpoints[len(checkpoints)-1]
	data, err := tx.State(j.site, at)
	if err != nil {
		return nil, err
	}
	return decodeFolded(j.model, j.site.ID, at, data)
}

// fold closes every step but the last, and returns the state with that one
// applied to a copy. A retired site's state is that of a site with no counts.
func (j *job) fold() (*online.Site, error) {
	if len(j.steps) == 0 {
		return j.closed.site, nil
	}
	open := j.steps[len(j.steps)-1]
	if j.site.Retired(j.rules.Calendar, open.Period) {
		return j.model.NewSite(j.site.ID), nil
	}
	for _, step := range j.steps[:len(j.steps)-1] {
		at := store.Checkpoint{Through: step.Period, Periods: step.Periods}
		due := at.Periods/stride > j.closed.at.Periods/stride
		j.closed.site.Observe(step.Observation)
		j.closed.at, j.closed.tally = at, step.Tally
		if due && worthKeeping(at, open.Periods) {
			data, err := j.closed.encode()
			if err != nil {
				return nil, fmt.Errorf("encode the state of %q: %w", j.site.ID, err)
			}
			j.saved = append(j.saved, savedState{at, data})
		}
	}
	state := j.closed.site.Clone()
	state.Observe(open.Observation)
	return state, nil
}

func (j *job) publish(ctx context.Context, state *online.Site) error {
	var payload []byte
	if forecast := state.Forecast(j.site.Name); forecast != nil {
		payload = forecast.AppendJSON(make([]byte, 0, usualBytes))
	}
	sent, err := j.streams.SetForecast(ctx, j.site.ID, payload, &j.memo.published, j.memo.partition.fence)
	if err := j.excuse(err, "no forecast"); err != nil {
		return err
	}
	if sent {
		j.metrics.ForecastsPublished.Inc()
	}
	if sent && j.memo.changed != 0 {
		j.metrics.Latency.Observe(max(0, time.Since(time.Unix(0, j.memo.changed)).Seconds()))
	}
	return j.publishAlerts(ctx, state)
}

func (j *job) publishAlerts(ctx context.Context, state *online.Site) error {
	now, heard := j.Now(), time.Unix(0, j.site.Heard)
	if release := time.Unix(0, j.site.Stamp).Add(quiet); j.site.More && now.Before(release) {
		j.memo.review = release.Unix() + 1
		return nil
	}
	j.memo.review = 0
	if review := state.NextReview(now, heard); !review.IsZero() {
		j.memo.review = max(review.Unix(), now.Unix()+1)
	}
	sent, err := j.board.Reconcile(ctx, j.site.ID, func(firing []alerts.Alert) []alerts.Alert {
		return state.Changes(firing, now, heard)
	}, j.memo.partition.fence)
	for _, alert := range sent {
		j.metrics.AlertsPublished.WithLabelValues(alert.Kind, alert.State).Inc()
		j.Logger.Info().Str("site", alert.Site).Str("kind", alert.Kind).Str("state", alert.State).Str("summary", alert.Summary).Msg("alert")
	}
	return j.excuse(err, "no alert")
}

// excuse logs an error that is this site's alone, and returns any other.
func (j *job) excuse(err error, effect string) error {
	if !errors.Is(err, broker.ErrUnsendable) {
		return err
	}
	j.Logger.Error().Str("site", j.site.ID).Err(err).Msg(effect)
	return nil
}

// save writes the job's checkpoints, and thins the older ones.
func (j *job) save(tx *store.Tx) error {
	stale, periods := j.site.Model != j.maker, j.steps[len(j.steps)-1].Periods
	err := tx.DropStates(j.site, func(at store.Checkpoint) bool {
		return stale || at.Through >= j.saved[0].at.Through || !worthKeeping(at, periods)
	})
	if err != nil {
		return err
	}
	j.site.Model = j.maker
	for _, state := range j.saved {
		if err := tx.PutState(j.site, state.at, state.data); err != nil {
			return err
		}
	}
	return tx.PutSite(j.site)
}
