package daemon

import (
	"fmt"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/online"
)

// folded is a site's state after some of its closed periods.
type folded struct {
	at    store.Checkpoint
	tally ledger.Tally
	site  *online.Site
}

// usualBytes is room for the state or the forecast of a site with a few species.
const usualBytes = 8 << 10

func (f *folded) encode() ([]byte, error) {
	state, err := f.site.AppendBinary(make([]byte, 0, usualBytes))
	return wire.Append(make([]byte, 0, len(state)+8), func(c *wire.Codec) {
		f.tally.Code(c)
		c.Bytes(&state)
	}), err
}

func decodeFolded(model *online.Model, id string, at store.Checkpoint, data []byte) (*folded, error) {
	f := &folded{at: at}
	var state []byte
	err := wire.Read(data, func(c *wire.Codec) {
		f.tally.Code(c)
		c.Bytes(&state)
	})
	if err == nil {
		f.site, err = model.DecodeSite(id, state)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: a checkpoint of %q: %w", store.ErrDamaged, id, err)
	}
	return f, nil
}

// stride is the number of periods between checkpoints.
const stride = 16

// worthKeeping thins a site's checkpoints with their age, given the number of
// periods that it has now: one or two remain for each of the spans 16, 128,
// 1,024 and so on. A correction then refolds a bounded multiple of its own age,
// and the number of checkpoints grows as the logarithm of the history.
func worthKeeping(at store.Checkpoint, periods int) bool {
	for span := stride; span <= at.Periods; span *= 8 {
		if at.Periods%span < stride && periods-at.Periods < span*3/2 {
			return true
		}
	}
	return false
}

// cacheBytes bounds the states kept in memory. Without one, an update decodes a
// checkpoint and folds up to a stride of periods.
const cacheBytes = 32 << 20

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
	entry := cached{f, (1 + series) * (4 + min(series, 64)/2) << 10}
	c.states.Add(id, entry)
	for c.bytes += entry.bytes; c.bytes > cacheBytes; {
		c.states.RemoveOldest()
	}
}

// rewind forgets a site's state if it includes a period that has changed.
func (c *cache) rewind(id string, changed int) {
	if entry, ok := c.states.Peek(id); ok && entry.at.Through >= changed {
		c.states.Remove(id)
	}
}
