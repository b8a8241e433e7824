package daemon

import (
	"slices"

	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/links"
	"github.com/forecastd/forecastd/internal/network/region"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// known holds the present facts that are kept in memory, by kind and then by
// key. A map is replaced, never changed.
type known struct {
	descriptions map[string][]registry.Said
	renames      map[string][]registry.Rename
	links        map[string]links.Link
	years        map[string]region.Years
	refusals     map[string]int64
	stations     map[string]weather.Summary
}

// factKinds lists the kinds of fact that a worker reads. Messages of other kinds
// are kept and backed up all the same.
var factKinds = []factKind{
	inMemory(&registry.Descriptions, func(k *known) *map[string][]registry.Said { return &k.descriptions }, installRegistry, isRedescribed),
	inMemory(&registry.Renames, func(k *known) *map[string][]registry.Rename { return &k.renames }, installRegistry, isRenamed),
	weatherKind(&weather.Readings, forgetOwn),
	weatherKind(&weather.Deliveries, forgetFed),
	inMemory(&links.Kind, func(k *known) *map[string]links.Link { return &k.links }, nil, nil),
	inMemory(&region.Finished, func(k *known) *map[string]region.Years { return &k.years }, installRegions, isLentAnew),
	inMemory(&refusals, func(k *known) *map[string]int64 { return &k.refusals }, nil, nil),
}

func installRegistry(f *folder) {
	n := f.network
	n.Registry = registry.New(f.known.descriptions, f.known.renames)
	n.Pests = degreedays.NewPests(registry.UnderPresentNames(&n.Registry, n.Config.Pests))
	n.Pests.FollowRenames(n.Registry.AllFormer())
	installRegions(f)
}

func isRedescribed(c *factChange, site string) bool {
	return c.has(site) || slices.ContainsFunc(c.after.network.Registry.Former(site), c.has) || hasOtherRegion(c, site)
}

func isRenamed(c *factChange, site string) bool {
	return c.has(registry.OfSpecies) || c.after.network.Registry.WasRenamed(site) || hasOtherRegion(c, site)
}
