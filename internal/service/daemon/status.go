package daemon

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// state is what the loop shows to other goroutines. It is replaced, never changed.
type state struct {
	// waiting says why the worker is not ready, or is empty.
	waiting string
	// current marks the partitions that are owned and have caught up.
	current           [broker.Partitions]bool
	partitions, sites int
	sequence, backlog uint64
	// published is the sequence up to which every message has had its results published.
	published uint64
	stale     int
	board     *broker.AlertBoard
}

// checkedBeforeReady is the size of network up to which being ready also means
// that every site's published results have been checked. A larger one serves
// while it checks.
const checkedBeforeReady = 1000

// report publishes the session's state.
func (s *session) report() {
	now := state{backlog: s.backlog(), stale: s.agenda.size(), board: s.board}
	for p, owned := range s.partitions {
		if owned == nil {
			continue
		}
		now.partitions++
		now.sequence = max(now.sequence, s.meta.Marks[p].Sequence)
		now.sites += len(owned.sites)
		if now.current[p] = owned.current; !owned.current {
			now.waiting = "catching up with the counts stream"
		}
	}
	before := s.state.Load()
	if now.published = before.published; now.waiting == "" && now.backlog == 0 && len(s.agenda.changed) == 0 {
		now.published = now.sequence
		s.settled = s.settled || now.stale == 0
	}
	if now.waiting == "" && before.waiting != "" && now.stale > 0 && now.sites <= checkedBeforeReady && time.Since(s.began) < time.Minute {
		now.waiting = "checking the published forecasts"
	}
	if now == *before {
		return
	}
	if now.waiting == "" && before.waiting != "" {
		s.Logger.Info().Int("sites", now.sites).Msg("ready")
	}
	s.state.Store(&now)
}

// resultsWait is well within the time that clients allow for an answer.
const resultsWait = 500 * time.Millisecond

// awaitResults gives the counts acknowledged so far a moment to reach their
// forecasts, so that a client which sends one and then asks sees its effect. A
// worker among others cannot tell how far they are.
func (d *Daemon) awaitResults(ctx context.Context) {
	if d.state.Load().partitions < broker.Partitions {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, resultsWait)
	defer cancel()
	end, err := d.broker.LastSequence(ctx)
	for wait := 200 * time.Microsecond; err == nil && d.state.Load().published < end; err = ctx.Err() {
		time.Sleep(wait)
		wait = min(2*wait, 10*time.Millisecond)
	}
}

// Ready returns why the worker cannot serve, or nil.
func (d *Daemon) Ready() error {
	if !d.conn.IsConnected() {
		return errAway
	}
	if waiting := d.state.Load().waiting; waiting != "" {
		return errors.New(waiting)
	}
	return nil
}

func (d *Daemon) status() broker.Status {
	now := d.state.Load()
	status := broker.Status{
		Worker: d.dir.worker, Host: d.dir.host, Version: d.Version, Started: d.started.UTC().Truncate(time.Second),
		Ready: now.waiting == "", Waiting: now.waiting,
		Step: d.Config.Step.String(), Timezone: d.Config.Timezone, Leads: d.Config.Leads,
		Partitions: now.partitions, Sites: now.sites, Sequence: now.sequence, Backlog: now.backlog, Stale: now.stale, Firing: map[string]int{},
	}
	if now.board != nil {
		status.Firing = now.board.FiringByKind()
	}
	return status
}

// serveMetrics sets the gauges at each scrape, so that they cost nothing in between.
func (d *Daemon) serveMetrics(w http.ResponseWriter, r *http.Request) {
	status := d.status()
	d.metrics.Backlog.Set(float64(status.Backlog))
	d.metrics.Sites.Set(float64(status.Sites))
	d.metrics.PartitionsOwned.Set(float64(status.Partitions))
	for _, kind := range []string{alerts.Stability, alerts.Coherence, alerts.Threshold, alerts.Outbreak, alerts.Silent} {
		d.metrics.AlertsFiring.WithLabelValues(kind).Set(float64(status.Firing[kind]))
	}
	d.metrics.Handler().ServeHTTP(w, r)
}
