package weather

import (
	"math"
	"weak"
)

const (
	// Years is the number of earlier years that make a normal, a usual sum or a
	// spread of dates. More would reach back into a cooler climate.
	Years = 20
	// normalWindow is the number of days on each side of a date that make its normal.
	normalWindow = 7
)

// A Measure turns a day's weather into a number to be summed, such as its
// degree-days. It must be comparable, as it is a key of [Station.Series].
type Measure interface {
	// Of returns the day's value, or NaN if it lacks what is needed. Next is the
	// day after, and may be unknown.
	Of(day, next Day) float64
}

// MeanTemperature is the measure (Min + Max) / 2, in °C.
type MeanTemperature struct{}

// Of implements [Measure].
func (MeanTemperature) Of(day, _ Day) float64 {
	if !day.HasTemperatures() {
		return math.NaN()
	}
	return (day.Min + day.Max) / 2
}

// Rain is the measure of rain, in mm.
type Rain struct{}

// Of implements [Measure].
func (Rain) Of(day, _ Day) float64 { return day.Rain }

// Series is a measure's value on every day at a station. A day with no reading
// takes its normal. The measure itself is averaged, not the temperatures: a spring
// day of mean temperature has fewer degree-days than the mean spring day.
type Series struct {
	first Date
	// running[i] holds the totals of the i days before first+i.
	running []totals
}

type totals struct {
	// read sums the days with readings, and filled those that took their normal.
	read, filled         float64
	readDays, filledDays int32
}

// Series returns the station's series of a measure. A series is four times the size
// of its station, so it is remembered only until the garbage collector wants it.
func (s *Station) Series(measure Measure) *Series {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	series := s.series[measure].Value()
	if series == nil {
		series = s.newSeries(measure)
		if s.series == nil {
			s.series = map[Measure]weak.Pointer[Series]{}
		}
		s.series[measure] = weak.Make(series)
	}
	return series
}

func (s *Station) newSeries(measure Measure) *Series {
	series := &Series{first: s.first, running: make([]totals, 1, s.readings.days()+1)}
	if s.whole != nil {
		// All is as in the whole station but the last day, which has lost its morrow.
		shared := s.whole.Series(measure).running
		series.running = append(series.running[:0], shared[:min(s.readings.days(), len(shared))]...)
	}
	day := s.Day(series.Last() + 1)
	for day.Date <= s.Last() {
		next := s.Day(day.Date + 1)
		series.append(measure.Of(day, next))
		day = next
	}
	// A last day with rain alone, say, does not lengthen a series of temperatures.
	for n := len(series.running); n > 1 && series.running[n-1].readDays == series.running[n-2].readDays; n-- {
		series.running = series.running[:n-1]
	}
	return series
}

// append adds the next day's value, which is NaN for a gap.
func (s *Series) append(value float64) {
	t := s.running[len(s.running)-1]
	if !math.IsNaN(value) {
		t.read += value
		t.readDays++
	} else if normal, known := s.Normal(s.Last() + 1); known {
		t.filled += normal
		t.filledDays++
	}
	s.running = append(s.running, t)
}

// Last returns the last day with a reading, which may be a weather forecast.
func (s *Series) Last() Date { return s.first + Date(len(s.running)) - 2 }

// between returns the totals of the days from first through last that the series holds.
func (s *Series) between(first, last Date) totals {
	first, last = max(first, s.first), min(last, s.Last())
	if first > last {
		return totals{}
	}
	before, after := s.running[first-s.first], s.running[last-s.first+1]
	return totals{
		read: after.read - before.read, readDays: after.readDays - before.readDays,
		filled: after.filled - before.filled, filledDays: after.filledDays - before.filledDays,
	}
}

// Normal returns the mean of the readings before a date that lie within a week of
// it, in its own year or the last [Years]. In a station's first year that is the
// week before, so only short gaps are filled.
func (s *Series) Normal(date Date) (mean float64, known bool) {
	var sum, days float64
	for yearsAgo := 0; yearsAgo <= Years; yearsAgo++ {
		middle := date.sameSeason(yearsAgo)
		t := s.between(middle-normalWindow, min(middle+normalWindow, date-1))
		sum += t.read
		days += float64(t.readDays)
	}
	if days == 0 {
		return 0, false
	}
	return sum / days, true
}

// Sum is a measure's total over some days.
type Sum struct {
	Value float64
	// Read days had readings, and Filled days took their normal. Missing days had
	// neither and add nothing, so with any of them Value is too low.
	Read, Filled, Missing int
}

// Sum returns the total from first through last, which is 0 if last is earlier.
// Days after the last reading are gaps like any other.
func (s *Series) Sum(first, last Date) Sum {
	t := s.between(first, last)
	sum := Sum{Value: t.read + t.filled, Read: int(t.readDays), Filled: int(t.filledDays)}
	for date := max(first, s.Last()+1); date <= last; date++ {
		if normal, known := s.Normal(date); known {
			sum.Value += normal
			sum.Filled++
		}
	}
	sum.Missing = max(int(last-first)+1, 0) - sum.Read - sum.Filled
	return sum
}
