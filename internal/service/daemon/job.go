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
	lender  lender

	owned *ownedSite
	fold  siteFold
	// withOutlook says that the job makes the site's outlook too.
	withOutlook bool
	// conflicted says that another worker got in the way, and the job must be repeated.
	conflicted bool
	// failure says why the model failed on the site, if it did.
	failure string
}

func (j *job) run(ctx context.Context) error {
	defer func() {
		// One site that the model cannot take must not stop all the others.
		if cause := recover(); cause != nil {
			j.fold.closed = nil
			j.fold.toSave = nil
			j.failure = fmt.Sprint(cause)
			j.log.Error().Str("site", j.owned.id).Str("cause", j.failure).Bytes("stack", debug.Stack()).
				Msg("no forecast: the model failed on this site; its counts are kept")
		}
	}()
	if err := j.fold.folder.loadWeather(j.owned.id); err != nil {
		return err
	}
	r, err := j.result()
	if err != nil {
		return err
	}
	err = j.outputs.publish(ctx, r)
	if err == nil {
		err = j.lend(ctx)
	}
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

// result folds the site up to its newest count.
func (j *job) result() (r result, err error) {
	r = result{owned: j.owned, withOutlook: j.withOutlook}
	err = j.db.View(func(tx *store.Tx) error {
		err := j.fold.load(tx, j.owned.id, j.owned.stored, !j.owned.checked)
		if err == nil && j.withOutlook {
			r.outlook, err = j.fold.outlookSite(tx)
		}
		return err
	})
	if err != nil {
		return r, err
	}
	if r.state, err = j.fold.advance(); err != nil {
		return r, err
	}
	network := j.fold.folder.network
	r.stored = j.fold.site
	r.name = cmp.Or(network.Registry.Site(j.owned.id).Name, j.fold.site.Name)
	if steps := j.fold.steps; len(steps) > 0 {
		r.origin = network.Calendar.Start(steps[len(steps)-1].Period)
	}
	if r.outlook != nil {
		r.outlook.Name, r.outlook.State, r.outlook.Station = r.name, r.state, network.Station(j.owned.id)
	}
	return r, nil
}
