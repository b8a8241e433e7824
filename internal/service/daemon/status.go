package daemon

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/forecastd/forecastd/internal/base/kinds"
	"github.com/forecastd/forecastd/internal/network/problems"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// Ready returns why the worker cannot serve, or nil.
func (d *Daemon) Ready() error {
	if !d.link.conn.IsConnected() {
		return errAway
	}
	if waiting := d.progress.state.Load().waiting; waiting != "" {
		return errors.New(waiting)
	}
	return d.link.condition.Load().Full
}

func (d *Daemon) status() broker.Status {
	now := d.progress.state.Load()
	status := broker.Status{
		Worker:      d.dir.worker,
		Host:        d.dir.host,
		Version:     d.opts.Version,
		Started:     d.started.UTC().Truncate(time.Second),
		Ready:       true,
		WrittenBack: d.link.writtenBack.Load(),
		Step:        d.opts.Config.Step.String(),
		Timezone:    d.opts.Config.Timezone,
		Leads:       d.opts.Config.Leads,
		LinkBase:    cmp.Or(d.chosenLinkBase(), d.reachedAt(d.listener)),
		Partitions:  now.partitions,
		Sites:       now.sites,
		Sequence:    now.sequence,
		Facts:       now.facts,
		Backlog:     now.backlog,
		Stale:       now.stale,
		Firing:      map[string]int{},
	}
	if err := d.Ready(); err != nil {
		status.Ready = false
		status.Waiting = err.Error()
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
	d.metrics.Network.WithLabelValues(d.opts.Config.Network).Set(1)
	ready := 0.0
	if status.Ready {
		ready = 1
	}
	d.metrics.Ready.Set(ready)
	for _, kind := range kinds.All() {
		d.metrics.AlertsFiring.WithLabelValues(kind).Set(float64(status.Firing[kind]))
	}
	listed := d.problems.Latest()
	for _, kind := range problems.Kinds {
		d.metrics.Problems.WithLabelValues(kind).Set(float64(listed.ByKind[kind]))
	}
	d.metrics.Handler().ServeHTTP(w, r)
}
