package season

import (
	"slices"
	"time"

	"github.com/forecastd/forecastd/internal/network/weather"
)

// Years is the number of earlier years that are learned from.
const Years = 20

// Season is one year of a species, with what is known of earlier ones.
type Season struct {
	// Year holds the counts so far.
	*Year
	// Borrowed says that the earlier years are those of the region, and not the site's own.
	Borrowed bool
	// earlier holds the years that have a shape and were counted to their end, the latest first.
	earlier []*Year
	// warmth is the degree-days of the site's station, or nil.
	warmth *weather.Series
}

// New returns the season that begins on start. Counts are oldest first, and
// warmth may be nil.
func New(counts []Count, start weather.Date, warmth *weather.Series) *Season {
	s := &Season{Year: NewYear(counts, start), warmth: warmth}
	for ago := 1; ago <= Years && len(counts) > 0; ago++ {
		if y := NewYear(counts, start.AddYears(-ago)); y.hasShape() {
			s.earlier = append(s.earlier, y)
		}
	}
	s.dropPartYears()
	return s
}

// dropPartYears leaves out the years whose traps were out for less than half of
// the others' catch, as in a first year that began in August.
func (s *Season) dropPartYears() {
	all := slices.Clone(s.earlier)
	s.earlier = slices.DeleteFunc(s.earlier, func(y *Year) bool { return y.covers(all) < 0.5 })
}

// Whole reports whether the year has a shape, and its traps were out for nearly
// all of the earlier years' catch. Only then are its own events known.
func (s *Season) Whole() bool { return s.hasShape() && s.covers(s.earlier) >= 0.8 }

// covers returns the mean share of the other years' catch that fell between this
// one's first and last counts, which is 1 with no other year.
func (y *Year) covers(years []*Year) float64 {
	first, last := y.Day(y.Counts[0].First), y.CountedTo()
	var shares []float64
	for _, other := range years {
		if other != y {
			shares = append(shares, (other.caughtBy(last)-other.caughtBy(first))/other.total())
		}
	}
	if len(shares) == 0 {
		return 1
	}
	return sum(shares) / float64(len(shares))
}

// Earlier returns the years that are learned from, the latest first.
func (s *Season) Earlier() []*Year { return s.earlier }

// lastQuarter is the day from which a season may be over though the traps are still out.
const lastQuarter = 273

// Over reports whether the season has ended by a date: two weeks have passed since
// the usual end of the catch and since this year's, and the traps are usually in
// or the year is in its last quarter.
func (s *Season) Over(today weather.Date) bool {
	const (
		endShare = 0.99
		margin   = 14
	)
	if len(s.earlier) == 0 {
		return s.overAtFirst(today)
	}
	for _, c := range s.Counts {
		if c.Rate > (1-endShare)*s.total() && c.End+margin > today {
			return false
		}
	}
	var catchEnds, countEnds []float64
	for _, y := range s.earlier {
		catchEnds = append(catchEnds, y.dayOf(endShare*y.total()))
		countEnds = append(countEnds, y.CountedTo())
	}
	return s.Day(today) > max(median(catchEnds)+margin, min(median(countEnds)+margin, lastQuarter))
}

// overAtFirst is [Season.Over] in a first season, when another flight cannot be
// ruled out until the year's last quarter, and after six weeks with no catch.
func (s *Season) overAtFirst(today weather.Date) bool {
	const quiet = 42
	return s.hasShape() && s.Day(today) > max(lastQuarter, s.dayOf(s.total())+quiet)
}

// FirstMonth returns the month in which a species' year begins, and whether it has
// a quiet time of year at all. That is the hemisphere's month, January or July,
// unless the species is caught around then.
func FirstMonth(counts []Count, southern bool) (month time.Month, seasonal bool) {
	// The share of the catch in the two months around a year's start. An even catch has 1/6.
	const quiet, quietEnough = 0.03, 0.08
	var byMonth [12]float64
	total := 0.0
	for _, c := range counts {
		if c.Rate > 0 {
			byMonth[((c.First+c.End)/2).Time().Month()-1] += c.Rate
			total += c.Rate
		}
	}
	around := func(m time.Month) float64 { return byMonth[m-1] + byMonth[(m+10)%12] }
	own, opposite := time.January, time.July
	if southern {
		own, opposite = opposite, own
	}
	for _, m := range []time.Month{own, opposite} {
		if around(m) <= quiet*total {
			return m, true
		}
	}
	quietest := own
	for m := time.January; m <= time.December; m++ {
		if around(m) < around(quietest) {
			quietest = m
		}
	}
	for _, m := range []time.Month{own, opposite, quietest} {
		if around(m) <= quietEnough*total {
			return m, true
		}
	}
	return own, false
}

// StartOf returns the first day of the season year that holds a date.
func StartOf(date weather.Date, firstMonth time.Month) weather.Date {
	start := weather.NewDate(date.Year(), firstMonth, 1)
	if start > date {
		return start.AddYears(-1)
	}
	return start
}

// median returns the median of one or more values, which it leaves as they are.
func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
