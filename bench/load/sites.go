package main

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/models/sim"
)

// site makes one trap's weekly counts of three species.
type site struct {
	id      string
	orchard *sim.OrchardSite
}

// newSite returns a site whose weeks run out a year ago, so that none is rejected as future.
func newSite(index, weeks int) site {
	orchard := sim.Orchard{Seed: 1, Periods: weeks, End: time.Now().AddDate(-1, 0, 0)}
	return site{fmt.Sprint("site-", index), orchard.Site(index)}
}

func (b *bench) newSites(weeks int) []site {
	sites := make([]site, b.sites)
	for i := range sites {
		sites[i] = newSite(i, weeks)
	}
	return sites
}

func (s site) next() ingest.Record {
	record := s.orchard.Next()[0]
	record.Site, record.Covariates = "", nil
	return record
}

func (s site) subject() string { return "traps.counts." + s.id }

// load sends each site some weeks of history, and waits for all their forecasts.
func (w *worker) load(ctx context.Context, sites []site, weeks func(i int) int) error {
	sender := w.NewSender()
	for i, s := range sites {
		records := make([]ingest.Record, weeks(i))
		for week := range records {
			records[week] = s.next()
		}
		if err := sender.Records(ctx, s.id, records); err != nil {
			return err
		}
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	stream, err := openStream(ctx, w.conn, "TRAPS_COUNTS")
	if err != nil {
		return err
	}
	return w.settle(ctx, stream.CachedInfo().State.LastSeq)
}

func openStream(ctx context.Context, conn *nats.Conn, name string) (jetstream.Stream, error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	return js.Stream(ctx, name)
}
