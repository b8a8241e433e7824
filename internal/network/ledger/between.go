package ledger

import "github.com/forecastd/forecastd/ingest"

// Between returns the observations of the periods from first to last.
func (h *History) Between(first, last int) []ingest.Observation {
	var observations []ingest.Observation
	for _, step := range h.Steps() {
		if step.Period >= first && step.Period <= last {
			observations = append(observations, step.Observation)
		}
	}
	return observations
}

// PeriodsStandAlone reports whether a period's catches depend on no other period.
func (r *Rules) PeriodsStandAlone() bool { return !r.absentZero && !r.elapsed }
