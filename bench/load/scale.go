package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"time"
)

// scale loads many sites, restarts the worker, and reports memory, time and disk.
func (b *bench) scale(ctx context.Context) error {
	sites := b.newSites(b.weeks)
	w, err := b.start(ctx, "")
	if err != nil {
		return err
	}
	peak, err := w.peakMemory(func() error { return w.load(ctx, sites, func(int) int { return b.weeks }) })
	took := time.Since(w.started)
	if err := errors.Join(err, w.stop()); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "%d sites of %d weeks loaded and forecast in %v; peak memory %.0f MiB\n", b.sites, b.weeks, took.Round(10*time.Millisecond), peak)

	if w, err = b.start(ctx, ""); err != nil {
		return err
	}
	atReady := w.memory()
	peak, err = w.peakMemory(func() error { return w.settle(ctx, 0) })
	took = time.Since(w.started)
	if err := errors.Join(err, w.stop()); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "restart: ready in %v with %.0f MiB; every site checked in %v; peak memory %.0f MiB\n",
		w.ready.Round(10*time.Millisecond), atReady, took.Round(10*time.Millisecond), peak)
	return b.reportDisk()
}

// peakMemory samples the worker's memory while work runs.
func (w *worker) peakMemory(work func() error) (peak float64, err error) {
	done := make(chan error)
	go func() { done <- work() }()
	for {
		peak = max(peak, w.memory())
		select {
		case err := <-done:
			return peak, err
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (b *bench) reportDisk() error {
	bytes := map[string]int64{}
	err := filepath.Walk(b.dir, func(path string, info fs.FileInfo, err error) error {
		if errors.Is(err, fs.ErrNotExist) {
			return nil // The server has just dropped or compressed a block.
		}
		if err == nil && !info.IsDir() {
			bytes[""] += info.Size()
			// A stream's messages lie in STREAM/msgs.
			bytes[info.Name()] += info.Size()
			bytes[filepath.Base(filepath.Dir(filepath.Dir(path)))] += info.Size()
		}
		return err
	})
	each := func(name string) float64 { return float64(bytes[name]) / 1000 / float64(b.sites) }
	fmt.Fprintf(b.out, "disk for each site, in kB: %.1f in all; store %.1f, counts stream %.1f, forecasts stream %.1f, outlooks stream %.1f, alerts stream %.1f, facts stream %.1f\n",
		each(""), each("forecastd.db"), each("TRAPS_COUNTS"), each("TRAPS_FORECASTS"), each("TRAPS_OUTLOOKS"), each("TRAPS_ALERTS"), each("TRAPS_FACTS"))
	return err
}
