package daemon

import (
	"cmp"
	"context"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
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
	rules := f.network.Setup(site).Rules
	if first == last && rules.PeriodsStandAlone() && p.owns(broker.PartitionOf(site)) {
		if periods, ok := p.storedPeriod(f, site, first); ok {
			return ledger.Between(rules, periods, first, last), nil
		}
	}
	periods, err := p.periods(ctx, site)
	return ledger.Between(rules, periods, first, last), err
}

// storedPeriod reads one period of a site whose entries can be summed as they are stored.
func (p *pageData) storedPeriod(f *folder, id string, number int) (periods []*ledger.Period, ok bool) {
	err := p.store().View(func(tx *store.Tx) error {
		held, err := readHolding(tx, f, id)
		if err != nil || held.naming != nil || len(held.records) == 0 {
			return err
		}
		entries, err := tx.Entries(held.site, number)
		periods, ok = []*ledger.Period{{Number: number, Entries: entries}}, true
		return err
	})
	return periods, ok && err == nil
}
