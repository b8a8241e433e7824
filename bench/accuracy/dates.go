package main

// This measure sets the outlook's date for the onset beside the calendar rule's.

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/internal/model/params"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/study/backtest"
)

func init() {
	measures["onset"] = dated(outlook.Onset).measure
	measures["peak"] = dated(outlook.Peak).measure
}

// dated is an event, whose dates are scored as backtest does. The model's
// constants have no part in them.
type dated string

// leastDates is the number of cases that earns a species a row.
const leastDates = 20

func (event dated) measure(ctx context.Context, b *bench, _ params.Params) (result, error) {
	var r result
	r.table.header = []string{"Data set", "Species", "Cases", "Calendar rule", "Counts alone", "With weather", "Ratio", "In 80%"}
	var ratios []float64
	for _, set := range b.sets {
		if set.companion(weatherFiles) == "" {
			continue
		}
		alone, err := event.dates(ctx, set, withSiteTable)
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		warm, err := event.dates(ctx, set, withSiteTable, withWeather)
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		for _, d := range warm {
			at := slices.IndexFunc(alone, func(other backtest.Dates) bool { return other.Species == d.Species })
			if at < 0 {
				continue
			}
			ratios = append(ratios, d.Error/d.CalendarError)
			r.losses = append(r.losses, loss{set.name + " " + d.Species, d.Error})
			days := func(x float64) string { return fmt.Sprintf("%.1f", x) }
			r.table.add(set.name, d.Species, strconv.Itoa(d.Cases), days(d.CalendarError), days(alone[at].Error), days(d.Error),
				fmt.Sprintf("%.2f", d.Error/d.CalendarError), fmt.Sprintf("%.0f%%", 100*d.Coverage[slices.Index(levels, 0.8)].Covered))
		}
	}
	if len(ratios) == 0 {
		return r, fmt.Errorf("no data set has %d dates and a file of its name in the folder %s", leastDates, weatherFiles)
	}
	r.table.notes = []string{fmt.Sprintf("The geometric mean of the ratios is %.3f.", stat.GeometricMean(ratios, nil))}
	return r, nil
}

// dates returns the event's scores in a set, for each species with enough cases.
func (event dated) dates(ctx context.Context, set *dataSet, additions ...addition) ([]backtest.Dates, error) {
	cfg := set.cfg
	cfg.Alerts.Season.Enabled = true
	network, err := replay.NewNetwork(cfg)
	if err != nil {
		return nil, err
	}
	for _, add := range additions {
		if err := add(set, network); err != nil {
			return nil, err
		}
	}
	report, err := backtest.Run(ctx, network, set.sites, backtest.Options{WarmUp: 1})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(report.Dates, func(d backtest.Dates) bool { return d.Event != string(event) || d.Cases < leastDates }), nil
}
