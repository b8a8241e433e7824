package main

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/internal/model/params"
)

func init() { measures["skill"] = skill }

// A series is scored once it is this old, which gives every peer a season to fit.
const (
	matureYears   = 2
	maturePeriods = 20
)

func (d *dataSet) matureCases() []scoredCase {
	year := int(math.Round(d.perYear))
	return d.cases(func(s series, origin int) bool {
		age := s.points[origin].period - s.points[0].period
		return origin+1 >= maturePeriods && age >= matureYears*year
	})
}

// modelScores scores the model with the given constants.
func (d *dataSet) modelScores(ctx context.Context, constants params.Params, cases []scoredCase, additions ...addition) (scores, error) {
	network, err := d.network(constants, additions...)
	if err != nil {
		return scores{}, err
	}
	made, err := answers(ctx, d, network, quantilesOf)
	if err != nil {
		return scores{}, err
	}
	return d.score(cases, made)
}

// skill sets the model's weighted interval score beside the best peer's.
func skill(ctx context.Context, b *bench, constants params.Params) (result, error) {
	var r result
	r.table.header = []string{"Data set", "Step", "Sites", "Cases", "WIS", "Best peer", "Its WIS", "Ratio", "In 95%", "In 80%"}
	var ratios []float64
	var caveats []string
	for _, set := range b.sets {
		cases := set.matureCases()
		ours, err := set.modelScores(ctx, constants, cases)
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		best, absent, err := b.bestPeer(ctx, set, cases)
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		if len(absent) > 0 {
			caveats = append(caveats, fmt.Sprintf("%s was not compared with %s; see --run.", set.name, strings.Join(absent, ", ")))
		}
		ratio := ours.wis / best.value
		ratios = append(ratios, ratio)
		r.losses = append(r.losses, loss{set.name, ours.wis})
		r.table.add(set.name, set.cfg.Step.String(), strconv.Itoa(len(set.sites)), strconv.Itoa(len(cases)),
			formatWIS(ours.wis), best.name, formatWIS(best.value), fmt.Sprintf("%.3f", ratio),
			formatShare(ours.in95), formatShare(ours.in80))
	}
	mean := fmt.Sprintf("The geometric mean of the ratios is %.3f.", stat.GeometricMean(ratios, nil))
	r.table.notes = append([]string{mean}, caveats...)
	return r, nil
}

// bestPeer returns the lowest of the peers' scores, and names the peers that have
// none. A recorded score is preferred to a fresh one, so that a folder gives the
// same table whatever the cache holds.
func (b *bench) bestPeer(ctx context.Context, set *dataSet, cases []scoredCase) (best loss, absent []string, err error) {
	best.value = math.Inf(1)
	for _, p := range peers {
		wis, found := set.recorded[p.name]
		if !found {
			var fresh scores
			fresh, found, err = b.peerScores(ctx, p, set, cases)
			if err != nil {
				return best, nil, err
			}
			wis = fresh.wis
		}
		if !found {
			absent = append(absent, p.name)
		} else if wis < best.value {
			best = loss{p.name, wis}
		}
	}
	return best, absent, nil
}
