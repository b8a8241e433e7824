package daemon

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/setup"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/online"
)

// A siteFold carries one site from its latest usable state to its newest count.
// It is loaded, advanced and saved, in that order.
type siteFold struct {
	folder *folder
	*holding
	setup setup.Site
	// station is the site's weather, or nil.
	station *weather.Station
	// modelName names what the site's checkpoints are made by: its model and its
	// naming. It includes the kind of processor, since they differ in the last bit of a result.
	modelName string
	// closed starts as the cached state, or nil. It ends as the state before the open period.
	closed *folded
	// steps are those still to be folded into closed, and last the open period.
	steps []ledger.Step
	// idle says that the site has no counts, or is retired or renamed.
	idle bool
	// toSave holds the checkpoints made on the way.
	toSave []savedState
}

type savedState struct {
	at   store.Checkpoint
	data []byte
}

// load finds the latest state from before the site's origin, and the steps after it.
// With verify, it first checks all of the site's records.
func (f *siteFold) load(tx *store.Tx, id string, stored, verify bool) (err error) {
	if f.holding, err = readHolding(tx, f.folder, id); err != nil {
		return err
	}
	if stored && len(f.records) > 0 && f.records[0].Calendar == "" {
		return fmt.Errorf("%w: the site %q has gone missing", store.ErrDamaged, id)
	}
	if verify {
		if err := f.check(tx); err != nil {
			return err
		}
	}
	f.setup = f.folder.network.Setup(id)
	f.station = f.folder.network.Station(id)
	f.modelName = f.modelNameUnder(f.setup)
	if f.closed != nil && (f.closed.madeBy != f.modelName || len(f.records) == 0 || !f.hasPresentWeather(f.closed)) {
		f.closed = nil
	}
	var checkpoints []store.Checkpoint
	if f.site.Model == f.modelName {
		checkpoints = f.site.Checkpoints
	}
	for {
		if f.closed == nil {
			if f.closed, err = f.restore(tx, checkpoints); err != nil {
				return err
			}
		}
		history := ledger.History{Seen: f.closed.seen, Periods: f.closed.at.Periods}
		if err := f.eachPeriod(tx, f.closed.at, func(p *ledger.Period) { history.Add(f.setup.Rules, p) }); err != nil {
			return err
		}
		f.steps = history.Steps()
		if len(f.steps) > 0 || f.closed.at == store.Start {
			return nil
		}
		// The counts after that state were withdrawn, so the origin lies within it.
		through := f.closed.at.Through
		checkpoints = slices.DeleteFunc(slices.Clone(checkpoints), func(at store.Checkpoint) bool { return at.Through >= through })
		f.closed = nil
	}
}

// modelNameUnder returns the [siteFold.modelName] of the site with a setup.
func (h *holding) modelNameUnder(own setup.Site) string {
	return own.Model.Fingerprint() + " " + runtime.GOARCH + h.digest()
}

// restore returns the state at the last of some checkpoints whose weather still
// stands, or a new site's.
func (f *siteFold) restore(tx *store.Tx, checkpoints []store.Checkpoint) (*folded, error) {
	for _, at := range slices.Backward(checkpoints) {
		data, err := tx.State(f.site, at)
		if err != nil {
			return nil, err
		}
		state, err := decodeFolded(f.setup.Model, f.modelName, f.site.ID, at, data)
		if err != nil || f.hasPresentWeather(state) {
			return state, err
		}
	}
	return &folded{at: store.Start, site: f.setup.Model.NewSite(f.site.ID), madeBy: f.modelName}, nil
}

// advance closes every step but the last and any provisional ones before it, and
// returns the state with those applied to a copy. A retired site's state is that of a site with no counts.
func (f *siteFold) advance() (*online.Site, error) {
	if len(f.steps) == 0 {
		f.idle = f.site.Periods == 0
		return f.closed.site, nil
	}
	open := f.steps[len(f.steps)-1]
	if f.site.Retired(f.folder.rules.Calendar, open.Period) {
		f.idle = true
		return f.setup.Model.NewSite(f.site.ID), nil
	}
	closing := len(f.steps) - 1
	for closing > 0 && f.steps[closing-1].Provisional {
		closing--
	}
	for _, step := range f.steps[:closing] {
		at := store.Checkpoint{Through: step.Period, Periods: step.Periods}
		due := at.Periods/stride > f.closed.at.Periods/stride
		replay.Observe(f.closed.site, f.station, step.Observation)
		f.closed.at = at
		f.closed.seen = step.Seen
		if due && !f.merged() && !step.Provisional && worthKeeping(at, open.Periods) {
			f.closed.weather = f.weatherThrough(at)
			data, err := f.closed.encode()
			if err != nil {
				return nil, fmt.Errorf("encode the state of %q: %w", f.site.ID, err)
			}
			f.toSave = append(f.toSave, savedState{at, data})
		}
	}
	f.closed.weather = f.weatherThrough(f.closed.at)
	state := f.closed.site.Clone()
	for _, step := range f.steps[closing:] {
		replay.Observe(state, f.station, step.Observation)
	}
	return state, nil
}

// save writes the new checkpoints, and thins the older ones.
func (f *siteFold) save(tx *store.Tx) error {
	stale := f.site.Model != f.modelName
	periods := f.steps[len(f.steps)-1].Periods
	err := tx.DropStates(f.site, func(at store.Checkpoint) bool {
		return stale || at.Through >= f.toSave[0].at.Through || !worthKeeping(at, periods)
	})
	if err != nil {
		return err
	}
	f.site.Model = f.modelName
	for _, state := range f.toSave {
		if err := tx.PutState(f.site, state.at, state.data); err != nil {
			return err
		}
	}
	return tx.PutSite(f.site)
}
