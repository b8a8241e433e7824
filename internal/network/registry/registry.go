// Package registry says which site and species a count belongs to, and what is
// known of each site. Counts stay as they were sent, so a rename rewrites no
// history and can be undone.
package registry

import (
	"cmp"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/internal/base/names"
)

// Registry is a network's descriptions and renames. It does not change once made.
// The zero value is empty.
type Registry struct {
	renames        map[string][]Rename
	sites, species trails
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
		sites:     newTrails(renames[OfSites], OfSites),
		former:    map[string][]string{},
		species:   newTrails(renames[OfSpecies], OfSpecies),
		described: make(map[string]Description, len(said)),
		regions:   map[string][]string{},
	}
	for _, id := range slices.Sorted(maps.Keys(r.sites)) {
		if present := r.SiteID(id); present != id {
			r.former[present] = append(r.former[present], id)
		}
	}
	said = withNames(said, r.Renames(OfSites))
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

// withNames adds the display names that renames gave, leaving said as it was.
func withNames(said map[string][]Said, renames []Rename) map[string][]Said {
	renames = slices.DeleteFunc(renames, func(r Rename) bool { return r.Name == "" })
	if len(renames) == 0 {
		return said
	}
	named := map[string][]Said{}
	maps.Copy(named, said)
	for _, r := range renames {
		named[r.To] = append(slices.Clip(named[r.To]), Said{Change{Name: Set(r.Name)}, r.Stamp})
	}
	return named
}

// describe applies what was said under any of a site's ids, in the order said.
func (r *Registry) describe(id string, said map[string][]Said) Description {
	var changes []Said
	for _, sentTo := range r.IDs(id) {
		for _, change := range said[sentTo] {
			changes = append(changes, Said{r.renamed(sentTo, change.Change), change.Stamp})
		}
	}
	slices.SortStableFunc(changes, func(a, b Said) int { return cmp.Compare(a.Stamp, b.Stamp) })
	var d Description
	for _, change := range changes {
		d = d.With(change.Change)
	}
	return d
}

// renamed returns a change that was sent to an id as it applies to the present
// site and species. Only the name stays behind with a former id.
func (r *Registry) renamed(sentTo string, change Change) Change {
	if r.SiteID(sentTo) != sentTo {
		change.Name = Field[string]{}
	}
	if change.Thresholds.Value != nil {
		change.Thresholds = Set(UnderPresentNames(r, *change.Thresholds.Value))
	}
	return change
}

// After returns a site's description as it would be after a change sent to any of its ids.
func (r *Registry) After(sentTo string, change Change) Description {
	return r.Site(r.SiteID(sentTo)).With(r.renamed(sentTo, change))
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
func (r *Registry) SiteID(id string) string { return cmp.Or(r.sites[id].Present(), id) }

// Former returns the other ids whose counts belong to a site, sorted. The caller
// must not change them.
func (r *Registry) Former(id string) []string { return r.former[id] }

// AllFormer returns [Registry.Former] of every site that has any, on the same terms.
func (r *Registry) AllFormer() map[string][]string { return r.former }

// Station returns the station that a site's description names or, failing that,
// one that exists under a former id of the site. It may be empty.
func (r *Registry) Station(id string, exists func(station string) bool) string {
	if named := r.Site(id).Station; named != "" || exists(id) {
		return named
	}
	if at := slices.IndexFunc(r.former[id], exists); at >= 0 {
		return r.former[id][at]
	}
	return ""
}

// IDs returns all the ids of the site that an id stands for, the present one first.
func (r *Registry) IDs(id string) []string {
	id = r.SiteID(id)
	return append([]string{id}, r.former[id]...)
}

// Species returns the name that a rename has given a species, and whether one has.
// Otherwise it returns name as it is.
func (r *Registry) Species(name string) (present string, renamed bool) {
	present = r.SpeciesTrail(name).Present()
	return cmp.Or(present, name), present != ""
}

// RenamesSpecies reports whether any species has been renamed.
func (r *Registry) RenamesSpecies() bool { return len(r.species) > 0 }

// Renames returns the renames in force of [OfSites] or [OfSpecies], oldest first.
func (r *Registry) Renames(of string) []Rename {
	return slices.DeleteFunc(slices.Clone(r.renames[of]), func(made Rename) bool { return made.undone })
}

// PartedFrom returns the ids whose rename to a site was undone after a stamp.
func (r *Registry) PartedFrom(id string, since int64) (parted []string) {
	for _, made := range r.renames[OfSites] {
		if made.undone && made.To == id && made.undoneAt > since {
			parted = append(parted, made.From)
		}
	}
	return parted
}

// EverRenamed returns the site ids on either side of any rename, even one that was undone, sorted.
func (r *Registry) EverRenamed() []string { return slices.Sorted(maps.Keys(r.sites)) }

// WasRenamed reports whether an id is one of those.
func (r *Registry) WasRenamed(id string) bool {
	_, was := r.sites[id]
	return was
}

// SiteTrail returns what renames have made of a site's id.
func (r *Registry) SiteTrail(id string) names.Trail { return r.sites[id] }

// SpeciesTrail returns what renames have made of a species, in any spelling.
func (r *Registry) SpeciesTrail(name string) names.Trail {
	if len(r.species) == 0 {
		return nil
	}
	return r.species[names.Key(name)]
}

// With returns the registry as it would be after one more rename, without descriptions.
func (r *Registry) With(of string, rename Rename) *Registry {
	renames := map[string][]Rename{}
	maps.Copy(renames, r.renames)
	renames[of] = rename.after(slices.Clone(renames[of]), of)
	return new(New(nil, renames))
}

// UnderPresentNames files what was written of species under their present names.
// What was written for the present name wins over that for a former one.
func UnderPresentNames[V any](r *Registry, written map[string]V) map[string]V {
	if len(r.species) == 0 {
		return written
	}
	renamed := make(map[string]V, len(written))
	for _, species := range slices.Sorted(maps.Keys(written)) {
		present, _ := r.Species(species)
		if _, taken := renamed[present]; !taken || names.Same(species, present) {
			renamed[present] = written[species]
		}
	}
	return renamed
}
