// Package replay folds a site's whole history from its first period, as the
// daemon would have. It is the one such loop: the file commands, the page and
// the tests' references all go through it.
package replay

import (
	"cmp"
	"context"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/region"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/setup"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

// Network is everything that a site's replay depends on, besides the site's own
// records. It does not change once made, so many sites may be replayed at once.
type Network struct {
	Config   config.Config
	Calendar ingest.Calendar
	Model    *online.Model
	// Registry holds the descriptions of sites, and the renames.
	Registry registry.Registry
	// Regions holds what each region lends to its new sites.
	Regions region.Regions
	// Pests holds the degree-day models of the settings.
	Pests degreedays.Pests
	// Weather is nil in a network with none.
	Weather *weather.Stations

	rules *ledger.Rules
}

// NewNetwork returns the network with the given settings, whose maps and slices
// must not change afterwards.
func NewNetwork(cfg config.Config) (*Network, error) {
	forecaster, err := online.NewModel(cfg)
	if err != nil {
		return nil, err
	}
	rules, err := ledger.NewRules(cfg)
	if err != nil {
		return nil, err
	}
	return &Network{Config: cfg, Calendar: rules.Calendar, Model: forecaster, Pests: degreedays.NewPests(cfg.Pests), rules: rules}, nil
}

// Setup returns what the site with the given id is folded by.
func (n *Network) Setup(id string) setup.Site {
	own := setup.Of(n.Model, &n.Registry, id)
	own.Region = n.Region(id)
	return setup.Apply(n.rules, n.Model, own)
}

// Region returns that of the site with the given id, or nil.
func (n *Network) Region(id string) *model.Region { return n.Regions.Named(n.Registry.Site(id).Region) }

// GatherRegions sets Regions from all the sites of a sheet, once Registry is set.
// A site that passes one of the network's limits lends nothing; its own replay says why.
func (n *Network) GatherRegions(sites []sheet.Site) {
	years := map[string]region.Years{}
	for _, site := range sites {
		if n.Registry.Site(site.ID).Region == "" {
			continue
		}
		if periods, err := n.Periods(site); err == nil {
			years[site.ID] = region.YearsOf(n.Config.Step, periods)
		}
	}
	n.Regions = region.New(n.Model, &n.Registry, func(id string) region.Years { return years[id] }, region.Regions{})
}

// Station returns the weather of the site with the given id, or nil if it has none.
func (n *Network) Station(id string) *weather.Station {
	return n.Weather.For(id, n.NamedStation(id))
}

// NamedStation is [registry.Registry.Station] among the network's stations.
func (n *Network) NamedStation(id string) string { return n.Registry.Station(id, n.Weather.Has) }

// Periods sums a site's records into its periods, oldest first. It fails if the
// site passes one of the network's limits.
func (n *Network) Periods(site sheet.Site) ([]ingest.Observation, error) {
	return ledger.ObserveRecords(n.Setup(site.ID).Rules, site.Records)
}

// Site is the replay of one site.
type Site struct {
	ID, Name string
	// Records are the site's, as they were given.
	Records []ingest.Record
	// Periods is the whole history, oldest first. A period with covariates
	// alone has no catches, and the last period always has some.
	Periods []ingest.Observation
	// State is the fold of the periods played so far.
	State *online.Site

	station *weather.Station
}

// Start returns a site's replay as it stands before the first period.
func (n *Network) Start(site sheet.Site) (*Site, error) {
	periods, err := n.Periods(site)
	if err != nil {
		return nil, err
	}
	name := cmp.Or(n.Registry.Site(site.ID).Name, site.Name)
	state := n.Setup(site.ID).Model.NewSite(site.ID)
	return &Site{ID: site.ID, Name: name, Records: site.Records, Periods: periods, State: state, station: n.Station(site.ID)}, nil
}

// Fold returns a site's replay as it stands after the last period.
func (n *Network) Fold(ctx context.Context, site sheet.Site) (*Site, error) {
	replayed, err := n.Start(site)
	if err != nil {
		return nil, err
	}
	if err := replayed.Play(ctx, Hooks{}); err != nil {
		return nil, err
	}
	return replayed, nil
}

// Hooks let a caller look at [Site.State] around each period, whether or not it
// has catches. Either may be nil, and an error from either ends the replay.
type Hooks struct {
	// Before is called while the state knows nothing of the period.
	Before func(period ingest.Observation) error
	// After is called once the period is folded in.
	After func(period ingest.Observation) error
}

// Play folds every period into the state. It is called once for a replay.
func (s *Site) Play(ctx context.Context, hooks Hooks) error {
	for _, period := range s.Periods {
		if err := ctx.Err(); err != nil {
			return err
		}
		if hooks.Before != nil {
			if err := hooks.Before(period); err != nil {
				return err
			}
		}
		Observe(s.State, s.station, period)
		if hooks.After != nil {
			if err := hooks.After(period); err != nil {
				return err
			}
		}
	}
	return nil
}

// Forecast returns the forecast from the periods played so far, or nil if none
// of them had a count.
func (s *Site) Forecast() *online.Forecast { return s.State.Forecast(s.Name) }
