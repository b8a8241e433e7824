package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/models/sim"
)

const (
	sitesInRegion = 100
	regionYears   = 10
)

// regions runs a network whose counts are up to date, and whose sites lie in
// regions with a weather station each. It times each stage until all that follows
// from it is published, outlooks too.
func (b *bench) regions(ctx context.Context) (err error) {
	w, err := b.start(ctx, "")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.stop()) }()
	sites := make([]site, b.sites)
	var stations []string
	for i := range sites {
		if i%sitesInRegion == 0 {
			stations = append(stations, fmt.Sprint("station-", len(stations)))
		}
		sites[i] = site{fmt.Sprint("site-", i), sim.Orchard{Seed: 1, Periods: b.weeks, End: time.Now().AddDate(0, 0, -7)}.Site(i)}
	}
	today := weather.DateOf(time.Now())
	stages := []struct {
		name string
		run  func() error
	}{
		{"weather and descriptions", func() error {
			return errors.Join(w.loadWeather(ctx, stations, today.AddYears(-regionYears), today-1), w.describe(ctx, sites, stations))
		}},
		{"the history", func() error { return w.load(ctx, sites, func(int) int { return b.weeks - 1 }) }},
		{"a count at each site", func() error {
			rand.New(rand.NewPCG(1, 1)).Shuffle(len(sites), func(i, j int) { sites[i], sites[j] = sites[j], sites[i] })
			return w.load(ctx, sites, func(int) int { return 1 })
		}},
		{"a day of weather", func() error { return w.loadWeather(ctx, stations, today, today) }},
	}
	fmt.Fprintf(b.out, "%d sites of %d weeks in %d regions\n", b.sites, b.weeks, len(stations))
	for _, stage := range stages {
		began, cpu := time.Now(), w.cpu()
		peak, err := w.peakMemory(func() error { return errors.Join(stage.run(), w.rest(ctx)) })
		if err != nil {
			return err
		}
		fmt.Fprintf(b.out, "%s: %v, and %v of CPU; peak memory %.0f MiB\n", stage.name, (time.Since(began) - restTime).Round(100*time.Millisecond), w.cpu()-cpu, peak)
	}
	return b.reportDisk()
}

// describe gives each run of sites a region and a station.
func (w *worker) describe(ctx context.Context, sites []site, stations []string) error {
	sender := w.NewSender()
	for i, s := range sites {
		n := i / sitesInRegion
		payload := fmt.Appendf(nil, `{"region":"Region %d","station":%q}`, n, stations[n])
		if err := sender.Fact(ctx, facts.Message{Kind: registry.Descriptions.Name, Key: s.id, Payload: payload}); err != nil {
			return err
		}
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	return w.settle(ctx, 0)
}
