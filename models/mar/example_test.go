package mar_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/forecastd/forecastd/models/mar"
)

// Least squares recovers how a prey and its predator act on each other.
func ExampleLeastSquares() {
	const periods = 2000
	random := rand.New(rand.NewPCG(1, 1))
	prey, predator := make([]float64, periods), make([]float64, periods)
	for t := 1; t < periods; t++ {
		prey[t] = 0.6*prey[t-1] - 0.3*predator[t-1] + random.NormFloat64()
		predator[t] = 0.4*prey[t-1] + 0.5*predator[t-1] + random.NormFloat64()
	}

	fit, err := mar.LeastSquares([][]float64{prey, predator}, nil, 1, 0)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("effects on the prey: %.1f\n", fit.Coefficients[0].RawRowView(0))
	fmt.Printf("effects on the predator: %.1f\n", fit.Coefficients[0].RawRowView(1))
	// Output:
	// effects on the prey: [0.6 -0.3]
	// effects on the predator: [0.4 0.5]
}
