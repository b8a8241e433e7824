package client

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/changes"
	"github.com/forecastd/forecastd/internal/network/directory"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// A comparison is what a sheet would change in a network.
type comparison struct {
	changes.Tally
	// send holds the sites that differ, with only the records that do.
	send []sheet.Site
	// edits holds the first of the changes to stored counts.
	edits    []siteEdit
	newSites []string
	// fresh holds, by key, the species that some site is sent for the first time,
	// and held those that the sheet's sites have.
	fresh, held map[string]string
	// lacking is the number of counts that --replace would withdraw, if it was not given.
	lacking int
}

type siteEdit struct {
	site string
	changes.Edit
}

// mostShown is how many edits, new sites or new species are named.
const mostShown = 10

// compare sets a sheet's matched sites against what the network holds. It fails
// if one would then pass a limit.
func (c *Client) compare(ctx context.Context, known *directory.Directory, rules *ledger.Rules, sites []sheet.Site, replace bool) (*comparison, error) {
	parts, err := c.readParts(ctx, known, rules, sites)
	if err != nil {
		return nil, err
	}
	merged := changes.NewMerged(sites)
	span := changes.SpanOf(rules.Calendar, sites)
	result := &comparison{fresh: map[string]string{}, held: map[string]string{}}
	for _, site := range sites {
		options := changes.Options{Calendar: rules.Calendar, OnlyCount: !replace, Species: func(name string) string {
			present, _ := known.Registry.Species(name)
			return present
		}}
		var own []ledger.Part
		ids := known.Registry.IDs(site.ID)
		for _, id := range ids {
			own = append(own, *parts[id])
		}
		stored := ledger.Records(ledger.Unite(rules, known.Registry, own))
		changed := changes.Compare(site.Records, stored, merged.Options(options, site.ID, ids, span))
		if err := checkLimits(rules, *parts[site.ID].Account, changed.Send); err != nil {
			return nil, fmt.Errorf("site %s, with the counts that it has: %w", site.ID, err)
		}
		result.add(site, changed, stored)
	}
	return result, nil
}

func checkLimits(rules *ledger.Rules, account ledger.Account, records []ingest.Record) error {
	book := ledger.Book{}
	for i := range records {
		if err := account.Post(rules, book, ledger.Item{Record: &records[i]}); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparison) add(site sheet.Site, changed changes.Site, stored []ingest.Record) {
	c.Add(changed.Tally)
	c.lacking += changed.Lacking
	if changed.IsNew {
		c.newSites = append(c.newSites, site.ID)
	}
	for _, name := range changed.Species {
		c.fresh[names.Key(name)] = name
	}
	for _, record := range stored {
		for _, count := range record.Counts {
			c.held[names.Key(count.Name)] = count.Name
		}
	}
	for _, edit := range changed.Edits[:min(len(changed.Edits), mostShown-len(c.edits))] {
		c.edits = append(c.edits, siteEdit{site.ID, edit})
	}
	// Matching leaves a site its name only if the network lacks it. That travels even if no count does.
	if len(changed.Send) == 0 && site.Name != "" && site.Name != site.ID && len(site.Records) > 0 {
		first := site.Records[0]
		changed.Send = []ingest.Record{{Time: first.Time, Trap: first.Trap, Effort: 1, Covariates: []ingest.Value{}}}
	}
	if len(changed.Send) > 0 {
		c.send = append(c.send, sheet.Site{ID: site.ID, Name: site.Name, Records: changed.Send})
	}
}

// readParts returns what is stored under every id of some sites.
func (c *Client) readParts(ctx context.Context, known *directory.Directory, rules *ledger.Rules, sites []sheet.Site) (map[string]*ledger.Part, error) {
	parts := map[string]*ledger.Part{}
	for _, site := range sites {
		for _, id := range known.Registry.IDs(site.ID) {
			parts[id] = &ledger.Part{ID: id, Account: &ledger.Account{}}
		}
	}
	stored := slices.DeleteFunc(slices.Collect(maps.Keys(parts)), func(id string) bool { return !known.Has(id) })
	// Each site's own reading has a fixed cost, so one of the whole stream pays for a large share of them.
	const manySites, largeShare, readersAtOnce = 20, 0.1, 8
	if len(stored) > manySites && float64(len(stored)) > largeShare*float64(len(known.IDs)) {
		return parts, c.scanParts(ctx, rules, parts)
	}
	readers, ctx := errgroup.WithContext(ctx)
	readers.SetLimit(readersAtOnce)
	for _, id := range stored {
		readers.Go(func() (err error) {
			*parts[id], err = c.broker.ReadPart(ctx, rules, id)
			return err
		})
	}
	return parts, readers.Wait()
}

func (c *Client) scanParts(ctx context.Context, rules *ledger.Rules, parts map[string]*ledger.Part) error {
	books := make(map[string]ledger.Book, len(parts))
	for id := range parts {
		books[id] = ledger.Book{}
	}
	err := c.broker.ScanCounts(ctx, rules.Calendar, "", func(in *broker.Input) error {
		if part := parts[in.Site]; part != nil {
			for _, item := range in.Items {
				_ = part.Account.Post(rules, books[in.Site], item) // The site's owner has rejected it.
			}
		}
		return nil
	})
	for id, book := range books {
		parts[id].Periods = book.Settle(rules.Calendar)
	}
	return err
}
