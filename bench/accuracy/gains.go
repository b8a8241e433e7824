package main

// These measures set the model with a site table, or with weather, beside itself without.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/internal/model/params"
)

func init() {
	measures["new-sites"] = gain{needs: siteTables, cases: (*dataSet).newSiteCases, added: withSiteTable}.measure
	measures["weather"] = gain{needs: weatherFiles, cases: (*dataSet).matureCases, given: []addition{withSiteTable}, added: withWeather}.measure
}

// A gain is what one addition is worth on some cases, in the sets that have its file.
type gain struct {
	needs string
	cases func(*dataSet) []scoredCase
	// given is what both sides have.
	given []addition
	added addition
}

func (g gain) measure(ctx context.Context, b *bench, constants params.Params) (result, error) {
	var r result
	r.table.header = []string{"Data set", "Cases", "WIS without", "WIS with", "Ratio", "Above 95% without", "With"}
	var ratios []float64
	for _, set := range b.sets {
		if set.companion(g.needs) == "" {
			continue
		}
		cases := g.cases(set)
		without, err := set.modelScores(ctx, constants, cases, g.given...)
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		with, err := set.modelScores(ctx, constants, cases, slices.Concat(g.given, []addition{g.added})...)
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		ratios = append(ratios, with.wis/without.wis)
		r.losses = append(r.losses, loss{set.name, with.wis})
		r.table.add(set.name, strconv.Itoa(len(cases)), formatWIS(without.wis), formatWIS(with.wis),
			fmt.Sprintf("%.3f", with.wis/without.wis), formatShare(without.above95), formatShare(with.above95))
	}
	if len(ratios) == 0 {
		return r, fmt.Errorf("no data set has a file of its name in the folder %s", g.needs)
	}
	r.table.notes = []string{fmt.Sprintf("The geometric mean of the ratios is %.3f.", stat.GeometricMean(ratios, nil))}
	return r, nil
}

// A series is new for its first newYears, if it began regionYears after its
// species was first counted anywhere. Both fall short of whole years, since
// seasons do not open on the same date.
const (
	newYears    = 0.9
	regionYears = 1.9
)

func (d *dataSet) newSiteCases() []scoredCase {
	began := map[string]int{}
	for _, s := range d.series {
		if first, seen := began[s.species]; !seen || s.points[0].period < first {
			began[s.species] = s.points[0].period
		}
	}
	year := math.Round(d.perYear)
	return d.cases(func(s series, origin int) bool {
		first := s.points[0].period
		return float64(first-began[s.species]) >= regionYears*year && float64(s.points[origin].period-first) < newYears*year
	})
}
