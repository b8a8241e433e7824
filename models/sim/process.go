package sim

import (
	"math"

	"github.com/forecastd/forecastd/ingest"
)

// Process yields the records of one period after another, without their time.
type Process func(period int) []ingest.Record

// Records runs the process over the periods first to last, and dates each
// record by its period's first day.
func (p Process) Records(cal ingest.Calendar, first, last int) []ingest.Record {
	var records []ingest.Record
	for period := first; period <= last; period++ {
		for _, r := range p(period) {
			r.Time = ingest.LocalTime(cal.Start(period))
			records = append(records, r)
		}
	}
	return records
}

// burnIn is the number of periods run unseen, to forget the starting point.
const burnIn = 200

// tidy rounds to four decimals, which keeps a sheet readable.
func tidy(x float64) float64 { return math.Round(x*1e4) / 1e4 }
