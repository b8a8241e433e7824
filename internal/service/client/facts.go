package client

import (
	"context"
	"slices"
	"time"

	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// sendFacts stores some messages, and gives the workers a few seconds to act on
// them, so that the next command sees their effect.
func (c *Client) sendFacts(ctx context.Context, messages ...facts.Message) error {
	if len(messages) == 0 {
		return nil
	}
	sender := c.broker.NewSender()
	last := messages[len(messages)-1]
	for _, m := range messages[:len(messages)-1] {
		if err := sender.Fact(ctx, m); err != nil {
			return err
		}
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	sequence, err := c.broker.SendFact(ctx, last.Kind, last.Key, last.Payload)
	if err == nil {
		c.awaitFact(ctx, sequence)
	}
	return err
}

func (c *Client) awaitFact(ctx context.Context, sequence uint64) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	busy := func(w broker.Status) bool { return w.Facts < sequence || !w.Ready || w.Stale > 0 }
	for {
		workers, err := c.broker.Workers(ctx)
		if err != nil || !slices.ContainsFunc(workers, busy) || !wait.For(ctx, 20*time.Millisecond) {
			return
		}
	}
}
