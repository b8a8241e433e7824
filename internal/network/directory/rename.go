package directory

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// Request is a rename as it was typed.
type Request struct {
	// Of is [registry.OfSites] or [registry.OfSpecies].
	Of       string
	From, To string
	// Undo takes back the last rename of From to To.
	Undo bool
}

// Plan is what a request comes to.
type Plan struct {
	// Of is as in the request, and Rename has the ids or spellings that were found.
	Of     string
	Rename registry.Rename
	// Made says that the rename is in force already, and nothing need be sent.
	Made bool
	// Merges says that both names are in use.
	Merges bool
	// Overlaps lists the counts that both hold, by site and time.
	Overlaps []Overlap
}

// An Overlap is a visit at which a merge brings together two counts.
type Overlap struct {
	Site string
	ledger.Overlap
}

// A RequestError is an error that lies in the request.
type RequestError struct{ error }

// planned is later than any count, as a rename that has yet to be made is.
const planned = math.MaxInt64

// Message returns the fact that carries the plan out.
func (p *Plan) Message() (facts.Message, error) {
	payload, err := json.Marshal(p.Rename)
	return facts.Message{Kind: registry.Renames.Name, Key: p.Of, Payload: payload}, err
}

// PlanRename works out what a request would do, and changes nothing.
func (d *Directory) PlanRename(ctx context.Context, r Request) (*Plan, error) {
	plan := &Plan{Of: r.Of, Rename: registry.Rename{From: names.Clean(r.From), To: names.Clean(r.To), Undo: r.Undo, Stamp: planned}}
	if r.Of == registry.OfSites {
		d.findSites(plan, r)
	}
	if err := plan.Rename.Check(r.Of); err != nil {
		return nil, RequestError{err}
	}
	switch {
	case r.Undo:
		return plan, d.checkUndo(plan)
	case r.Of == registry.OfSites:
		return plan, d.planSite(ctx, plan)
	default:
		return plan, d.planSpecies(ctx, plan)
	}
}

func (d *Directory) findSites(plan *Plan, r Request) {
	rename := &plan.Rename
	name := rename.To
	rename.From, _ = d.Find(r.From)
	to, found := d.Find(r.To)
	if to == rename.From && to != r.To {
		// The site is being respelt, perhaps in its display name alone.
		to, found = ingest.SiteID(name), false
	}
	rename.To = to
	if !found && name != to {
		rename.Name = name
	}
}

func (d *Directory) checkUndo(plan *Plan) error {
	var made []string
	for _, rename := range slices.Backward(d.Registry.Renames(plan.Of)) {
		if names.Same(rename.From, plan.Rename.From) && names.Same(rename.To, plan.Rename.To) {
			plan.Rename = registry.Rename{From: rename.From, To: rename.To, Undo: true}
			return nil
		}
		made = append(made, fmt.Sprintf("%q to %q", rename.From, rename.To))
	}
	return RequestError{fmt.Errorf("the %s %q has not been renamed to %q; the renames in force are: %s",
		plan.Of, plan.Rename.From, plan.Rename.To, cmp.Or(plain.List(made, 10), "none"))}
}

func alreadyRenamed(of, from, present string) error {
	return RequestError{fmt.Errorf("the %s %q is now %q; rename that, or first undo its rename", of, from, present)}
}

func (d *Directory) planSite(ctx context.Context, plan *Plan) error {
	from, to := plan.Rename.From, d.Registry.SiteID(plan.Rename.To)
	switch present := d.Registry.SiteID(from); {
	case !d.Has(from):
		return unknown(plan.Of, from, d.IDs)
	case present != from && present != to:
		return alreadyRenamed(plan.Of, from, present)
	case present == to:
		// This is a new display name, a return to a former id, or nothing new.
		plan.Made = present != from || plan.Rename.To == from && plan.Rename.Name == ""
		return nil
	}
	plan.Merges = d.Has(to)
	if !plan.Merges {
		return nil
	}
	after := d.Registry.With(plan.Of, plan.Rename)
	var parts []ledger.Part
	for _, id := range after.IDs(to) {
		part, err := d.counts.ReadPart(ctx, d.rules, id)
		if err != nil {
			return err
		}
		parts = append(parts, part)
	}
	d.noteOverlaps(plan, after, parts)
	return nil
}

func (d *Directory) noteOverlaps(plan *Plan, after *registry.Registry, parts []ledger.Part) {
	for _, overlap := range ledger.Overlaps(d.rules, after, parts, planned-1) {
		plan.Overlaps = append(plan.Overlaps, Overlap{parts[0].ID, overlap})
	}
}
