package structural_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/forecastd/forecastd/models/structural"
)

// A climate index drives the rain, rain helps ducks to grow, and crowding holds them back.
func ExampleFit() {
	const periods = 3000
	random := rand.New(rand.NewPCG(1, 1))
	index, rain, ducks := make([]float64, periods), make([]float64, periods), make([]float64, periods)
	for t := range periods - 1 {
		index[t] = random.NormFloat64()
		rain[t] = 0.7*index[t] + 0.5*random.NormFloat64()
		growth := -0.4*ducks[t] + 0.3*rain[t] + 0.2*random.NormFloat64()
		ducks[t+1] = ducks[t] + growth
	}

	model, err := structural.Fit(structural.Data{
		Density: structural.Series{Name: "ducks", Values: ducks},
		Weather: structural.Series{Name: "rain", Values: rain},
		Indices: []structural.Series{{Name: "index", Values: index}},
	}, structural.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, path := range model.Paths {
		if math.Abs(path.Value) > 0.1 {
			fmt.Printf("%s → %s: %.1f\n", path.From, path.To, path.Value)
		}
	}
	// Output:
	// index → rain: 0.7
	// ducks → growth: -0.4
	// rain → growth: 0.3
}
