package problems

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/forecastd/forecastd/internal/base/names"
)

// likely returns the nearest known name, if at most a third of the letters are typos, or "".
func likely(name string, known []string) string {
	nearest, typos := names.Nearest(name, known)
	if typos < 0 || 3*typos > max(utf8.RuneCountInString(name), utf8.RuneCountInString(nearest)) {
		return ""
	}
	return nearest
}

func didYouMean(nearest string) string {
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf(" Did you mean %q?", nearest)
}

// IsSlip reports whether one name is probably the other, mistyped: they are at
// most one typo apart, and are not siblings that differ in a number or a label,
// as "Field 1" and "Field 2" do, or "Plot NE" and "Plot NW".
func IsSlip(a, b string) bool {
	_, typos := names.Nearest(a, []string{b})
	if typos != 1 {
		return typos == 0
	}
	const shortest = 4 // Codes of three letters are all near each other.
	if numbersIn(a) != numbersIn(b) || max(utf8.RuneCountInString(a), utf8.RuneCountInString(b)) < shortest {
		return false
	}
	wordsA, wordsB := wordsOf(a), wordsOf(b)
	if strings.Join(wordsA, "") == strings.Join(wordsB, "") {
		return true
	}
	if len(wordsA) != len(wordsB) {
		return false
	}
	for i := range wordsA {
		if wordsA[i] != wordsB[i] && isLabel(wordsA[i]) && isLabel(wordsB[i]) {
			return false
		}
	}
	return true
}

// isLabel reports whether a word is a letter or two, or a Roman numeral.
func isLabel(word string) bool {
	return utf8.RuneCountInString(word) <= 2 || strings.Trim(word, "ivx") == ""
}

// numbersIn returns a name's runs of digits, with spaces between.
func numbersIn(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsDigit(r) }), " ")
}

// wordsOf splits "trapA-12b" into trap, a, 12 and b.
func wordsOf(name string) []string {
	var spaced strings.Builder
	var previous rune
	for _, r := range name {
		if unicode.IsDigit(r) != unicode.IsDigit(previous) || unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		previous = r
	}
	return strings.FieldsFunc(names.Key(spaced.String()), func(r rune) bool { return !unicode.In(r, unicode.L, unicode.N, unicode.M) })
}

// A Lexicon finds the names that are a slip away from another, without trying
// them all. Of two names that are one typo apart, either the halves before the
// middle letter or those after it are the same.
type Lexicon struct {
	names  []string
	byHalf map[half][]int32
}

type half struct {
	numbers, text string
	// letters is the length of the whole name, and last says that this is its end.
	letters int
	last    bool
}

// NewLexicon indexes some names.
func NewLexicon(known []string) *Lexicon {
	l := &Lexicon{names: known, byHalf: make(map[half][]int32, 2*len(known))}
	for i, name := range known {
		key := []rune(names.Key(name))
		for _, h := range halvesOf(numbersIn(name), key, len(key)) {
			l.byHalf[h] = append(l.byHalf[h], int32(i))
		}
	}
	return l
}

// halvesOf cuts from both ends of a key what a name of some length is indexed by.
func halvesOf(numbers string, key []rune, letters int) [2]half {
	first := min(letters/2, len(key))
	last := min(max(letters-letters/2-1, 0), len(key))
	return [2]half{{numbers, string(key[:first]), letters, false}, {numbers, string(key[len(key)-last:]), letters, true}}
}

// mostTried bounds the names tried for one half. More than that with a half in
// common are a series of codes.
const mostTried = 200

// Slips returns the places of the other names that are a slip away from a name.
func (l *Lexicon) Slips(name string) (places []int) {
	key, numbers := []rune(names.Key(name)), numbersIn(name)
	for letters := max(len(key)-1, 1); letters <= len(key)+1; letters++ {
		for _, h := range halvesOf(numbers, key, letters) {
			if len(l.byHalf[h]) > mostTried {
				continue
			}
			for _, i := range l.byHalf[h] {
				if l.names[i] != name && !slices.Contains(places, int(i)) && IsSlip(name, l.names[i]) {
					places = append(places, int(i))
				}
			}
		}
	}
	slices.Sort(places)
	return places
}

// Like returns a name that is a slip away from a name, or "".
func (l *Lexicon) Like(name string) string {
	if places := l.Slips(name); len(places) > 0 {
		return l.names[places[0]]
	}
	return ""
}
