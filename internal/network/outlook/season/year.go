// Package season dates the events of one species' year at one site, from its
// counts in earlier years, its counts so far, and the warmth of the year.
//
// A day is a real number, counted from the start of a season year: day 0 runs
// from 0 to 1. docs/outlook.md tells the method in prose.
package season

import (
	"sort"

	"github.com/forecastd/forecastd/internal/network/weather"
)

const (
	// yearDays is enough days for any year.
	yearDays = 366
	// onsetShare is the share of a year's catch that is in at its onset.
	onsetShare = 0.05
	// leastCatches is the number of periods with a catch that give a year a shape.
	leastCatches = 3
)

// Count is a species' rate in the period from First up to End, which is not in it.
type Count struct {
	First, End weather.Date
	Rate       float64
}

// Year is the counts of the periods that begin in one season year.
type Year struct {
	Start  weather.Date
	Counts []Count
	// running holds the sum of the rates before each count, and then of them all.
	running []float64
}

// NewYear returns the year from start, out of a species' counts, oldest first.
func NewYear(counts []Count, start weather.Date) *Year {
	from := func(date weather.Date) int {
		return sort.Search(len(counts), func(i int) bool { return counts[i].First >= date })
	}
	y := &Year{Start: start, Counts: counts[from(start):from(start.AddYears(1))]}
	y.running = make([]float64, len(y.Counts)+1)
	for i, c := range y.Counts {
		y.running[i+1] = y.running[i] + c.Rate
	}
	return y
}

// Day returns the day of the year on which a date begins.
func (y *Year) Day(date weather.Date) float64 { return float64(date - y.Start) }

func (y *Year) total() float64 { return y.running[len(y.Counts)] }

// CountedTo returns the day on which the year's last count ends, or 0.
func (y *Year) CountedTo() float64 {
	if len(y.Counts) == 0 {
		return 0
	}
	return y.Day(y.Counts[len(y.Counts)-1].End)
}

// caughtBy returns the catch before a day, with each rate spread evenly over its period.
func (y *Year) caughtBy(day float64) float64 {
	i := sort.Search(len(y.Counts), func(i int) bool { return y.Day(y.Counts[i].End) > day })
	if i == len(y.Counts) {
		return y.total()
	}
	c := y.Counts[i]
	return y.running[i] + c.Rate*max(day-y.Day(c.First), 0)/float64(c.End-c.First)
}

// dayOf returns the day on which the catch reaches an amount, which is above 0
// and at most the total.
func (y *Year) dayOf(amount float64) float64 {
	i := sort.SearchFloat64s(y.running[1:], min(amount, y.total()))
	c := y.Counts[i]
	return y.Day(c.First) + float64(c.End-c.First)*(amount-y.running[i])/c.Rate
}

// hasShape reports whether enough was caught to say when.
func (y *Year) hasShape() bool {
	catches := 0
	for _, c := range y.Counts {
		if c.Rate > 0 {
			catches++
		}
	}
	return catches >= leastCatches
}

// beganLate reports whether the flight may have begun before the traps were out:
// the year's first count alone holds the onset's share.
func (y *Year) beganLate() bool { return y.Counts[0].Rate >= onsetShare*y.total() }

// Onset returns the day on which 5% of a finished year's catch was in, if its
// counts can tell.
func (y *Year) Onset() (day float64, known bool) {
	if !y.hasShape() || y.beganLate() {
		return 0, false
	}
	return y.dayOf(onsetShare * y.total()), true
}

// curve returns the catch of each day, smoothed so that one period's noise makes
// no peak. Three passes of a running mean are close to a normal kernel.
func (y *Year) curve() []float64 {
	const reach = 4 // days to each side, for a standard deviation of 4.5 days
	daily, smooth := make([]float64, yearDays), make([]float64, yearDays)
	for _, c := range y.Counts {
		for date := c.First; date < min(c.End, y.Start+yearDays); date++ {
			daily[date-y.Start] = c.Rate / float64(c.End-c.First)
		}
	}
	for range 3 {
		runningMean(smooth, daily, reach)
		daily, smooth = smooth, daily
	}
	return daily
}

// runningMean writes into dst the mean of the values within reach of each, with
// zeros past the ends.
func runningMean(dst, values []float64, reach int) {
	sum := 0.0
	for i := -reach; i < len(values); i++ {
		if i+reach < len(values) {
			sum += values[i+reach]
		}
		if i > reach {
			sum -= values[i-reach-1]
		}
		if i >= 0 {
			dst[i] = max(sum, 0) / float64(2*reach+1)
		}
	}
}
