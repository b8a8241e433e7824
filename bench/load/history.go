package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/ingest"
)

const (
	shortHistory  = 100
	historyRounds = 32
)

// cost is what some updates took.
type cost struct {
	trips []time.Duration
	cpu   time.Duration
}

// history compares updates of sites with short and long histories, by turns, in one worker.
func (b *bench) history(ctx context.Context) (err error) {
	w, err := b.start(ctx, "")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.stop()) }()
	var groups [2][]site
	for g, weeks := range []int{shortHistory, b.weeks} {
		for i := range b.sites {
			groups[g] = append(groups[g], newSite(g*b.sites+i, weeks+historyRounds+2))
		}
		if err := w.load(ctx, groups[g], func(int) int { return weeks }); err != nil {
			return err
		}
	}
	forecasts, err := w.conn.SubscribeSync("traps.forecast.*")
	if err != nil {
		return err
	}
	var onTime, late [2]cost
	sent := map[string][]ingest.Record{}
	for round := range historyRounds + 2 {
		for g, sites := range groups {
			err := w.update(ctx, forecasts, sites, &onTime[g], func(s site) ingest.Record {
				sent[s.id] = append(sent[s.id], s.next())
				return sent[s.id][round]
			})
			if err == nil && round >= 2 {
				err = w.update(ctx, forecasts, sites, &late[g], func(s site) ingest.Record {
					second := sent[s.id][round-2]
					second.Trap, second.Effort = "late", 3
					return second
				})
			}
			if err != nil {
				return err
			}
		}
	}
	b.compare("a count on time", onTime)
	b.compare("a count two periods late", late)
	return nil
}

// update sends each site a record and waits for its forecast.
func (w *worker) update(ctx context.Context, forecasts *nats.Subscription, sites []site, c *cost, record func(site) ingest.Record) error {
	before := w.cpu()
	for _, s := range sites {
		payload, err := json.Marshal(record(s))
		began := time.Now()
		if err == nil {
			err = w.conn.Publish(s.subject(), payload)
		}
		if err == nil {
			_, err = forecasts.NextMsgWithContext(ctx)
		}
		if err != nil {
			return err
		}
		c.trips = append(c.trips, time.Since(began))
	}
	c.cpu += w.cpu() - before
	return nil
}

func (b *bench) compare(what string, c [2]cost) {
	short, long := quantile(c[0].trips, 0.5), quantile(c[1].trips, 0.5)
	each := func(c cost) time.Duration { return (c.cpu / time.Duration(len(c.trips))).Round(time.Microsecond) }
	fmt.Fprintf(b.out, "%s, after %d and %d periods: median time to its forecast %v and %v (%.2fx); CPU %v and %v (%.2fx)\n",
		what, shortHistory, b.weeks, short, long, long.Seconds()/short.Seconds(), each(c[0]), each(c[1]), c[1].cpu.Seconds()/c[0].cpu.Seconds())
}
