// Package names says when two spellings are one name, which of them to show,
// and which known name a slip was probably meant to be.
package names

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// invisible drops characters that come along with pasted text.
var invisible = strings.NewReplacer("\u200b", "", "\u200e", "", "\u200f", "", "\u2060", "", "\ufeff", "", "\u00ad", "", "\x00", "", "\x1a", "")

// Clean returns text in composed Unicode form, with single spaces and no
// invisible characters.
func Clean(text string) string {
	if isPlain(text) {
		return text
	}
	return norm.NFC.String(strings.Join(strings.Fields(invisible.Replace(text)), " "))
}

// Key is the same for names that differ only in case, spacing or Unicode form.
// It is for comparing, not for showing.
func Key(name string) string {
	name = Clean(name)
	if isPlain(name) {
		return strings.ToLower(name)
	}
	return norm.NFKC.String(cases.Fold().String(norm.NFKC.String(name)))
}

// Same reports whether two spellings are one name.
func Same(a, b string) bool { return a == b || Key(a) == Key(b) }

// Find returns the value that a table holds under any spelling of name. If it
// holds several, the exact one wins, and then the first in sorted order.
func Find[V any](table map[string]V, name string) (value V, found bool) {
	value, found = table[name]
	if found || len(table) == 0 {
		return value, found
	}
	key := Key(name)
	var first string
	for spelling, v := range table {
		if Key(spelling) == key && (!found || spelling < first) {
			first, value, found = spelling, v, true
		}
	}
	return value, found
}

// isPlain reports whether text is printable ASCII with single spaces inside it.
func isPlain(text string) bool {
	for i := range len(text) {
		switch c := text[i]; {
		case c < ' ' || c >= utf8.RuneSelf:
			return false
		case c == ' ' && (i == 0 || i == len(text)-1 || text[i-1] == ' '):
			return false
		}
	}
	return true
}
