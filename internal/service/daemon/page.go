package daemon

import (
	"context"
	"errors"
	"slices"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/internal/service/web"
)

// pageData gives the page the whole network, whichever worker owns a site. It
// implements [web.Network].
type pageData struct {
	broker *broker.Broker
	rules  *ledger.Rules
	// store returns the present store.
	store    func() *store.Store
	progress *progress
}

func (p *pageData) FollowForecasts(ctx context.Context, deliver func(site string, payload []byte)) error {
	return p.broker.FollowForecasts(ctx, deliver)
}

func (p *pageData) Latest(ctx context.Context, site string) ([]byte, error) {
	p.progress.awaitResults(ctx, p.broker)
	payload, err := p.broker.Latest(ctx, site)
	if errors.Is(err, broker.ErrNoForecast) {
		return nil, web.ErrNoForecast
	}
	return payload, err
}

func (p *pageData) Firing() []alerts.Alert {
	if board := p.progress.loadedBoard.Load(); board != nil {
		return board.Firing()
	}
	return nil
}

func (p *pageData) AlertHistory(ctx context.Context, site string) ([]alerts.Alert, error) {
	return p.broker.AlertHistory(ctx, site)
}

func (p *pageData) Rejections(ctx context.Context, n int) ([]web.Rejection, error) {
	stored, err := p.broker.Rejections(ctx, n)
	list := make([]web.Rejection, len(stored))
	for i, rejection := range stored {
		list[i] = web.Rejection(rejection)
	}
	return list, err
}

func (p *pageData) Send(ctx context.Context, site string, payload []byte) ([]uint64, error) {
	return p.broker.SendNumbered(ctx, site, payload)
}

// Records returns the counts of the site that an id stands for, with spellings
// folded and renames applied. It reads the worker's store if that is up to date
// with the site, and otherwise the counts stream.
func (p *pageData) Records(ctx context.Context, site string) ([]ingest.Record, error) {
	periods, err := p.periods(ctx, site)
	return ledger.Records(periods), err
}

func (p *pageData) periods(ctx context.Context, site string) ([]*ledger.Period, error) {
	if err := ingest.CheckSiteID(site); err != nil {
		return nil, err
	}
	f := p.progress.folder.Load()
	known := &f.network.Registry
	current := p.progress.state.Load().current
	if !slices.ContainsFunc(known.IDs(site), func(id string) bool { return !current[broker.PartitionOf(id)] }) {
		if periods, err := p.storedPeriods(f, known.SiteID(site)); err == nil {
			return periods, nil
		}
	}
	return p.streamedPeriods(ctx, site)
}

func (p *pageData) streamedPeriods(ctx context.Context, site string) ([]*ledger.Period, error) {
	known := &p.Replay().Registry
	parts, err := p.broker.ReadParts(ctx, p.rules, known, site)
	if err != nil {
		return nil, err
	}
	return ledger.Unite(p.rules, known, parts), nil
}

func (p *pageData) storedPeriods(f *folder, id string) (periods []*ledger.Period, err error) {
	err = p.store().View(func(tx *store.Tx) error {
		held, err := readHolding(tx, f, id)
		if err != nil {
			return err
		}
		return held.eachPeriod(tx, store.Start, func(period *ledger.Period) { periods = append(periods, period) })
	})
	return periods, err
}

// Replay returns the network with its present facts.
func (p *pageData) Replay() *replay.Network { return p.progress.folder.Load().network }

// SendFact stores a message about a fact, and gives it a moment to take effect.
func (p *pageData) SendFact(ctx context.Context, kind, key string, payload []byte) error {
	sequence, err := p.broker.SendFact(ctx, kind, key, payload)
	if err == nil {
		p.progress.awaitFact(ctx, sequence)
	}
	return err
}
