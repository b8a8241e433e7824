package statespace_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/forecastd/forecastd/models/statespace"
)

// A population keeps 0.8 of a departure each period, and is counted with an
// error of variance 1. The fit tells the two apart.
func ExampleFit() {
	random := rand.New(rand.NewPCG(1, 1))
	counted := make([]float64, 5000)
	population := 0.0
	for t := range counted {
		population = 0.8*population + random.NormFloat64()
		counted[t] = population + random.NormFloat64()
	}

	model, err := statespace.Fit([][]float64{counted})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("persistence %.1f, observation variance %.0f\n", model.B.At(0, 0), model.R[0])
	// Output: persistence 0.8, observation variance 1
}
