package analysis

import (
	"math"

	"github.com/forecastd/forecastd/models/coherence"
)

// seasons returns what the variables could share and yet be unrelated.
func (s *study) seasons(variables []*variable) coherence.Seasons {
	seasons := coherence.Seasons{TimeOfYear: s.timesOfYear(s.first, s.length)}
	for _, v := range variables {
		var absent []bool
		if v.caught > 0 { // A dry month or a week with no spray is no absence.
			absent = absences(v.values)
		}
		seasons.Absent = append(seasons.Absent, absent)
	}
	return seasons
}

// timesOfYear returns that of each of some periods, from 0 to 1, or nil at a step
// too long for a season.
func (a *Analyzer) timesOfYear(first, length int) (times []float64) {
	if a.calendar.PerYear() < leastPerYear {
		return nil
	}
	year := a.yearOf(&table{first: first, length: length})
	for _, slot := range year.slot[:length] {
		times = append(times, float64(slot)/float64(year.slots))
	}
	return times
}

// leastAbsence is the number of zeros running from which a species is taken to be absent.
const leastAbsence = 4

// absences marks the periods in such runs. A gap does not end a run.
func absences(values []float64) []bool {
	absent := make([]bool, len(values))
	var run []int
	for t, v := range values {
		switch {
		case v == 0:
			run = append(run, t)
		case !math.IsNaN(v):
			run = run[:0]
		}
		if len(run) >= leastAbsence {
			for _, zero := range run[len(run)-leastAbsence:] {
				absent[zero] = true
			}
		}
	}
	return absent
}
