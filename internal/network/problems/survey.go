package problems

import (
	"slices"

	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// Report is what a survey finds. It does not change once made.
type Report struct {
	List
	// Species names the species that the network counts, sorted.
	Species []string

	// sites holds the ids that have counts, sorted.
	sites   []Use
	species speciesTable
	// bySite holds the problems that no one site's counts show, and bySpecies the
	// similar species by key. Neither is cut short.
	bySite    map[string][]Problem
	bySpecies map[string]Problem
}

// A census is the whole network's names.
type census struct {
	*replay.Network
	// sites holds those with counts, sorted.
	sites   []Use
	retired []string
	species speciesTable
}

// Survey finds a network's problems from the digests of its sites. Unless those
// are whole, it says nothing of names, since the right one may be among the rest.
func Survey(network *replay.Network, digests []*Digest, whole bool) *Report {
	c := census{Network: network, species: speciesTable{}}
	var (
		ofSites, ofNetwork []Problem
		visitDays          []float64
	)
	for _, d := range digests {
		c.sites = append(c.sites, d.Sites...)
		c.retired = append(c.retired, d.Retired...)
		for _, s := range d.Species {
			c.species.add(s)
		}
		visitDays = append(visitDays, d.VisitDays...)
		ofSites = append(ofSites, d.Problems...)
	}
	slices.SortFunc(c.sites, compareUses)
	r := &Report{sites: c.sites, species: c.species, bySite: map[string][]Problem{}, bySpecies: map[string]Problem{}}
	for _, s := range c.species.sorted() {
		r.Species = append(r.Species, s.Name)
	}
	// Before the first count, every setting would match nothing.
	if whole && len(c.sites) > 0 {
		ofNetwork = slices.Concat(c.unmatchedSpecies(r.Species), c.unmatchedSites(), c.stations(), c.similarSites(), c.similarSpecies(), unevenSites(visitDays))
		ofNetwork = finish(ofNetwork, network.Config.IgnoreProblems)
	}
	for _, p := range ofNetwork {
		if p.Kind == SimilarSpecies {
			r.bySpecies[names.Key(p.Name)] = p
		} else {
			r.bySite[p.Site] = append(r.bySite[p.Site], p)
		}
	}
	r.List = ListOf(append(ofSites, ofNetwork...))
	r.Complete = whole
	for _, d := range digests {
		for i, n := range d.Unlisted[:min(len(d.Unlisted), len(Kinds))] {
			if n > 0 {
				r.ByKind[Kinds[i]] += n
			}
		}
	}
	return r
}

// unevenSites finds that sites, each visited evenly, are not visited alike.
func unevenSites(visitDays []float64) []Problem {
	n := len(visitDays)
	if n == 0 {
		return nil
	}
	slices.Sort(visitDays)
	suggestion := ledger.SuggestElapsed(visitDays[n/10], visitDays[n-1-n/10])
	if suggestion == "" {
		return nil
	}
	return []Problem{unevenVisits("From one site to another", suggestion)}
}

// Covers reports whether the survey knew of a site and of all its species.
func (r *Report) Covers(site *Site) bool {
	_, found := slices.BinarySearchFunc(r.sites, site.Use, compareUses)
	isNew := func(species Use) bool { return r.species[names.Key(species.Name)].Sites == 0 }
	return site.Periods == 0 || site.Retired || found && !slices.ContainsFunc(site.Species, isNew)
}

// At returns all of one site's problems: those in its counts, and those in its names.
func (r *Report) At(site *Site) []Problem {
	found := slices.Concat(site.Problems, r.bySite[site.Name])
	for _, species := range site.Species {
		if p, similar := r.bySpecies[names.Key(species.Name)]; similar {
			found = append(found, p)
		}
	}
	slices.SortFunc(found, compare)
	return found
}
