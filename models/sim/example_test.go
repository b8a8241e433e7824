package sim_test

import (
	"fmt"
	"time"

	"github.com/forecastd/forecastd/models/sim"
)

// A week of an orchard has a record for each trap. The seed fixes the counts.
func ExampleOrchard() {
	network := sim.Orchard{Seed: 1, Periods: 1, End: time.Date(2026, time.June, 15, 0, 0, 0, 0, time.UTC)}
	for _, record := range network.Records(0) {
		moth := record.Counts[1]
		fmt.Printf("%s, trap %s: %.0f %s in %.0f days\n", record.Site, record.Trap, moth.Value, moth.Name, record.Effort)
	}
	// Output:
	// Alder Creek, trap A1: 76 Cydia pomonella in 7 days
	// Alder Creek, trap B1: 97 Cydia pomonella in 7 days
}
