package bulletin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// Scope is the sites of some regions, and some more by their ids or names. The
// zero value is the whole network.
type Scope struct{ Regions, Sites []string }

// NotFoundError says that a scope holds no site.
type NotFoundError string

func (n NotFoundError) Error() string { return string(n) }

// Holds reports whether a site is in the scope.
func (s Scope) Holds(known *registry.Registry, id, name string) bool {
	described := known.Site(id)
	isSite := func(named string) bool {
		return names.Same(named, cmp.Or(described.Name, name)) ||
			slices.ContainsFunc(known.IDs(id), func(id string) bool { return names.Same(named, id) || names.Same(ingest.SiteID(named), id) })
	}
	isRegion := func(named string) bool { return names.Same(named, described.Region) }
	return len(s.Regions)+len(s.Sites) == 0 || slices.ContainsFunc(s.Sites, isSite) || slices.ContainsFunc(s.Regions, isRegion)
}

// choose returns the scope's sites, with those that are described but not counted, and its name.
func (s Scope) choose(network *replay.Network, counted []Listed) (chosen []Listed, title string, err error) {
	all := slices.Clone(counted)
	isCounted := make(map[string]bool, len(counted))
	for _, l := range counted {
		isCounted[l.ID] = true
	}
	for _, id := range network.Registry.Described() {
		if !isCounted[id] {
			all = append(all, Listed{ID: id})
		}
	}
	for _, l := range all {
		l.Name = cmp.Or(network.Registry.Site(l.ID).Name, l.Name, l.ID)
		if s.Holds(&network.Registry, l.ID, l.Name) {
			chosen = append(chosen, l)
		}
	}
	switch named := slices.Concat(s.Regions, s.Sites); {
	case len(named) == 0:
		return chosen, "all sites", nil
	case len(chosen) == 0:
		return nil, "", s.notFound(network)
	case len(s.Regions) == 0 && len(chosen) == 1:
		return chosen, chosen[0].Name, nil
	case len(named) == 1 && len(s.Regions) == 1:
		return chosen, network.Registry.Site(chosen[0].ID).Region, nil
	default:
		return chosen, plain.List(named, 4), nil
	}
}

func (s Scope) notFound(network *replay.Network) NotFoundError {
	if len(s.Regions) == 0 {
		return NotFoundError(fmt.Sprintf("there is no site %.100q", strings.Join(s.Sites, ", ")))
	}
	text := fmt.Sprintf("no site is in the region %.100q", strings.Join(s.Regions, ", "))
	var regions []string
	for _, id := range network.Registry.Described() {
		if region := network.Registry.Site(id).Region; region != "" {
			regions = append(regions, region)
		}
	}
	if len(regions) == 0 {
		return NotFoundError(text + "; a site table gives sites their regions")
	}
	slices.Sort(regions)
	return NotFoundError(text + "; there are: " + plain.List(slices.Compact(regions), 10))
}
