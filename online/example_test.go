package online_test

import (
	"fmt"
	"log"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/online"
)

func Example() {
	model, err := online.NewModel(config.Default())
	if err != nil {
		log.Fatal(err)
	}
	site := model.NewSite("north")
	for week, count := range []float64{10, 12, 11, 13, 12} {
		site.Observe(ingest.Observation{
			Period:  2940 + week,
			Catches: []ingest.Catch{{Species: "Cydia pomonella", Count: count, Effort: 7}},
		})
	}
	next := site.Forecast("North orchard").Forecasts[0]
	fmt.Printf("%s: %.1f a trap-day in the week of %s\n", next.Species, next.Median, next.Start)
	// Output: Cydia pomonella: 1.7 a trap-day in the week of 2026-06-15
}
