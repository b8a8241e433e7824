// Package region gathers the counts of each region's sites, from which the model
// makes the season that the region lends to its new ones. The file commands pack
// them from a sheet, and the daemon's workers send them to each other.
package region

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/cespare/xxhash/v2"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/online"
)

// Regions holds a network's regions. Its zero value has none, and it does not change once made.
type Regions struct {
	// byKey is by [names.Key] of the name, and leaves out those with no counts.
	byKey map[string]*model.Region
}

// New returns the regions that the registry describes. years gives a site's counts
// by its id. A region that is the same in before keeps what it has worked out.
func New(network *online.Model, known *registry.Registry, years func(id string) Years, before Regions) Regions {
	m := (*model.Model)(network)
	members := map[string][]Years{}
	for _, id := range known.Described() {
		name := known.Site(id).Region
		if name == "" {
			continue
		}
		if own := years(id); own.Sum() != 0 {
			members[names.Key(name)] = append(members[names.Key(name)], own)
		}
	}
	r := Regions{byKey: map[string]*model.Region{}}
	for key, sites := range members {
		sum := digest(sites)
		if old := before.byKey[key]; old.Digest() == sum {
			r.byKey[key] = old
			continue
		}
		r.byKey[key] = m.NewRegion(sum, func() (periods [][]ingest.Observation) {
			for _, site := range sites {
				periods = append(periods, site.Periods(m.Config().Step))
			}
			return periods
		})
	}
	return r
}

// Named returns a region, or nil if it has no counts or the name is empty.
func (r Regions) Named(name string) *model.Region {
	if name == "" {
		return nil
	}
	return r.byKey[names.Key(name)]
}

func digest(sites []Years) string {
	var sums []byte
	for _, site := range sites {
		sums = binary.LittleEndian.AppendUint64(sums, site.sum)
	}
	return strconv.FormatUint(xxhash.Sum64(sums), 16)
}

// Declared reports whether any site is described as in a region.
func Declared(known *registry.Registry) bool {
	return slices.ContainsFunc(known.Described(), func(id string) bool { return known.Site(id).Region != "" })
}
