package backtest

import (
	"math"
	"slices"
	"sort"
)

// The two baselines see only what the model saw. Their memories are bounded so
// that a case costs the same however long the history.
const (
	// windowSize is the number of past changes, or values, that a baseline uses.
	windowSize = 200
	// climateYears is the number of past years that climatology uses, and
	// climateDays how far it looks either side of the same date.
	climateYears, climateDays = 15, 15
	// minClimate is the number of values below which it uses all times of year.
	minClimate = 3
)

// window holds the latest values both in order of arrival and sorted.
type window struct {
	ring, sorted []float64
	oldest       int
}

func (w *window) push(value float64) {
	to := rank(w.sorted, value)
	if len(w.ring) < windowSize {
		w.ring, w.sorted = append(w.ring, value), slices.Insert(w.sorted, to, value)
		return
	}
	if from := rank(w.sorted, w.ring[w.oldest]); from < to {
		to--
		copy(w.sorted[from:to], w.sorted[from+1:])
	} else {
		copy(w.sorted[to+1:], w.sorted[to:from])
	}
	w.sorted[to], w.ring[w.oldest], w.oldest = value, value, (w.oldest+1)%windowSize
}

// rank returns the number of sorted values below the given one. It takes the sign
// of a difference where slices.BinarySearch has a branch, whose misprediction
// would be a tenth of a backtest.
func rank(sorted []float64, value float64) (below int) {
	for n := len(sorted); n > 0; n /= 2 {
		half := (n + 1) / 2
		below += half * int(math.Float64bits(sorted[below+half-1]-value)>>63)
	}
	return below
}

// sampleQuantile interpolates as R does by default. It is 0 for no values.
func sampleQuantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return 0
	}
	at := p * float64(len(sorted)-1)
	below := int(at)
	above := min(below+1, len(sorted)-1)
	return sorted[below] + (at-float64(below))*(sorted[above]-sorted[below])
}

// learnChanges notes the size of the change at each lead that ends in the next point.
func (s *series) learnChanges() {
	now := &s.points[s.seen]
	for i := s.seen - 1; i >= 0 && now.period-s.points[i].period <= len(s.changes); i-- {
		s.changes[now.period-s.points[i].period-1].push(math.Abs(now.value - s.points[i].value))
	}
}

// scorePersistence scores the last value, with the past changes at this lead,
// taken either way, for its spread.
func (s *series) scorePersistence(r *run, lead int, target *point) float64 {
	last, middle := s.points[s.seen-1].value, len(r.cfg.Levels)
	s.quantiles[middle] = last
	for i, level := range r.cfg.Levels {
		spread := sampleQuantile(s.changes[lead-1].sorted, level)
		s.quantiles[middle-1-i], s.quantiles[middle+1+i] = max(0, last-spread), last+spread
	}
	return intervalScore(r.probabilities, s.quantiles, target.value)
}

// scoreClimatology scores the quantiles of past values at the target's time of year.
func (s *series) scoreClimatology(r *run, lead int, target *point) float64 {
	perYear := r.calendar.PerYear()
	reach, stride := int(climateDays*perYear/365), max(1, perYear)
	back := int(math.Ceil(float64(lead+reach) / stride)) // The nearest year that is wholly past.
	if target.climateBack == back {
		return target.climate
	}
	past := s.points[:s.seen]
	s.sample = s.sample[:0]
	for year := back; year < back+climateYears; year++ {
		then := target.period - int(math.Round(float64(year)*stride))
		first := sort.Search(len(past), func(i int) bool { return past[i].period >= then-reach })
		for i := first; i < len(past) && past[i].period <= then+reach; i++ {
			s.sample = append(s.sample, past[i].value)
		}
		past = past[:first]
	}
	if len(s.sample) < minClimate {
		return s.scoreSample(r, s.latestValues(), target)
	}
	slices.Sort(s.sample)
	target.climate, target.climateBack = s.scoreSample(r, s.sample, target), back
	return target.climate
}

func (s *series) latestValues() []float64 {
	if s.latestSeen != s.seen {
		s.latest, s.latestSeen = s.latest[:0], s.seen
		for i := max(0, s.seen-windowSize); i < s.seen; i++ {
			s.latest = append(s.latest, s.points[i].value)
		}
		slices.Sort(s.latest)
	}
	return s.latest
}

func (s *series) scoreSample(r *run, sorted []float64, target *point) float64 {
	for k, p := range r.probabilities {
		s.quantiles[k] = sampleQuantile(sorted, p)
	}
	return intervalScore(r.probabilities, s.quantiles, target.value)
}
