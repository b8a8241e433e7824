package ledger

import "github.com/forecastd/forecastd/ingest"

// Between sums a site's settled periods, and returns those from first to last.
func Between(rules *Rules, periods []*Period, first, last int) []ingest.Observation {
	var history History
	for _, p := range periods {
		history.Add(rules, p)
	}
	var observations []ingest.Observation
	for _, step := range history.Steps() {
		if step.Period >= first && step.Period <= last {
			observations = append(observations, step.Observation)
		}
	}
	return observations
}

// PeriodsStandAlone reports whether a period's catches depend on no other period.
func (r *Rules) PeriodsStandAlone() bool { return !r.absentZero && !r.elapsed }
