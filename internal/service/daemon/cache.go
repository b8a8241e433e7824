package daemon

import "github.com/hashicorp/golang-lru/v2/simplelru"

// cacheBytes bounds the states kept in memory. Without one, an update decodes a
// checkpoint and folds up to a stride of periods.
const cacheBytes = 24 << 20

// cache holds the states of the sites refreshed last, up to their open periods.
type cache struct {
	states *simplelru.LRU[string, cached]
	bytes  int
}

type cached struct {
	*folded
	bytes int
}

func newCache() *cache {
	c := &cache{}
	// The size is positive, so there is no error; bytes are the bound that matters.
	c.states, _ = simplelru.NewLRU(cacheBytes, func(_ string, gone cached) { c.bytes -= gone.bytes })
	return c
}

// take removes and returns a site's state, or nil.
func (c *cache) take(id string) *folded {
	entry, _ := c.states.Peek(id)
	c.states.Remove(id)
	return entry.folded
}

// put keeps the state of a site with some number of species and covariates.
func (c *cache) put(id string, f *folded, series int) {
	entry := cached{f, stateBytes(series)}
	c.states.Add(id, entry)
	c.bytes += entry.bytes
	for c.bytes > cacheBytes {
		c.states.RemoveOldest()
	}
}

// stateBytes estimates the size of a state: 4 KiB for each series and for the
// site itself, and half a KiB for each pair, of which a series has at most 64.
func stateBytes(series int) int {
	kibEach := 4 + min(series, 64)/2
	return (1 + series) * kibEach * 1024
}

// rewind forgets a site's state if it includes a period that has changed.
func (c *cache) rewind(id string, changed int) {
	if entry, ok := c.states.Peek(id); ok && entry.at.Through >= changed {
		c.states.Remove(id)
	}
}
