package names

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Prefer orders clean spellings of one name that are used equally often, the one
// to show first: a capital first letter, and then the fewest capitals, as a
// Latin name is written.
func Prefer(a, b string) int {
	return cmp.Or(
		cmp.Compare(lowerFirst(a), lowerFirst(b)),
		cmp.Compare(capitals(a), capitals(b)),
		strings.Compare(a, b),
	)
}

func lowerFirst(text string) int {
	first, _ := utf8.DecodeRuneInString(text)
	if unicode.IsLower(first) {
		return 1
	}
	return 0
}

func capitals(text string) int {
	n := 0
	for _, r := range text {
		if unicode.IsUpper(r) {
			n++
		}
	}
	return n
}
