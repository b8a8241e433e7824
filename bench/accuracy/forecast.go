package main

import (
	"context"
	"maps"
	"math"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/model/params"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/online"
)

// network returns the data set's network, with the given constants in its model.
func (d *dataSet) network(constants params.Params, additions ...addition) (*replay.Network, error) {
	network, err := replay.NewNetwork(d.cfg)
	if err != nil {
		return nil, err
	}
	varied, err := model.New(d.cfg, constants)
	if err != nil {
		return nil, err
	}
	network.Model = (*online.Model)(varied)
	for _, add := range additions {
		if err := add(d, network); err != nil {
			return nil, err
		}
	}
	return network, nil
}

// answers replays every site, and returns some part of the forecasts from each counted period.
func answers[T any](ctx context.Context, d *dataSet, network *replay.Network, part func(online.Prediction) T) (map[question]T, error) {
	index := map[seriesName]int{}
	for i, s := range d.series {
		index[s.seriesName] = i
	}
	forecastSite := func(site sheet.Site) (map[question]T, error) {
		replayed, err := network.Start(site)
		if err != nil {
			return nil, err
		}
		made := map[question]T{}
		keep := func(period ingest.Observation) error {
			if len(period.Catches) == 0 {
				return nil
			}
			for _, p := range replayed.Forecast().Forecasts {
				made[question{index[seriesName{site.ID, p.Species}], period.Period, p.Lead}] = part(p)
			}
			return nil
		}
		return made, replayed.Play(ctx, replay.Hooks{After: keep})
	}

	all := map[question]T{}
	for made, err := range replay.Each(d.sites, forecastSite) {
		if err != nil {
			return nil, err
		}
		maps.Copy(all, made)
	}
	return all, nil
}

func quantilesOf(p online.Prediction) quantiles {
	var q quantiles
	middle := len(levels)
	q[middle] = math.Log1p(p.Median)
	for i, interval := range p.Intervals {
		q[middle-1-i] = math.Log1p(interval.Lower)
		q[middle+1+i] = math.Log1p(interval.Upper)
	}
	return q
}
