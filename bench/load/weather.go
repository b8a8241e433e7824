package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/models/sim"
)

// weather compares a count at each site with a day of weather for all of them: first
// from one station that they share, and then from a station at each.
func (b *bench) weather(ctx context.Context) (err error) {
	const rounds, years = 3, 10
	w, err := b.start(ctx, "")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.stop()) }()
	sites := make([]site, b.sites)
	ids := make([]string, b.sites)
	for i := range sites {
		ids[i] = fmt.Sprint("site-", i)
		sites[i] = site{ids[i], sim.Orchard{Seed: 1, Periods: b.weeks, End: time.Now().AddDate(0, 0, -14)}.Site(i)}
	}
	if err := w.load(ctx, sites, func(int) int { return b.weeks - 2*rounds }); err != nil {
		return err
	}
	today := weather.DateOf(time.Now())
	for _, stations := range [][]string{{"shared"}, ids} {
		if err := w.loadWeather(ctx, stations, today.AddYears(-years), today-rounds); err != nil {
			return err
		}
		var counts, days time.Duration
		for round := range weather.Date(rounds) {
			day := today - rounds + 1 + round
			began := w.cpuAtRest()
			err := w.load(ctx, sites, func(int) int { return 1 })
			between := w.cpuAtRest()
			if err := errors.Join(err, w.loadWeather(ctx, stations, day, day)); err != nil {
				return err
			}
			counts += between - began
			days += w.cpuAtRest() - between
		}
		fmt.Fprintf(b.out, "%d sites, %d stations of %d years: a count at each takes %v of CPU, and a day of weather %v; memory %.0f MiB\n",
			b.sites, len(stations), years, (counts / rounds).Round(10*time.Millisecond), (days / rounds).Round(10*time.Millisecond), w.memory())
	}
	return nil
}

// cpuAtRest returns the CPU time used, once the worker has also made the outlooks
// that it puts off, which its status does not count.
func (w *worker) cpuAtRest() time.Duration {
	const tick = 10 * time.Millisecond
	for {
		before := w.cpu()
		time.Sleep(time.Second)
		if now := w.cpu(); now-before <= tick {
			return now
		}
	}
}

// loadWeather sends stations some days, and waits for all that follows from them.
func (w *worker) loadWeather(ctx context.Context, stations []string, first, last weather.Date) error {
	random := rand.New(rand.NewPCG(1, uint64(first)))
	var reports []weather.Report
	for date := first; date <= last; date++ {
		mean := 11 - 10*math.Cos(2*math.Pi*float64(date-15)/365.2425) + 3*random.NormFloat64()
		reports = append(reports, weather.Report{Day: weather.Day{Date: date, Min: mean - 6, Max: mean + 6}, Sets: weather.AllFields})
	}
	payload, err := json.Marshal(reports)
	if err != nil {
		return err
	}
	sender := w.NewSender()
	for _, station := range stations[1:] {
		if err := sender.Fact(ctx, facts.Message{Kind: weather.Readings.Name, Key: station, Payload: payload}); err != nil {
			return err
		}
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	sequence, err := w.SendFact(ctx, weather.Readings.Name, stations[0], payload)
	if err != nil {
		return err
	}
	return await(ctx, func() bool {
		workers, _ := w.Workers(ctx) // An error is one more reason to wait.
		return len(workers) == 1 && workers[0].Facts >= sequence && workers[0].Stale == 0
	})
}
