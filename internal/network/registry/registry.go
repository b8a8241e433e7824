// Package registry says which site and species a count belongs to, and what is
// known of each site. Counts stay as they were sent, so a rename rewrites no
// history and can be undone.
package registry

import (
	"cmp"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Registry is a network's descriptions and renames. It does not change once made.
// The zero value is empty.
type Registry struct {
	renames        map[string][]Rename
	sites, species trail
	// former lists the other ids of a site, sorted.
	former map[string][]string

	described map[string]Description
	// regions lists the sites of each region, by its key.
	regions map[string][]string
}

// New returns the registry that the facts of [Descriptions] and [Renames] make.
// Either may be nil.
func New(said map[string][]Said, renames map[string][]Rename) Registry {
	r := Registry{
		renames:   renames,
		sites:     newTrail(renames[OfSites], OfSites),
		former:    map[string][]string{},
		species:   newTrail(renames[OfSpecies], OfSpecies),
		described: make(map[string]Description, len(said)),
		regions:   map[string][]string{},
	}
	for _, id := range slices.Sorted(maps.Keys(r.sites)) {
		if present := r.SiteID(id); present != id {
			r.former[present] = append(r.former[present], id)
		}
	}
	for id, changes := range said {
		present := r.SiteID(id)
		if _, done := r.described[present]; !done && len(changes) > 0 {
			r.described[present] = r.describe(present, said)
		}
	}
	for _, id := range r.Described() {
		if region := names.Key(r.described[id].Region); region != "" {
			r.regions[region] = append(r.regions[region], id)
		}
	}
	return r
}

// describe applies what was said under any of a site's ids, in the order said.
// Only the name stays behind with a former id.
func (r *Registry) describe(id string, said map[string][]Said) Description {
	changes := slices.Clone(said[id])
	for _, former := range r.former[id] {
		for _, change := range said[former] {
			change.Name = Field[string]{}
			changes = append(changes, change)
		}
	}
	slices.SortStableFunc(changes, func(a, b Said) int { return cmp.Compare(a.Stamp, b.Stamp) })
	var d Description
	for _, change := range changes {
		if change.Thresholds.Value != nil {
			change.Thresholds = Set(r.RenameThresholds(*change.Thresholds.Value))
		}
		d = d.With(change.Change)
	}
	return d
}

// Site returns the description of the site with the given present id.
func (r *Registry) Site(id string) Description { return r.described[id] }

// IsDescribed reports whether anything has been said of a site, even if only that it exists.
func (r *Registry) IsDescribed(id string) bool {
	_, described := r.described[id]
	return described
}

// Described returns the ids of the sites that have a description, sorted. They
// need not have counts.
func (r *Registry) Described() []string { return slices.Sorted(maps.Keys(r.described)) }

// InRegion returns the ids of a region's sites, sorted. The caller must not change them.
func (r *Registry) InRegion(region string) []string { return r.regions[names.Key(region)] }

// SiteID returns the site to which counts sent under an id belong.
func (r *Registry) SiteID(id string) string { return cmp.Or(r.sites.present(id), id) }

// Former returns the other ids whose counts belong to a site, sorted. The caller
// must not change them.
func (r *Registry) Former(id string) []string { return r.former[id] }

// Species returns the name that a rename has given a species, and whether one has.
// Otherwise it returns name as it is.
func (r *Registry) Species(name string) (present string, renamed bool) {
	if len(r.species) == 0 {
		return name, false
	}
	present = r.species.present(names.Key(name))
	return cmp.Or(present, name), present != ""
}

// RenamesSpecies reports whether any species has been renamed.
func (r *Registry) RenamesSpecies() bool { return len(r.species) > 0 }

// Renames returns the renames in force of [OfSites] or [OfSpecies], oldest first.
func (r *Registry) Renames(of string) []Rename {
	return slices.DeleteFunc(slices.Clone(r.renames[of]), func(made Rename) bool { return made.undone })
}

// EverRenamed returns the site ids on either side of any rename, even one that was undone, sorted.
func (r *Registry) EverRenamed() []string { return slices.Sorted(maps.Keys(r.sites)) }

// WasRenamed reports whether an id is one of those.
func (r *Registry) WasRenamed(id string) bool {
	_, was := r.sites[id]
	return was
}

// SiteAt returns the site to which an id's counts belonged at a stamp.
func (r *Registry) SiteAt(id string, stamp int64) string { return cmp.Or(r.sites.at(id, stamp), id) }

// SpeciesAt returns the name that a species had at a stamp.
func (r *Registry) SpeciesAt(name string, stamp int64) string {
	return cmp.Or(r.species.at(names.Key(name), stamp), name)
}

// RenameThresholds files thresholds under their species' present names. One that
// was written for the present name wins over one for a former name.
func (r *Registry) RenameThresholds(written map[string]config.Threshold) map[string]config.Threshold {
	if len(r.species) == 0 {
		return written
	}
	renamed := make(map[string]config.Threshold, len(written))
	for _, species := range slices.Sorted(maps.Keys(written)) {
		present, _ := r.Species(species)
		if _, taken := renamed[present]; !taken || names.Same(species, present) {
			renamed[present] = written[species]
		}
	}
	return renamed
}
