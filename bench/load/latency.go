package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	latencyRate     = 200
	latencyMessages = 30 * latencyRate
)

// latency times each count to its forecast, at a steady rate that does not wait for answers.
func (b *bench) latency(ctx context.Context) (err error) {
	w, err := b.start(ctx, "")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.stop()) }()
	sites := b.newSites(b.weeks + 16 + latencyMessages/b.sites + 1)
	// Histories differ in length, as real ones do, so checkpoints do not all fall due together.
	if err := w.load(ctx, sites, func(i int) int { return b.weeks + i%16 }); err != nil {
		return err
	}

	var (
		mu      sync.Mutex
		waiting = map[string][]time.Time{}
		took    []time.Duration
	)
	_, err = w.conn.Subscribe("traps.forecast.*", func(msg *nats.Msg) {
		id := strings.TrimPrefix(msg.Subject, "traps.forecast.")
		mu.Lock()
		defer mu.Unlock()
		for _, sent := range waiting[id] {
			took = append(took, time.Since(sent))
		}
		delete(waiting, id)
	})
	began := time.Now()
	for n := 0; n < latencyMessages && err == nil; n++ {
		s := sites[n%len(sites)]
		payload, _ := json.Marshal(s.next()) // A simulated record always encodes.
		time.Sleep(time.Until(began.Add(time.Duration(n) * time.Second / latencyRate)))
		mu.Lock()
		waiting[s.id] = append(waiting[s.id], time.Now())
		mu.Unlock()
		err = errors.Join(w.conn.Publish(s.subject(), payload), ctx.Err())
	}
	if err == nil {
		err = await(ctx, func() bool {
			mu.Lock()
			defer mu.Unlock()
			return len(waiting) == 0
		})
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(b.out, "count to forecast at %d/s over %d sites, %d counts: p50 %v, p90 %v, p99 %v, max %v\n",
		latencyRate, b.sites, len(took), quantile(took, 0.5), quantile(took, 0.9), quantile(took, 0.99), quantile(took, 1))
	return nil
}

func quantile(times []time.Duration, p float64) time.Duration {
	slices.Sort(times)
	return times[int(p*float64(len(times)-1))].Round(10 * time.Microsecond)
}
