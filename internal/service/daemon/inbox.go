package daemon

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/forecastd/forecastd/internal/service/broker"
)

// A batch is one transaction. It grows only while the stream has more to give.
const (
	batchMessages = 16384
	batchBytes    = 2 << 20
	batchWait     = 200 * time.Millisecond
	// Each site of a batch holds some pages of the store in memory until it commits.
	batchSites = 2048
)

// weight is a message's share of batchBytes, counting what decoding made of it:
// about 64 bytes for an item and 128 for an unusable part.
func weight(in *broker.Input) int64 {
	return int64(min(max(in.Bytes, 64*len(in.Items), 128*len(in.Unusable)), batchBytes))
}

// A delivery is a message, with the feed that read it if it is one of counts.
type delivery struct {
	feed *feed
	*broker.Input
}

// An inbox holds up to a batch of messages, read and decoded ahead of the loop.
type inbox struct {
	messages  chan delivery
	freeBytes *semaphore.Weighted
}

func newInbox() *inbox {
	return &inbox{messages: make(chan delivery, batchMessages), freeBytes: semaphore.NewWeighted(batchBytes)}
}

// put waits until the inbox can take a message.
func (b *inbox) put(ctx context.Context, d delivery) error {
	size := weight(d.Input)
	if err := b.freeBytes.Acquire(ctx, size); err != nil {
		return err
	}
	select {
	case b.messages <- d:
	case <-ctx.Done():
		b.freeBytes.Release(size)
	}
	return ctx.Err()
}

// batchFrom returns a message just taken from the inbox, with those that follow it closely.
func (b *inbox) batchFrom(first delivery) []delivery {
	batch := []delivery{first}
	size := weight(first.Input)
	b.freeBytes.Release(size)
	sites := map[string]bool{first.Site: true}
	deadline := time.NewTimer(batchWait)
	defer deadline.Stop()
	for len(batch) < batchMessages && size < batchBytes && len(sites) < batchSites {
		if len(b.messages) == 0 && batch[len(batch)-1].Pending == 0 {
			break
		}
		select {
		case next := <-b.messages:
			b.freeBytes.Release(weight(next.Input))
			batch = append(batch, next)
			sites[next.Site] = true
			size += weight(next.Input)
		case <-deadline.C:
			return batch
		}
	}
	return batch
}
