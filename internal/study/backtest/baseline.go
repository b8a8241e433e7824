package backtest

import (
	"math"
	"slices"
	"sort"

	"github.com/forecastd/forecastd/internal/model/score"
)

// The two baselines see only what the model saw. Their memories are bounded so
// that a case costs the same however long the history.
const (
	// windowSize is the number of past changes, or values, that a baseline uses.
	windowSize = 200
	// climateYears is the number of past years that climatology uses, and
	// climateDays how far it looks either side of the same date.
	climateYears = 15
	climateDays  = 15
	// minClimate is the number of values below which it uses all times of year.
	minClimate = 3
)

// learnChanges notes the size of the change at each lead that ends in the next point.
func (s *series) learnChanges() {
	now := &s.points[s.seen]
	for i := s.seen - 1; i >= 0; i-- {
		then := &s.points[i]
		lead := now.period - then.period
		if lead > len(s.changes) {
			break
		}
		s.changes[lead-1].push(math.Abs(now.value - then.value))
	}
}

// scorePersistence scores the last value, with the past changes at this lead,
// taken either way, for its spread.
func (s *series) scorePersistence(lead int, target *point) float64 {
	last := s.points[s.seen-1].value
	median := len(s.levels)
	s.quantiles[median] = last
	for i, level := range s.levels {
		spread := sampleQuantile(s.changes[lead-1].sorted, level)
		s.quantiles[median-1-i] = max(0, last-spread)
		s.quantiles[median+1+i] = last + spread
	}
	return score.WeightedInterval(s.probabilities, s.quantiles, target.value)
}

// scoreClimatology scores the quantiles of past values at the target's time of year.
func (s *series) scoreClimatology(lead int, target *point) float64 {
	// Both are in periods. A step of several years looks back by whole steps.
	reach := int(climateDays * s.perYear / 365)
	year := max(1, s.perYear)
	// The nearest year whose days around the date are all past at the origin.
	yearsBack := int(math.Ceil(float64(lead+reach) / year))
	if target.climateYearsBack == yearsBack {
		return target.climateScore
	}

	past := s.points[:s.seen]
	s.sample = s.sample[:0]
	for back := yearsBack; back < yearsBack+climateYears && len(past) > 0; back++ {
		sameDate := target.period - int(math.Round(float64(back)*year))
		first := sort.Search(len(past), func(i int) bool { return past[i].period >= sameDate-reach })
		for i := first; i < len(past) && past[i].period <= sameDate+reach; i++ {
			s.sample = append(s.sample, past[i].value)
		}
		past = past[:first]
	}
	if len(s.sample) < minClimate {
		return s.scoreSample(s.latestValues(), target)
	}
	slices.Sort(s.sample)
	target.climateScore = s.scoreSample(s.sample, target)
	target.climateYearsBack = yearsBack
	return target.climateScore
}

// latestValues returns the last values seen, sorted. Their window catches up only
// here, as few series need it after their first year.
func (s *series) latestValues() []float64 {
	for ; s.latestSeen < s.seen; s.latestSeen++ {
		s.latest.push(s.points[s.latestSeen].value)
	}
	return s.latest.sorted
}

// scoreSample scores the quantiles of some values as a forecast of the target.
func (s *series) scoreSample(sorted []float64, target *point) float64 {
	for k, p := range s.probabilities {
		s.quantiles[k] = sampleQuantile(sorted, p)
	}
	return score.WeightedInterval(s.probabilities, s.quantiles, target.value)
}
