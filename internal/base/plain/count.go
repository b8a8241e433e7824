package plain

import (
	"strconv"
	"strings"
)

// Count returns a number with its noun, as in "1 site" and "3 sites".
func Count(n int, noun string) string { return strconv.Itoa(n) + " " + Plural(n, noun) }

// Plural returns the form of a regular noun that goes with the number n. Species
// and series stay as they are.
func Plural(n int, noun string) string {
	if n == 1 || strings.HasSuffix(noun, "ies") {
		return noun
	}
	return noun + "s"
}
