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

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/model/distribution"
	"github.com/forecastd/forecastd/internal/network/replay"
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

// run is what the replays of all sites share.
type run struct {
	Options
	network *replay.Network
	// levels are those of the intervals, and perYear is the periods in a year.
	levels  []float64
	perYear float64
	// probabilities are those of the median and the intervals' bounds, ascending.
	probabilities []float64
	// bounds reads those from a forecast.
	bounds *distribution.Levels
}

func newRun(network *replay.Network, opt Options) *run {
	return &run{
		Options:       opt,
		network:       network,
		levels:        network.Config.Levels,
		perYear:       network.Calendar.PerYear(),
		bounds:        distribution.NewLevels(network.Config.Levels),
		probabilities: probabilities(network.Config.Levels),
	}
}

// Run replays the sites in parallel. Its report and output do not depend on the
// number of processors.
func Run(ctx context.Context, network *replay.Network, sites []sheet.Site, opt Options) (*Report, error) {
	r := newRun(network, opt)
	if opt.Quantiles != nil {
		if _, err := io.WriteString(opt.Quantiles, quantileHeader); err != nil {
			return nil, err
		}
	}

	// This is not replay.Each, which holds a site's result until it is whole: one
	// long site's quantiles can be gigabytes, so they are written as they come.
	group, ctx := errgroup.WithContext(ctx)
	started := make(chan *siteRun, runtime.GOMAXPROCS(0))
	group.Go(func() error {
		defer close(started)
		for _, site := range sites {
			s := newSiteRun(r, site)
			select {
			case started <- s:
			case <-ctx.Done():
				return ctx.Err()
			}
			group.Go(func() error {
				defer close(s.chunks)
				s.err = s.play(ctx)
				return nil // collect reports errors, in the order of the sites.
			})
		}
		return nil
	})
	total := newTotals()
	group.Go(func() error { return collect(started, total) })
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return total.report(r), nil
}

// collect writes each site's output and adds up its scores, in order.
func collect(started <-chan *siteRun, total *totals) error {
	for s := range started {
		for c := range s.chunks {
			if _, err := c.to.Write(c.text); err != nil {
				return err
			}
		}
		if s.err != nil {
			return fmt.Errorf("site %s: %w", cmp.Or(s.site.Name, s.site.ID), s.err)
		}
		total.add(s)
	}
	return nil
}
