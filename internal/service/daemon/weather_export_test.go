package daemon

import "github.com/forecastd/forecastd/internal/network/weather"

// Station returns the weather that the worker would give a site.
func (d *Daemon) Station(site string) *weather.Station {
	return d.progress.folder.Load().network.Station(site)
}
