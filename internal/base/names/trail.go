package names

import (
	"math"
	"slices"
)

// A Trail lists what renames have made of one name, oldest first.
type Trail []Move

// A Move says that from a stamp on, in Unix nanoseconds, a name stands for another.
type Move struct {
	Stamp int64
	To    string
}

// Present returns what the name stands for now, or "" if it has not moved.
func (t Trail) Present() string { return t.At(math.MaxInt64) }

// At returns what it stood for at a stamp, or "" if it had not yet moved.
func (t Trail) At(stamp int64) string {
	for _, move := range slices.Backward(t) {
		if move.Stamp <= stamp {
			return move.To
		}
	}
	return ""
}
