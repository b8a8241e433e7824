package sheet

import (
	"regexp"
	"strings"
)

const (
	catchPattern = `(catch|catches|captures?|capturas?|cattur[ae]|fang|fange|vangst|prises?|specimens?|individuals?|insect[eo]?s?|insetti|` +
		`arthropods?|bugs?|pests?|mosquitoe?s?|moustiques?|zanzare|moths?|fly|flies|ticks?|beetles?|aphids?|midges?|bees?|adults?|eggs?|larvae|animals?|` +
		`species|taxa|organisms?|invertebrates?|nymphs?|wasps?|weevils?|thrips|lepidoptera|diptera|coleoptera|culicidae|culicoides)`
	caughtPattern = `( (was|were))? (caught|captured|collected|trapped|found|seen|observed|present|detected|recorded|(in|on)( the)? (trap|card))`
)

var (
	// nothingCaught matches the words that say so wherever they stand.
	nothingCaught = regexp.MustCompile(`^((no|zero|0|nil|null|sin|sem|aucune?|pas de|pas d|keine?|geen|nessun[ao]?) ?` + catchPattern + `(` + caughtPattern + `)?` +
		`|(none|nothing|zero|0)` + caughtPattern + `|(empty|negative) (trap|collection|sample)|trap( was)? (empty|negative)|piege vide|trampa vacia|leerfang)` +
		`( (this (week|time|visit)|today|tonight|at all|no ` + catchPattern + `))?$`)
	// nothing holds those that say so in place of a species or a count.
	nothing = set("none, nothing, nil, zero, empty, negative, neg, absent, dummy, rien, neant, aucun, aucune, vide, nada, ninguno, ninguna, nenhum, " +
		"vacio, vacia, negativo, negativa, niente, nessuno, vuoto, vuota, nichts, keine, leer, niets, geen, leeg")
)

func phrase(cell string) string { return strings.Join(words(cell), " ") }

// saysEmptyTrap reports whether the cell of a species or a count says that nothing was caught.
func (r *reader) saysEmptyTrap(cell string) bool {
	if len(r.empty) > 0 && r.empty[nameKey(cell)] {
		return true
	}
	if cell == "" || len(cell) > 60 || allDigits(cell) || r.missing.has(cell) {
		return false
	}
	p := phrase(cell)
	return nothing[p] || nothingCaught.MatchString(p)
}

// remarksEmptyTrap reports whether a note or a status says that nothing was caught.
// A note of "none" does not.
func remarksEmptyTrap(c *column, cell string) bool {
	if c.key == "occurrencestatus" {
		return strings.EqualFold(cell, "absent")
	}
	return cell != "" && len(cell) <= 60 && nothingCaught.MatchString(phrase(cell))
}

// holdsRemarks reports whether a column is headed as notes or a status.
func holdsRemarks(c *column) bool {
	w := words(c.header)
	return anyIn(w, noteWords) || anyIn(w, statusWords)
}

// markEmptyVisits writes 0 for the counts of the rows that have none, and a remark
// that nothing was caught.
func (r *reader) markEmptyVisits(t *table) {
	if t.clean || t.wide != "" && t.wide != "species" {
		return
	}
	var marked lineSet
	for _, remarks := range t.remarks {
		says := remarks.where(func(cell string) bool { return remarksEmptyTrap(remarks, cell) })
		for row, id := range remarks.ids {
			if !says[id] || !every(t.roles[roleCount], func(c *column) bool { return r.missing.has(c.cell(row)) }) {
				continue
			}
			for _, c := range t.roles[roleCount] {
				c.ids[row] = c.idOf("0")
			}
			marked.add(int(t.lines[row]))
		}
	}
	r.noteLines(marked, "read %s with no count as zero, as a remark says that nothing was caught")
}
