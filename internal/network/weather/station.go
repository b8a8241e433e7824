package weather

import (
	"iter"
	"math"
	"sync"
	"time"
	"weak"

	"github.com/cespare/xxhash/v2"
)

// Station is the weather of one place. It does not change once made, and is safe
// for concurrent use.
type Station struct {
	// ID is the last token of the station's subject.
	ID string
	// Fed says that some days came from the weather feed, which must be credited.
	Fed bool

	// readings runs from first on. Neither of its ends is an unknown day.
	first    Date
	readings readings
	// whole is the station that this one was cut from, or nil.
	whole *Station

	mutex  sync.Mutex
	series map[Measure]weak.Pointer[Series]
}

// NewStation returns a station with the given days, which must pass [Day.Check],
// or nil if none has a value. Of two days with one date, the later stands.
func NewStation(id string, days []Day) *Station {
	reports := make([]Report, len(days))
	for i, day := range days {
		reports[i] = Report{day, AllFields}
	}
	return Log{id, reports}.Replay()
}

func newStation(id string, first Date, r readings) *Station {
	from, to := 0, r.days()
	for from < to && r.isUnknown(from) {
		from++
	}
	for from < to && r.isUnknown(to-1) {
		to--
	}
	if from == to {
		return nil
	}
	return &Station{ID: id, first: first + Date(from), readings: r.slice(from, to)}
}

// With returns a station with reports laid over this one, which may be nil. It is
// nil if no value is left.
func (s *Station) With(id string, reports []Report) *Station {
	if len(reports) == 0 {
		return s
	}
	first, last := reports[0].Date, reports[0].Date
	for _, report := range reports {
		first, last = min(first, report.Date), max(last, report.Date)
	}
	first, r := s.widened(first, last)
	for _, report := range reports {
		at := int(report.Date - first)
		r.set(at, report.Over(r.day(at, report.Date)))
	}
	return newStation(id, first, r)
}

// widened returns a copy of the station's readings that also spans some dates.
func (s *Station) widened(first, last Date) (Date, readings) {
	if s == nil {
		return first, unknownReadings(int(last-first) + 1)
	}
	first, last = min(first, s.first), max(last, s.Last())
	r := unknownReadings(int(last-first) + 1)
	copy(r.slice(int(s.first-first), r.days()), s.readings)
	return first, r
}

// First returns the first day with a value.
func (s *Station) First() Date { return s.first }

// Last returns the last day with a value, which may be a weather forecast.
func (s *Station) Last() Date { return s.first + Date(s.readings.days()) - 1 }

// Day returns a day as it was given, with no gap filled.
func (s *Station) Day(date Date) Day {
	if date < s.first || date > s.Last() {
		return Unknown(date)
	}
	return s.readings.day(int(date-s.first), date)
}

// Days yields the days that have a value, oldest first.
func (s *Station) Days() iter.Seq[Day] {
	return func(yield func(Day) bool) {
		for at := range s.readings.days() {
			if !s.readings.isUnknown(at) && !yield(s.readings.day(at, s.first+Date(at))) {
				return
			}
		}
	}
}

// Digest returns a hash of the values through a date, or 0 if there are none. It
// may be called on nil.
func (s *Station) Digest(last Date) uint64 {
	cut := s.Through(last)
	if cut == nil {
		return 0
	}
	return xxhash.Sum64(cut.readings) + uint64(cut.first)
}

// Through returns the station without its days after last, or nil if that leaves
// none. It may be called on nil.
func (s *Station) Through(last Date) *Station {
	if s == nil || last >= s.Last() {
		return s
	}
	cut := newStation(s.ID, s.first, s.readings.slice(0, int(max(last-s.first+1, 0))))
	if cut != nil {
		cut.whole, cut.Fed = s, s.Fed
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
