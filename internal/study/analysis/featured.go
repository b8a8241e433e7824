package analysis

import (
	"cmp"
	"slices"
)

// fewSites is the number of sites that a reader will go through one by one.
const fewSites = 3

// Featured returns the sites to show in full: all of a few, or else the one
// with the most counts.
func Featured(sites []*Site) []*Site {
	if len(sites) <= fewSites {
		return sites
	}
	counts := func(site *Site) (n int) {
		for _, o := range site.Observations {
			n += len(o.Catches)
		}
		return n
	}
	return []*Site{slices.MaxFunc(sites, func(a, b *Site) int { return cmp.Compare(counts(a), counts(b)) })}
}
