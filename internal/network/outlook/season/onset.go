package season

import "math"

const (
	// slight is the share of a year's catch that is as good as none.
	slight = 0.002
	// The logarithm of the catch still to come is taken to have an error of
	// priorRestError, with the weight of priorYears.
	priorRestError = 1.0
)

// Onsets returns the onsets of the earlier years that have one, the latest first.
func (s *Season) Onsets() []Dated {
	var history []Dated
	for _, y := range s.earlier {
		if day, known := y.Onset(); known {
			history = append(history, Dated{y, day})
		}
	}
	return history
}

// ExpectOnset forecasts the day on which 5% of the year's catch is in. It takes an
// earlier year with an onset.
func (s *Season) ExpectOnset() (f Forecast, known bool) {
	history := s.Onsets()
	if len(history) == 0 {
		return f, false
	}
	f = s.Expect(history)
	if len(s.Counts) == 0 {
		return f, true
	}
	f.Chances.From(s.CountedTo())
	if s.total() > 0 {
		past, chance := s.pastOnset()
		f.Chances.mix(chance, past)
		f.Seen = chance > 0.5
	}
	return f, true
}

// pastOnset returns the chance that the onset lies within this year's counts, and
// the chances of its day if so. That turns on the catch still to come, which is
// log-normal about what earlier years caught from this day on. The further the
// season has gone, the more that is scaled by how this year compares so far.
func (s *Season) pastOnset() (chances Chances, chance float64) {
	now := s.CountedTo()
	years := s.earlier[:min(len(s.earlier), calendarYears)]
	var rests []float64
	for _, y := range years {
		floor := slight * y.total()
		before := y.caughtBy(now)
		trust := math.Sqrt(before / y.total())
		rests = append(rests, math.Log(y.total()-before+floor)+trust*math.Log((s.total()+floor)/(before+floor)))
	}
	mean, variance := meanAndVariance(rests)
	n := float64(len(rests))
	variance = (variance*(n-1) + priorYears*priorRestError*priorRestError) / (n - 1 + priorYears)
	spread := math.Sqrt(variance * (1 + 1/n))

	// The onset is by a day if the rest is at most caught by then/onsetShare − caught so far.
	chances = NewChances()
	for day := range min(int(now), len(chances)) {
		rest := s.caughtBy(float64(day+1))/onsetShare - s.total()
		if rest > 0 && chance < 1 {
			byThen := math.Erfc((mean-math.Log(rest))/spread/math.Sqrt2) / 2
			chances[day] = max(byThen-chance, 0)
			chance = max(byThen, chance)
		}
	}
	return chances.Normalized(), chance
}
