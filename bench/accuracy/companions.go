package main

import (
	"io"
	"os"
	"path/filepath"

	"github.com/forecastd/forecastd/internal/network/input"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// A data set may have companions: a site table and a weather file with its own
// name, in these folders beside it.
const (
	siteTables   = "sites"
	weatherFiles = "weather"
)

// companion returns the path of the set's file in one of those folders, or "".
func (d *dataSet) companion(kind string) string {
	path := filepath.Join(d.folder, kind, d.name+".csv")
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	return path
}

// An addition gives a set's network something beside its counts.
type addition func(*dataSet, *replay.Network) error

func withSiteTable(d *dataSet, network *replay.Network) (err error) {
	network.Registry, err = input.Source{Path: d.companion(siteTables), Notices: io.Discard}.Registry(d.cfg, d.sites)
	network.GatherRegions(d.sites)
	return err
}

func withWeather(d *dataSet, network *replay.Network) (err error) {
	network.Weather, err = input.Weather{Paths: []string{d.companion(weatherFiles)}, Notices: io.Discard}.Stations(d.cfg)
	return err
}
