package problems

import (
	"maps"
	"slices"

	"github.com/forecastd/forecastd/internal/base/names"
)

// Digest is all that a survey needs of some sites. Equal sites make equal digests.
type Digest struct {
	// Sites holds those with counts, sorted, and Retired the ids of the retired ones.
	Sites   []Use
	Retired []string
	Species []Species
	// VisitDays holds those of the sites that have some.
	VisitDays []float64
	// Problems holds the first of each kind, and Unlisted the numbers of the rest, in the order of [Kinds].
	Problems []Problem
	Unlisted []int
}

// Species is the use of a species over several sites. Its Periods are the most at any one.
type Species struct {
	Use
	// Sites is their number, and Site the first of them.
	Sites int
	Site  string
}

// speciesTable gathers species by their keys.
type speciesTable map[string]Species

func (t speciesTable) add(s Species) {
	key := names.Key(s.Name)
	held, found := t[key]
	if !found {
		t[key] = s
		return
	}
	if s.Site < held.Site {
		held.Name, held.Site = s.Name, s.Site
	}
	held.Sites += s.Sites
	held.Periods = max(held.Periods, s.Periods)
	held.First = min(held.First, s.First)
	held.Last = max(held.Last, s.Last)
	held.Stored = min(held.Stored, s.Stored)
	t[key] = held
}

func (t speciesTable) sorted() []Species {
	return slices.SortedFunc(maps.Values(t), func(a, b Species) int { return compareUses(a.Use, b.Use) })
}

// Summarize makes the digest of some sites, given by id.
func Summarize(sites map[string]*Site) Digest {
	var (
		d       Digest
		found   []Problem
		species = speciesTable{}
	)
	for _, id := range slices.Sorted(maps.Keys(sites)) {
		site := sites[id]
		switch {
		case site.Retired:
			d.Retired = append(d.Retired, id)
		case site.Periods > 0:
			d.Sites = append(d.Sites, site.Use)
		}
		for _, use := range site.Species {
			species.add(Species{use, 1, id})
		}
		if site.VisitDays > 0 {
			d.VisitDays = append(d.VisitDays, site.VisitDays)
		}
		found = append(found, site.Problems...)
	}
	d.Species = species.sorted()
	list := ListOf(found)
	d.Problems = list.Problems
	for _, kind := range Kinds {
		d.Unlisted = append(d.Unlisted, max(list.ByKind[kind]-mostOfAKind, 0))
	}
	return d
}
