package ledger

import (
	"fmt"
	"maps"
	"slices"

	"github.com/forecastd/forecastd/ingest"
)

// Book holds a site's periods by number.
type Book map[int]*Period

// Add notes a record in its period, as [Period.Add] does.
func (b Book) Add(cal ingest.Calendar, r *ingest.Record, stamp int64, restored bool) {
	number := cal.Period(r.Time)
	if b[number] == nil {
		b[number] = &Period{Number: number}
	}
	b[number].Add(r, stamp, restored)
}

// Settle settles every period and returns them, oldest first.
func (b Book) Settle(cal ingest.Calendar) []*Period {
	periods := make([]*Period, 0, len(b))
	for _, number := range slices.Sorted(maps.Keys(b)) {
		b[number].Settle(cal)
		periods = append(periods, b[number])
	}
	return periods
}

// Observe sums a site's whole history of settled periods. It leaves out those
// in which nothing was counted or measured, and the covariates after the last
// count, which wait their turn.
func Observe(rules *Rules, periods []*Period) []ingest.Observation {
	var (
		tally        Tally
		observations []ingest.Observation
		counted      int
	)
	for _, p := range periods {
		o := tally.Observe(rules, p)
		if len(o.Catches) > 0 {
			counted = len(observations) + 1
		}
		if len(o.Catches)+len(o.Covariates) > 0 {
			observations = append(observations, o)
		}
	}
	return observations[:counted]
}

// ObserveRecords is [Observe] for a site's records, in the order of arrival.
func ObserveRecords(rules *Rules, records []ingest.Record) ([]ingest.Observation, error) {
	var roster Roster
	book := Book{}
	for i := range records {
		if err := roster.Admit(rules, &records[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", records[i].Time, err)
		}
		book.Add(rules.Calendar, &records[i], 0, false)
	}
	return Observe(rules, book.Settle(rules.Calendar)), nil
}
