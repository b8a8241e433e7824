package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/forecastd/forecastd/internal/model/params"
)

func init() { measures["cycles"] = cycles }

// A long cycle is scored further ahead, and once it has turned a few times.
const (
	cycleLeads   = 8
	cyclePeriods = 50
)

// cycles scores series such as the Canada lynx's, which have no season to lean on.
func cycles(ctx context.Context, b *bench, constants params.Params) (result, error) {
	var r result
	r.table.header = []string{"Data set", "Step", "Cases", "WIS", "In 95%", "In 80%"}
	for _, read := range b.sets {
		set := *read
		set.cfg.Leads = cycleLeads
		cases := set.cases(func(_ series, origin int) bool { return origin+1 >= cyclePeriods })
		ours, err := set.modelScores(ctx, constants, cases)
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		r.losses = append(r.losses, loss{set.name, ours.wis})
		r.table.add(set.name, set.cfg.Step.String(), strconv.Itoa(len(cases)), formatWIS(ours.wis), formatShare(ours.in95), formatShare(ours.in80))
	}
	return r, nil
}
