package sheet

import (
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// markers holds the texts, beyond the usual ones, that stand for a missing value.
type markers map[string]bool

// ND is not among the usual markers: it is as often "not detected", a zero.
var usualMarkers = set(`, na, n/a, n.a., n.a, <na>, nan, null, \n, -, --, ---, –, —, ., ?, no data, nodata,
	missing, not counted, not sampled, not checked, not collected, not available,
	#n/a, #div/0!, #value!, #ref!, #name?, #num!, #null!, #spill!, #calc!, #error!, #field!, #getting_data,
	#nv, #wert!, #bezug!, #zahl!, #valeur!, #nom?, #nombre!, #n/d, #valore!, #rif!, #nome?, #valor!, #¡valor!, #¡div/0!, #¡ref!`)

func newMarkers(texts []string) markers {
	m := markers{}
	for _, text := range texts {
		m[nameKey(text)] = true
	}
	return m
}

func (m markers) has(text string) bool {
	if len(m) == 0 && text != "" && isDigit(text[0]) {
		return false // No usual marker begins with a digit.
	}
	key := nameKey(text)
	return usualMarkers[key] || m[key] || strings.HasPrefix(key, "err:5") // LibreOffice's errors.
}

// guard returns a name as a cell that neither a spreadsheet takes for a formula
// nor this package for a missing value. unguard undoes it.
func guard(name string) string {
	if looksMissing(name) {
		return "'" + name
	}
	return plain.Cell(name)
}

func unguard(cell string) string {
	if strings.HasPrefix(cell, "'") && looksMissing(cell) {
		return cell[1:]
	}
	return plain.FromCell(cell)
}

func looksMissing(name string) bool {
	name = strings.TrimLeft(name, "'")
	return name != "" && name[0] != ' ' && markers(nil).has(name)
}
