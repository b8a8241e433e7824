package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"time"

	"github.com/forecastd/forecastd/internal/base/wait"
)

// limitMemory keeps Go's soft memory limit in step with what the daemon needs,
// until ctx ends, unless GOMEMLIMIT sets one.
//
// The embedded server keeps each block of a stream that it has touched until the
// collector takes it. Left to itself, the collector would count those as needed,
// and allow as much again. So the need is the least that was live of late.
func limitMemory(ctx context.Context) {
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	var lately [20]uint64
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for i := 0; ; i = (i + 1) % len(lately) {
		metrics.Read(live)
		lately[i] = live[0].Value.Uint64()
		debug.SetMemoryLimit(memoryLimit(slices.Min(lately[:])))
		if !wait.For(ctx, 250*time.Millisecond) {
			return
		}
	}
}

// memoryLimit returns the limit for a heap that needs so many bytes. With much less
// than twice that, a large network spends most of its time in collections.
func memoryLimit(need uint64) int64 {
	const least, leastNeed = 208 << 20, 120 << 20
	return int64(least + 2*(max(need, leastNeed)-leastNeed))
}
