package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// dataSet is one sheet, read.
type dataSet struct {
	name, folder string
	cfg          config.Config
	perYear      float64
	sites        []sheet.Site
	series       []series
	// recorded holds peers' scores from the folder's recordFile, by peer.
	recorded map[string]float64
}

// series is one species at one site.
type series struct {
	seriesName
	// points are the counted periods, oldest first.
	points []point
}

type seriesName struct{ siteID, species string }

type point struct {
	period        int
	count, effort float64
	// value is ln(1 + rate), the scale of every score.
	value float64
}

// readDataSet reads a sheet with the default settings, at the record's step or
// else the one that the sheet suits.
func readDataSet(folder, name string, r record) (*dataSet, error) {
	path := filepath.Join(folder, name+".csv")
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	cfg := config.Default()
	cfg.Leads, cfg.Levels = leads, levels
	read, err := sheet.Read(file, cfg, sheet.Options{File: path})
	if err != nil && len(read.Bad) > 0 {
		return nil, fmt.Errorf("the sheet is not clean: %s", read.Bad[0])
	}
	if err != nil {
		return nil, err
	}
	if r.step != (config.Step{}) {
		cfg.Step = r.step
	} else if step, found := read.Step(cfg); found {
		cfg.Step = step
	}

	network, err := replay.NewNetwork(cfg)
	if err != nil {
		return nil, err
	}
	set := &dataSet{name: name, folder: folder, cfg: cfg, perYear: network.Calendar.PerYear(), sites: read.Sites, recorded: r.wis}
	for _, site := range read.Sites {
		periods, err := network.Periods(site)
		if err != nil {
			return nil, fmt.Errorf("%s: site %s: %w", path, site.ID, err)
		}
		set.series = append(set.series, bySpecies(site.ID, periods)...)
	}
	return set, nil
}

func bySpecies(siteID string, periods []ingest.Observation) []series {
	var all []series
	index := map[string]int{}
	for _, period := range periods {
		for _, catch := range period.Catches {
			if _, known := index[catch.Species]; !known {
				index[catch.Species] = len(all)
				all = append(all, series{seriesName: seriesName{siteID, catch.Species}})
			}
			s := &all[index[catch.Species]]
			s.points = append(s.points, point{period.Period, catch.Count, catch.Effort, math.Log1p(catch.Rate())})
		}
	}
	return all
}
