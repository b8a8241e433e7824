package daemon

import (
	"cmp"
	"context"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/setup"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// Periods reads the worker's own sites from its store, and asks the others' owners
// for theirs. Where no owner answers, it reads the counts stream.
func (p *pageData) Periods(ctx context.Context, sites []string, first, last int, visit func(string, []ingest.Observation)) error {
	var byPartition [broker.Partitions][]string
	for _, site := range sites {
		partition := broker.PartitionOf(site)
		byPartition[partition] = append(byPartition[partition], site)
	}
	for partition, rest := range byPartition {
		for len(rest) > 0 && !p.owns(partition) {
			answered, err := p.broker.AskPeriods(ctx, broker.PeriodsQuery{Partition: partition, Sites: rest, First: first, Last: last})
			if err != nil || len(answered) == 0 {
				break
			}
			for i, site := range answered {
				visit(rest[i], site.Periods)
			}
			rest = rest[len(answered):]
		}
		for _, site := range rest {
			periods, err := p.between(ctx, site, first, last)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			visit(site, periods)
		}
	}
	return nil
}

func (p *pageData) owns(partition int) bool { return p.progress.state.Load().current[partition] }

// servePeriods answers other workers' pages until ctx ends.
func (p *pageData) servePeriods(ctx context.Context) error {
	return p.broker.ServePeriods(ctx, p.owns, func(site string, first, last int) ([]ingest.Observation, error) {
		return p.between(ctx, site, first, last)
	})
}

// between sums a site's periods from first to last.
func (p *pageData) between(ctx context.Context, site string, first, last int) ([]ingest.Observation, error) {
	f := p.progress.folder.Load()
	own := f.network.Setup(site)
	var history ledger.History
	if p.owns(broker.PartitionOf(site)) && len(f.network.Registry.Former(site)) == 0 {
		err := p.store().View(func(tx *store.Tx) error {
			held, err := readHolding(tx, f, site)
			if err != nil {
				return err
			}
			return held.sumFrom(tx, own, first, last, &history)
		})
		if err == nil {
			return history.Between(first, last), nil
		}
	}
	periods, err := p.periods(ctx, site)
	history = ledger.History{}
	for _, period := range periods {
		history.Add(own.Rules, period)
	}
	return history.Between(first, last), err
}

// sumFrom adds to an empty history the periods from first to last, and as few others as it can.
func (h *holding) sumFrom(tx *store.Tx, own setup.Site, first, last int, history *ledger.History) error {
	if first == last && own.Rules.PeriodsStandAlone() && h.naming == nil {
		entries, err := tx.Entries(h.site, first)
		history.Add(own.Rules, &ledger.Period{Number: first, Entries: entries})
		return err
	}
	from := folded{at: store.Start}
	for _, at := range h.site.Checkpoints {
		if at.Through < first && h.site.Model == h.modelNameUnder(own) {
			from.at = at
		}
	}
	if from.at != store.Start {
		data, err := tx.State(h.site, from.at)
		if err == nil {
			err = wire.Read(data, from.layout(new([]byte)))
		}
		if err != nil {
			return err
		}
	}
	history.Seen, history.Periods = from.seen, from.at.Periods
	return h.eachPeriod(tx, from.at, func(p *ledger.Period) { history.Add(own.Rules, p) })
}
