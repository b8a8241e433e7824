package analysis

import (
	"math"

	"github.com/forecastd/forecastd/models/coherence"
)

// seasons returns what the variables could share and yet be unrelated.
func (s *study) seasons(variables []*variable) coherence.Seasons {
	seasons := coherence.Seasons{TimeOfYear: s.timesOfYear(s.first, s.length)}
	for _, v := range variables {
		seasons.Of = append(seasons.Of, s.seasonOf(v))
	}
	return seasons
}

func (a *Analyzer) seasonOf(v *variable) (season coherence.Season) {
	if len(a.differences()) == 0 {
		season.Removed = minus(v.baseline[:len(v.x)], v.line)
	}
	if v.caught > 0 { // A dry month or a week with no spray is no absence.
		season.Absent = absences(v.values)
	}
	return season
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
