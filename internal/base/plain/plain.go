// Package plain shows things to people: numbers in few digits, and users' text
// as text where it could otherwise act, in a terminal or a spreadsheet.
package plain

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Terminal returns s with control characters, direction overrides and invalid
// bytes spelled out, so that it fills one line and commands nothing.
func Terminal(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, acts) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if acts(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func acts(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxASCII && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Cell returns a name as a CSV cell that no spreadsheet takes for a formula:
// with an apostrophe in front where one is needed. [FromCell] undoes it.
func Cell(name string) string {
	if looksLikeFormula(name) {
		return "'" + name
	}
	return name
}

// FromCell returns the name that [Cell] wrote.
func FromCell(cell string) string {
	if strings.HasPrefix(cell, "'") && looksLikeFormula(cell) {
		return cell[1:]
	}
	return cell
}

// looksLikeFormula looks past apostrophes so that a name which already starts
// like a guarded cell gains one more and still reads back unchanged.
func looksLikeFormula(s string) bool {
	s = strings.TrimLeft(s, "'")
	return s != "" && strings.ContainsRune("=+-@\t\r", rune(s[0]))
}
