package daemon

import (
	"fmt"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/online"
)

// folded is a site's state after some of its closed periods.
type folded struct {
	at   store.Checkpoint
	seen ledger.SpeciesSeen
	site *online.Site
	// madeBy is the [siteFold.modelName] that it was folded under.
	madeBy string
	// weather is the digest of the weather that it was folded with.
	weather uint64
}

// usualBytes is enough for the state or the forecast of a site with a few species.
const usualBytes = 8 << 10

func (f *folded) encode() ([]byte, error) {
	state, err := f.site.AppendBinary(make([]byte, 0, usualBytes))
	if err != nil {
		return nil, err
	}
	return wire.Append(make([]byte, 0, len(state)+8), f.layout(&state)), nil
}

// layout describes a checkpoint, in which the site's state is kept as bytes.
func (f *folded) layout(state *[]byte) func(*wire.Codec) {
	return func(c *wire.Codec) {
		f.seen.Code(c)
		c.Uint64(&f.weather)
		c.Bytes(state)
	}
}

func decodeFolded(model *online.Model, madeBy, id string, at store.Checkpoint, data []byte) (*folded, error) {
	f := &folded{at: at, madeBy: madeBy}
	var state []byte
	err := wire.Read(data, f.layout(&state))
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
