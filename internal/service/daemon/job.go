package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/rs/zerolog"

	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
)

// A job brings one site's published results up to date. Jobs run side by side, so
// one writes only to itself and to its own site.
type job struct {
	db      *store.Store
	outputs *outputs
	log     *zerolog.Logger

	owned *ownedSite
	fold  siteFold
	// conflicted says that another worker got in the way, and the job must be repeated.
	conflicted bool
}

func (j *job) run(ctx context.Context) error {
	defer func() {
		// One site that the model cannot take must not stop all the others.
		if cause := recover(); cause != nil {
			j.fold.closed = nil
			j.fold.toSave = nil
			j.log.Error().Str("site", j.owned.id).Str("cause", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).
				Msg("no forecast: the model failed on this site; its counts are kept")
		}
	}()
	if err := j.fold.folder.loadWeather(j.owned.id); err != nil {
		return err
	}
	err := j.db.View(func(tx *store.Tx) error { return j.fold.load(tx, j.owned.id, j.owned.stored, !j.owned.checked) })
	if err != nil {
		return err
	}
	state, err := j.fold.advance()
	if err != nil {
		return err
	}
	name := cmp.Or(j.fold.folder.network.Registry.Site(j.owned.id).Name, j.fold.site.Name)
	err = j.outputs.publish(ctx, result{name: name, owned: j.owned, stored: j.fold.site, state: state})
	switch {
	case errors.Is(err, broker.ErrConflict):
		j.conflicted = true
		return nil
	case errors.Is(err, broker.ErrNotOwner):
		return nil // The new owner publishes it.
	default:
		return err
	}
}
