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

// Tally counts the uses of spellings. Only the counts decide which is shown, and
// not the order in which they came.
type Tally map[string]int

// Shown returns the spelling to show for each one counted: the commonest clean
// spelling of its name.
func (t Tally) Shown() map[string]string {
	uses := make(map[string]int, len(t))
	for spelling, n := range t {
		uses[Clean(spelling)] += n
	}
	commonest := make(map[string]string, len(uses))
	for spelling, n := range uses {
		key := Key(spelling)
		rival, has := commonest[key]
		if !has || cmp.Or(cmp.Compare(uses[rival], n), Prefer(spelling, rival)) < 0 {
			commonest[key] = spelling
		}
	}
	shown := make(map[string]string, len(t))
	for spelling := range t {
		shown[spelling] = commonest[Key(spelling)]
	}
	return shown
}
