package control_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/models/control"
)

// A spray takes 0.8 from the next week's ln(1 + rate), and half of that is left a
// week later. The grower mostly sprays high counts, which does not mislead the fit.
func ExampleFit() {
	random := rand.New(rand.NewPCG(1, 1))
	var weeks []ingest.Observation
	anomaly := 0.0
	for week := range 500 {
		dose := 0.0
		if anomaly > 0 && random.Float64() < 0.7 {
			dose = 1
		}
		weeks = append(weeks, ingest.Observation{
			Period:     week,
			Catches:    []ingest.Catch{{Species: "moth", Count: math.Expm1(4 + anomaly), Effort: 1}},
			Covariates: []ingest.Value{{Name: "spray", Value: dose}},
		})
		anomaly = 0.5*anomaly - 0.8*dose + 0.2*random.NormFloat64()
	}

	spray := []string{"spray"}
	model, err := control.Fit(weeks, 52, spray, spray)
	if err != nil {
		fmt.Println(err)
		return
	}
	effects := model.Effects(control.Changes{"spray": {1}}, 2)
	fmt.Printf("%.1f\n", effects["moth"].Shift)
	// Output: [-0.8 -0.4]
}

// The second lead is 0.4 over its ceiling. A dose in the second period does twice
// as much for it as one in the first, so the cheapest plan waits.
func ExampleProblem_Under() {
	dose := control.Dose{Least: 0, Most: 1, Price: 1}
	problem := control.Problem{
		Center: []float64{2, 3.4},
		Response: [][]float64{
			{-0.8, 0},
			{-0.4, -0.8},
		},
		Doses:  []control.Dose{dose, dose},
		Budget: math.Inf(1),
	}
	fmt.Printf("%.2f\n", problem.Under([]float64{3, 3}))
	// Output: [0.00 0.50]
}
