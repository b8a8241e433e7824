// Package yearly keeps what is known of a series by the time of year.
package yearly

import (
	"math"
	"math/bits"
)

// Times is a set of times of year, a bit for each 64th of it: some six days.
type Times uint64

const parts = 64

// place returns the part of the year that lies at a time, given in periods.
func place(time, perYear float64) int { return int(math.Floor(time / perYear * parts)) }

// Add adds the times of year that a period covers.
func (t *Times) Add(period int, perYear float64) {
	first, last := place(float64(period), perYear), place(float64(period+1)-1e-6, perYear)
	run := ^uint64(0) >> max(0, parts-1-(last-first))
	*t |= Times(bits.RotateLeft64(run, first))
}

// longestSkip is the most parts that may lie between two counts of one season.
// It allows for missed visits, and for traps that are emptied once a month.
const longestSkip = 4

// Holds reports whether the middle of a period is in the set, or in a short gap in it.
func (t Times) Holds(period int, perYear float64) bool {
	fromMiddle := bits.RotateLeft64(uint64(t), -place(float64(period)+0.5, perYear))
	if fromMiddle&1 != 0 {
		return true
	}
	return bits.TrailingZeros64(fromMiddle)+bits.LeadingZeros64(fromMiddle) <= longestSkip
}
