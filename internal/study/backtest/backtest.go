// Package backtest replays a network's history through the daemon's fold, and
// scores each forecast and alert against what was counted afterwards.
package backtest

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/online"
)

// Options says what a run scores and writes.
type Options struct {
	// WarmUp is how many counted periods a species needs at a site, the origin
	// included, before its forecasts are scored. Earlier ones are still written.
	WarmUp int
	// Quantiles and Alerts, unless nil, receive the hubverse CSV and the alert
	// messages, site by site and oldest first.
	Quantiles, Alerts io.Writer
	// Progress, unless nil, is told of each further number of records replayed.
	// It is called from several goroutines.
	Progress func(records int)
}

// A site's output passes to the writers in chunks. A site that runs ahead of the
// one being written waits once it holds maxChunks, which bounds the memory.
const (
	chunkBytes = 128 << 10
	maxChunks  = 128
)

type chunk struct {
	to   io.Writer
	text []byte
}

// run is what the replays of all sites share.
type run struct {
	Options
	cfg      config.Config
	model    *online.Model
	calendar ingest.Calendar
	// probabilities are those of the median and the intervals' bounds, ascending.
	probabilities []float64
}

// Run replays the sites in parallel. Its report and output do not depend on the
// number of processors.
func Run(ctx context.Context, cfg config.Config, sites []sheet.Site, opt Options) (*Report, error) {
	model, err := online.NewModel(cfg)
	if err != nil {
		return nil, err
	}
	calendar, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	r := &run{opt, cfg, model, calendar, probabilities(cfg.Levels)}
	if opt.Quantiles != nil {
		if _, err := io.WriteString(opt.Quantiles, quantileHeader); err != nil {
			return nil, err
		}
	}

	group, ctx := errgroup.WithContext(ctx)
	started := make(chan *replay, runtime.GOMAXPROCS(0))
	group.Go(func() error {
		defer close(started)
		for i := range sites {
			p := &replay{run: r, site: &sites[i], out: make(chan chunk, maxChunks)}
			select {
			case started <- p:
			case <-ctx.Done():
				return ctx.Err()
			}
			group.Go(func() error {
				defer close(p.out)
				p.err = p.play(ctx)
				return nil // collect reports errors, in the order of the sites.
			})
		}
		return nil
	})
	var total totals
	group.Go(func() error { return collect(started, &total) })
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return total.report(r), nil
}

// collect writes each site's output and adds up its scores, in order.
func collect(started <-chan *replay, total *totals) error {
	for p := range started {
		for c := range p.out {
			if _, err := c.to.Write(c.text); err != nil {
				return err
			}
		}
		if p.err != nil {
			return fmt.Errorf("site %s: %w", cmp.Or(p.site.Name, p.site.ID), p.err)
		}
		total.add(p)
	}
	return nil
}
