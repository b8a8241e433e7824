package daemon

import (
	"context"
	"time"

	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/access"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/openmeteo"
)

// feedWeather runs the weather feed, if it is on, until ctx ends. The feed outlasts
// sessions, and reaches them only as any sender does: through the facts stream.
func (d *Daemon) feedWeather(ctx context.Context) error {
	cfg := d.opts.Config.OpenMeteo
	if !cfg.Enabled {
		return nil
	}
	key, err := access.FeedKey(cfg)
	if err != nil {
		return err
	}
	openmeteo.New(cfg, key, &fedNetwork{broker: d.link.broker, progress: d.progress}, d.opts.Logger).Run(ctx, time.Now)
	return nil
}

// fedNetwork implements [openmeteo.Network].
type fedNetwork struct {
	broker   *broker.Broker
	progress *progress

	// places and covers were worked out from this folder.
	folder *folder
	places []weather.Place
	covers map[string]weather.Cover
}

// Places leaves the fetching to the first partition's owner.
func (n *fedNetwork) Places() ([]weather.Place, map[string]weather.Cover, bool) {
	if state := n.progress.state.Load(); state.waiting != "" || !state.current[0] {
		return nil, nil, false
	}
	if f := n.progress.folder.Load(); f != n.folder {
		var sites []weather.Site
		for _, id := range f.network.Registry.Described() {
			d := f.network.Registry.Site(id)
			sites = append(sites, weather.Site{ID: id, Station: d.Station, Latitude: d.Latitude, Longitude: d.Longitude})
		}
		n.folder, n.places, n.covers = f, f.network.Weather.Places(sites), f.network.Weather.Covers()
	}
	return n.places, n.covers, true
}

func (n *fedNetwork) Deliver(ctx context.Context, station string, payload []byte) error {
	_, err := n.broker.SendFact(ctx, weather.Deliveries.Name, station, payload)
	return err
}
