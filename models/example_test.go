package models_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/models"
)

// A series whose autocovariances halve with each lag keeps half of a departure
// from one period to the next.
func ExampleWhittle() {
	gamma := []*mat.Dense{
		mat.NewDense(1, 1, []float64{4}),
		mat.NewDense(1, 1, []float64{2}),
	}
	fits, err := models.Whittle(gamma)
	if err != nil {
		fmt.Println(err)
		return
	}
	history := mat.NewDense(1, 1, []float64{8})
	means, covariances := fits[1].Forecast(history, 3)
	for l := range means {
		fmt.Printf("lead %d: mean %.0f, variance %.2f\n", l+1, means[l].AtVec(0), covariances[l].At(0, 0))
	}
	// Output:
	// lead 1: mean 4, variance 3.00
	// lead 2: mean 2, variance 3.75
	// lead 3: mean 1, variance 3.94
}

// Of two species that do not interact, the slower sets the pace of return.
func ExampleMeasureStability() {
	interactions := []float64{
		0.8, 0,
		0, 0.5,
	}
	noise := []float64{
		1, 0,
		0, 1,
	}
	s, stationary := models.MeasureStability(interactions, noise, nil, 2)
	fmt.Printf("stationary %t, spectral radius %.2f, interaction share %.2f\n", stationary, s.SpectralRadius, s.InteractionShare)
	// Output: stationary true, spectral radius 0.80, interaction share 0.16
}

// Where every pair has the same correlation, whatever its sign, r is that correlation.
func ExampleMeasureCoherence() {
	correlations := []float64{
		1, 0.6, -0.6,
		0.6, 1, -0.6,
		-0.6, -0.6, 1,
	}
	if c, ok := models.MeasureCoherence(correlations, 3); ok {
		fmt.Printf("r = %.2f\n", c.R)
	}
	// Output: r = 0.60
}
