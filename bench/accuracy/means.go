package main

import (
	"context"
	"fmt"
	"math"

	"github.com/forecastd/forecastd/internal/model/params"
	"github.com/forecastd/forecastd/online"
)

func init() { measures["means"] = means }

// means sets the sum of the forecasts' means beside that of the rates counted.
func means(ctx context.Context, b *bench, constants params.Params) (result, error) {
	var r result
	r.table.header = []string{"Data set", "Means over rates", "With the first two years"}
	for _, set := range b.sets {
		network, err := set.network(constants)
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		made, err := answers(ctx, set, network, func(p online.Prediction) float64 { return p.Mean })
		if err != nil {
			return r, fmt.Errorf("%s: %w", set.name, err)
		}
		ratio := func(cases []scoredCase) float64 {
			var forecast, counted float64
			for _, c := range cases {
				forecast += made[c.question]
				counted += math.Expm1(c.truth)
			}
			return forecast / counted
		}
		mature, all := ratio(set.matureCases()), ratio(set.cases(func(series, int) bool { return true }))
		r.losses = append(r.losses, loss{set.name, max(mature, 1/mature)})
		r.table.add(set.name, fmt.Sprintf("%.2f", mature), fmt.Sprintf("%.2f", all))
	}
	return r, nil
}
