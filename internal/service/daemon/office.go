package daemon

import (
	"context"
	"errors"
	"time"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/wait"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// This file makes pageData a [web.Office].

// await reports whether the worker comes to a state within resultsWait.
func (p *progress) await(ctx context.Context, reached func(*state) bool) bool {
	ctx, cancel := context.WithTimeout(ctx, resultsWait)
	defer cancel()
	for !reached(p.state.Load()) {
		if !wait.For(ctx, time.Millisecond) {
			return false
		}
	}
	return true
}

// Links waits for what was stored before it was called, so that a link works, or
// stops working, on every worker as soon as its command has returned.
func (p *pageData) Links(ctx context.Context) (links.Set, error) {
	end, err := p.broker.LastFactSequence(ctx)
	if err != nil {
		return nil, err
	}
	caughtUp := p.progress.await(ctx, func(now *state) bool { return now.facts >= end })
	set := p.progress.folder.Load().known.links
	// A worker that is ready is at most a moment behind, as while weather is loaded.
	if set == nil || !caughtUp && p.progress.state.Load().waiting != "" {
		return nil, errors.New("the worker has not yet read the links")
	}
	return set, nil
}

// Items holds all that was stored before it was called: whoever has just sent a
// form is shown it.
func (p *pageData) Items(ctx context.Context, site string) ([]ledger.Item, error) {
	end, err := p.broker.LastSequence(ctx)
	if err != nil {
		return nil, err
	}
	read := p.streamedPeriods
	// A worker among others cannot tell which of the stream's messages are its own.
	if p.progress.state.Load().partitions == broker.Partitions && p.progress.await(ctx, func(now *state) bool { return now.sequence >= end }) {
		read = p.periods
	}
	periods, err := read(ctx, site)
	var items []ledger.Item
	for _, period := range periods {
		items = append(items, period.Items()...)
	}
	return items, err
}

func (p *pageData) FollowOutlooks(ctx context.Context, deliver func(site string, payload []byte)) error {
	return p.broker.FollowOutlooks(ctx, deliver)
}

func (p *pageData) SendSites(ctx context.Context, sites []sheet.Site) error {
	if !p.broker.Connected() {
		return errAway
	}
	sender := p.broker.NewSender()
	for _, site := range sites {
		if err := sender.Records(ctx, site.ID, site.Records); err != nil {
			return err
		}
	}
	return sender.Wait(ctx)
}

func (p *pageData) SendFacts(ctx context.Context, messages []facts.Message) error {
	if len(messages) == 0 {
		return nil
	}
	sender := p.broker.NewSender()
	for _, m := range messages[:len(messages)-1] {
		if err := sender.Fact(ctx, m); err != nil {
			return err
		}
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	last := messages[len(messages)-1]
	return p.SendFact(ctx, last.Kind, last.Key, last.Payload)
}
