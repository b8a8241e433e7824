// Package directory finds the sites and species of a running network by the names
// that people type, and works out what a rename would do. The commands and the
// operator's page share it.
package directory

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/changes"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// Counts is where a network's counts and forecasts are kept.
type Counts interface {
	// Sites returns the ids that have been sent anything.
	Sites(ctx context.Context) ([]string, error)
	// Latest returns a site's newest forecast message. It fails if there is none.
	Latest(ctx context.Context, id string) ([]byte, error)
	// ReadPart returns what was sent under one id.
	ReadPart(ctx context.Context, rules *ledger.Rules, id string) (ledger.Part, error)
	// EachItem visits all that was sent, in order.
	EachItem(ctx context.Context, cal ingest.Calendar, visit func(id string, item ledger.Item) error) error
}

// Directory lists a network's sites as they were when it was opened.
type Directory struct {
	Registry *registry.Registry
	// IDs holds every id that has counts or a description, or is part of a
	// rename, sorted. Former ids and retired sites are among them.
	IDs []string

	counts Counts
	rules  *ledger.Rules
}

// Open lists a network's sites.
func Open(ctx context.Context, counts Counts, rules *ledger.Rules, known *registry.Registry) (*Directory, error) {
	ids, err := counts.Sites(ctx)
	if err != nil {
		return nil, err
	}
	ids = append(ids, known.Described()...)
	for _, id := range known.EverRenamed() {
		if known.SiteTrail(id) != nil {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return &Directory{Registry: known, IDs: slices.Compact(ids), counts: counts, rules: rules}, nil
}

// Has reports whether an id is listed.
func (d *Directory) Has(id string) bool {
	_, found := slices.BinarySearch(d.IDs, id)
	return found
}

// Find returns the id that a typed id or name stands for, which may be a former
// one. If it finds none, it returns the id that a site of that name would have.
func (d *Directory) Find(typed string) (id string, found bool) {
	id = ingest.SiteID(names.Clean(typed))
	for _, matches := range []func(known string) bool{
		func(known string) bool { return known == typed },
		func(known string) bool { return known == id },
		func(known string) bool { return names.Same(known, id) },
		func(known string) bool { return id != "" && names.Same(d.Registry.Site(known).Name, typed) },
	} {
		if at := slices.IndexFunc(d.IDs, matches); at >= 0 {
			return d.IDs[at], true
		}
	}
	return id, false
}

// Match gives a sheet's sites the ids and names that the network already has for
// them, as [changes.MatchSites] does. A retired or renamed site still holds its id.
func (d *Directory) Match(ctx context.Context, sites []sheet.Site) error {
	typed := make(map[string]string, len(sites))
	for _, site := range sites {
		typed[names.Key(site.ID)] = site.Name
	}
	return changes.MatchSites(sites, d.IDs, func(id string) (string, error) { return d.nameOf(ctx, id, typed[names.Key(id)]) })
}

// nameOf returns the name by which a sheet must know a site. That is the one in
// its counts, since a description may give it any other to show.
func (d *Directory) nameOf(ctx context.Context, id, typed string) (string, error) {
	described := d.Registry.Site(id).Name
	if described != "" && names.Same(described, typed) {
		return described, nil
	}
	if described == "" {
		var forecast struct{ Name string }
		// The forecast is quicker to read than the counts, where there is one.
		if payload, err := d.counts.Latest(ctx, id); err == nil && json.Unmarshal(payload, &forecast) == nil {
			return forecast.Name, nil
		}
	}
	part, err := d.counts.ReadPart(ctx, d.rules, id)
	if err != nil {
		return "", err
	}
	if part.Account.Name == "" && names.Same(ingest.SiteID(described), id) {
		return described, nil
	}
	return part.Account.Name, nil
}

// unknown words the failure to find a site or a species.
func unknown(of, typed string, known []string) error {
	if nearest, typos := names.Nearest(typed, known); typos >= 0 {
		return RequestError{fmt.Errorf("the network has no %s %.60q; the nearest is %q", of, typed, nearest)}
	}
	return RequestError{fmt.Errorf("the network has no %s %.60q, nor any other", of, typed)}
}
