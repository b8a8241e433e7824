package series_test

import (
	"fmt"
	"math"

	"github.com/forecastd/forecastd/models/series"
)

// A gap is NaN. It is never filled, and costs only the pairs that it is part of.
func Example() {
	x := []float64{1, 3, math.NaN(), 7, 9}
	intercept, slope := series.Trend(x)
	fmt.Printf("trend: %.0f + %.0f t\n", intercept, slope)

	centered, mean := series.Center(x)
	covariances, pairs := series.Covariances(centered, centered, 1)
	fmt.Printf("mean %.0f, autocovariances %.2f from %d pairs\n", mean, covariances, pairs)
	// Output:
	// trend: 1 + 2 t
	// mean 5, autocovariances [10.00 5.33] from [4 2] pairs
}
