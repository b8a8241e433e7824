package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"
)

// steady sends week after week as fast as they are taken, a message for each
// site in a new order each time. From the ninth on, every forecast also makes
// its stream drop an old one, as in a network that has run for long.
func (b *bench) steady(ctx context.Context) (err error) {
	w, err := b.start(ctx, "")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.stop()) }()
	sites := b.newSites(b.weeks)
	order := rand.New(rand.NewPCG(1, 1))
	for week := range b.weeks {
		order.Shuffle(len(sites), func(i, j int) { sites[i], sites[j] = sites[j], sites[i] })
		began, cpu := time.Now(), w.cpu()
		peak, err := w.peakMemory(func() error { return w.load(ctx, sites, func(int) int { return 1 }) })
		if err != nil {
			return err
		}
		fmt.Fprintf(b.out, "week %d of %d sites: %.0f counts and forecasts a second, with %v of CPU each; peak memory %.0f MiB\n",
			week+1, b.sites, float64(b.sites)/time.Since(began).Seconds(), ((w.cpu() - cpu) / time.Duration(b.sites)).Round(time.Microsecond), peak)
	}
	cpu := w.cpu()
	peak, err := w.peakMemory(func() error { return w.rest(ctx) })
	if err != nil {
		return err
	}
	fmt.Fprintf(b.out, "the outlooks left: %v of CPU; peak memory %.0f MiB\n", w.cpu()-cpu, peak)
	return b.reportDisk()
}
