package analysis

import (
	"cmp"
	"iter"
	"runtime"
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

// Each yields each site with what analyze makes of it, in order. It works ahead
// on every core, but holds only that many results at once.
func Each(sites []*Site, analyze func(*Site) *Result) iter.Seq2[*Site, *Result] {
	return func(yield func(*Site, *Result) bool) {
		var pending []chan *Result
		next := 0
		for _, site := range sites {
			for ; next < len(sites) && len(pending) <= runtime.GOMAXPROCS(0); next++ {
				result, ahead := make(chan *Result, 1), sites[next]
				go func() { result <- analyze(ahead) }()
				pending = append(pending, result)
			}
			if !yield(site, <-pending[0]) {
				return
			}
			pending = pending[1:]
		}
	}
}
