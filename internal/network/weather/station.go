package weather

import (
	"iter"
	"math"
	"slices"
	"sync"
	"time"
)

// Station is the weather of one place. It does not change once made, and is safe
// for concurrent use.
type Station struct {
	// ID is the last token of the station's subject.
	ID string

	// readings has one element a day, from first on. Neither end is empty.
	first    Date
	readings []reading
	// whole is the station that this one was cut from, or nil.
	whole *Station

	mutex  sync.Mutex
	series map[Measure]*Series
}

// NewStation returns a station with the given days, which must pass [Day.Check],
// or nil if none has a value. Of two days with one date, the later stands.
func NewStation(id string, days []Day) *Station {
	if len(days) == 0 {
		return nil
	}
	first, last := days[0].Date, days[0].Date
	for _, day := range days {
		first, last = min(first, day.Date), max(last, day.Date)
	}
	readings := slices.Repeat([]reading{noReading}, int(last-first)+1)
	for _, day := range days {
		readings[day.Date-first] = pack(day)
	}
	return newStation(id, first, readings)
}

func newStation(id string, first Date, readings []reading) *Station {
	for len(readings) > 0 && readings[0] == noReading {
		readings = readings[1:]
		first++
	}
	for len(readings) > 0 && readings[len(readings)-1] == noReading {
		readings = readings[:len(readings)-1]
	}
	if len(readings) == 0 {
		return nil
	}
	return &Station{ID: id, first: first, readings: readings}
}

// First returns the first day with a value.
func (s *Station) First() Date { return s.first }

// Last returns the last day with a value, which may be a weather forecast.
func (s *Station) Last() Date { return s.first + Date(len(s.readings)) - 1 }

// Day returns a day as it was given, with no gap filled.
func (s *Station) Day(date Date) Day {
	if date < s.first || date > s.Last() {
		return Unknown(date)
	}
	return s.readings[date-s.first].on(date)
}

// Days yields the days that have a value, oldest first.
func (s *Station) Days() iter.Seq[Day] {
	return func(yield func(Day) bool) {
		for i, r := range s.readings {
			if r != noReading && !yield(r.on(s.first+Date(i))) {
				return
			}
		}
	}
}

// Through returns the station without its days after last, or nil if that leaves
// none. It may be called on nil.
func (s *Station) Through(last Date) *Station {
	if s == nil || last >= s.Last() {
		return s
	}
	cut := newStation(s.ID, s.first, s.readings[:max(last-s.first+1, 0)])
	if cut != nil {
		cut.whole = s
	}
	return cut
}

// Southern reports whether the station's Januaries are clearly warmer than its
// Julys, for a site whose latitude is not known.
func (s *Station) Southern() bool {
	const margin = 2 // °C. Near the equator the months are alike, and January will do.
	return s.monthlyMean(time.January) > s.monthlyMean(time.July)+margin
}

// monthlyMean returns a month's mean temperature over all years, or NaN.
func (s *Station) monthlyMean(month time.Month) float64 {
	var sum, days float64
	for year := s.first.Year(); year <= s.Last().Year(); year++ {
		start := NewDate(year, month, 1)
		for date := start; date < start+31; date++ {
			mean := MeanTemperature{}.Of(s.Day(date), Day{})
			if !math.IsNaN(mean) {
				sum += mean
				days++
			}
		}
	}
	return sum / days
}
