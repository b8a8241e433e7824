package coherence_test

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/forecastd/forecastd/models/coherence"
)

// A parasitoid follows its host by two periods, and a bystander follows neither.
func Example() {
	const periods = 500
	random := rand.New(rand.NewPCG(1, 1))
	host, bystander, parasitoid := make([]float64, periods), make([]float64, periods), make([]float64, periods)
	for t := 2; t < periods; t++ {
		host[t] = random.NormFloat64()
		bystander[t] = random.NormFloat64()
		parasitoid[t] = 0.8*host[t-2] + 0.6*random.NormFloat64()
	}

	const maxDelay = 3
	analysis := coherence.New([][]float64{host, bystander, parasitoid}, maxDelay)
	fmt.Println("the host leads by", floats.MaxIdx(analysis.Correlations(2, 0))-maxDelay)
	subsets := analysis.Hierarchy([]int{0, 1, 2})
	pair := subsets[len(subsets)-1]
	fmt.Printf("the most coherent pair is %d, with r = %.1f\n", pair, analysis.Measure(pair).R)
	// Output:
	// the host leads by 2
	// the most coherent pair is [0 2], with r = 0.8
}
