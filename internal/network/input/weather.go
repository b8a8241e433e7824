package input

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/network/weatherfile"
)

// Weather is the weather files named on the command line.
type Weather struct {
	// Paths are the files; "-" is Stdin. Where two give one day, the later stands.
	Paths []string
	// Units and Station are as in [weatherfile.Options].
	Units, Station string
	Stdin          io.Reader
	// Notices receives notices, warnings and bad rows, one a line.
	Notices io.Writer
}

// Logs reads the files into one log a station, and tells of their notices and bad
// rows even if it fails. Unless today is zero, a day too far after it is a bad row.
func (w Weather) Logs(cfg config.Config, today weather.Date) ([]weather.Log, error) {
	var logs []weather.Log
	places := map[string]int{}
	for _, path := range w.Paths {
		file, err := w.read(path, cfg, today)
		if err != nil {
			return nil, err
		}
		for _, log := range file.Logs {
			key := weather.Key(log.Station)
			if at, seen := places[key]; seen {
				logs[at].Reports = append(logs[at].Reports, log.Reports...)
				continue
			}
			places[key] = len(logs)
			logs = append(logs, log)
		}
	}
	return logs, nil
}

func (w Weather) read(path string, cfg config.Config, today weather.Date) (*weatherfile.File, error) {
	opt := weatherfile.Options{File: "stdin", Units: w.Units, Station: w.Station, Today: today}
	in := w.Stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in, opt.File = file, path
	}
	const pastAnySheet = 1<<30 + 1 // The reader refuses this much, and says why.
	content, err := io.ReadAll(io.LimitReader(in, pastAnySheet))
	if err != nil {
		return nil, err
	}
	file, err := weatherfile.Read(content, cfg, opt)
	for _, notice := range file.Notices {
		plain.Tell(w.Notices, "notice: %s: %s", opt.File, notice)
	}
	for _, bad := range file.Bad {
		plain.Tell(w.Notices, "%s", bad)
	}
	return file, err
}

// Stations reads the files, and says where they have gaps. With no files it returns nil.
func (w Weather) Stations(cfg config.Config) (*weather.Stations, error) {
	logs, err := w.Logs(cfg, 0)
	if err != nil || len(logs) == 0 {
		return nil, err
	}
	stations := make([]*weather.Station, len(logs))
	for i, log := range logs {
		stations[i] = log.Replay()
	}
	stations = slices.DeleteFunc(stations, func(s *weather.Station) bool { return s == nil })
	w.tellOfGaps(stations)
	return weather.NewStations(stations...), nil
}

func (w Weather) tellOfGaps(stations []*weather.Station) {
	var filled, missing []string
	for _, station := range stations {
		series := station.Series(weather.MeanTemperature{})
		sum := series.Sum(station.First(), series.Last())
		if sum.Filled > 0 {
			filled = append(filled, plain.Count(sum.Filled, "day")+" at "+station.ID)
		}
		if sum.Missing > 0 {
			missing = append(missing, plain.Count(sum.Missing, "day")+" at "+station.ID)
		}
	}
	if len(filled) > 0 {
		plain.Tell(w.Notices, "notice: filled gaps in the temperatures from the station's normals: %s", plain.List(filled, 5))
	}
	if len(missing) > 0 {
		plain.Tell(w.Notices, "warning: gaps in the temperatures have no earlier year to be filled from: %s", plain.List(missing, 5))
	}
}

// WarnOfSitesWithout warns of the sites that none of the network's stations serves,
// and of those that fall back on another than the one that they name.
func (w Weather) WarnOfSitesWithout(network *replay.Network, sites []sheet.Site) {
	var without, misnamed, stations []string
	for _, site := range sites {
		used, named := network.Station(site.ID), network.Registry.Site(site.ID).Station
		if used == nil {
			without = append(without, site.Name)
		} else if named != "" && !network.Weather.Has(named) {
			misnamed = append(misnamed, fmt.Sprintf("%s names the station %q, which has no weather, and so uses %s", site.Name, named, used.ID))
		}
	}
	if len(misnamed) > 0 {
		plain.Tell(w.Notices, "warning: %s", plain.List(misnamed, 2))
	}
	if len(without) == 0 {
		return
	}
	for _, station := range network.Weather.All() {
		stations = append(stations, station.ID)
	}
	plain.Tell(w.Notices, "warning: there is no weather for %s; give each a station with --site-table, from %s",
		plain.List(without, 5), plain.List(stations, 5))
}
