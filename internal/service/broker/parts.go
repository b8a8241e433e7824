package broker

import (
	"context"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// ReadPart returns what the counts stream holds under one id.
func (b *Broker) ReadPart(ctx context.Context, rules *ledger.Rules, id string) (ledger.Part, error) {
	part := ledger.Part{ID: id, Account: &ledger.Account{}}
	if err := ingest.CheckSiteID(id); err != nil {
		return part, err
	}
	book := ledger.Book{}
	err := b.ScanCounts(ctx, rules.Calendar, id, func(in *Input) error {
		for _, item := range in.Items {
			_ = part.Account.Post(rules, book, item) // The site's owner has rejected it.
		}
		return nil
	})
	part.Periods = book.Settle(rules.Calendar)
	return part, err
}

// ReadParts returns the parts of the site that an id stands for, for [ledger.Unite].
func (b *Broker) ReadParts(ctx context.Context, rules *ledger.Rules, known *registry.Registry, id string) ([]ledger.Part, error) {
	var parts []ledger.Part
	for _, sentTo := range known.IDs(id) {
		part, err := b.ReadPart(ctx, rules, sentTo)
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	return parts, nil
}
