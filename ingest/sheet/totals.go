package sheet

import (
	"math"
	"slices"
)

// dropSummaries drops the rows that sum up a table with dates across the top,
// where no lack of a date gives them away. A row below the last totals that may
// be data after all is a bad row.
func (r *reader) dropSummaries(t *table) {
	if t.wide != "dates" {
		return
	}
	labelled := func(row int, test func(string) bool) bool {
		return test(t.first.cell(row)) || slices.ContainsFunc(t.labelColumns(), func(c *column) bool { return c.ids != nil && test(c.cell(row)) })
	}
	isTotals := make([]bool, len(t.lines))
	// lastTotals is the last row of totals below data; fewest is the least that
	// a row of data above it fills of the other columns.
	lastTotals, fewest, fewestSoFar := len(t.lines), 0, math.MaxInt
	for row := range t.lines {
		isTotals[row] = labelled(row, labelsTotals)
		switch {
		case !isTotals[row] && !labelled(row, isStatistic):
			fewestSoFar = min(fewestSoFar, t.labelsFilled(row))
		case isTotals[row] && fewestSoFar < math.MaxInt:
			lastTotals = row
			fewest = fewestSoFar
		}
	}
	if fewestSoFar == math.MaxInt {
		return // A sheet of nothing but totals means them as its data.
	}
	var totals, notes lineSet
	for row := lastTotals + 1; row < len(t.lines); row++ {
		switch {
		case t.lone(row):
		case labelled(row, isStatistic) || t.labelsFilled(row) < fewest:
			isTotals[row] = true
		case fewest < 2 && t.broken[row] == "":
			t.broken[row] = quote(t.first.cell(row)) + " is below the totals; if it is data, move it above them"
		}
	}
	t.dropRows(func(row int) bool {
		isNote := row > lastTotals && t.lone(row) && t.labelsFilled(row) == 1
		if isTotals[row] {
			totals.add(int(t.lines[row]))
		} else if isNote {
			notes.add(int(t.lines[row]))
		}
		return isTotals[row] || isNote
	})
	r.noteLines(totals, "skipped %s of totals")
	r.noteLines(notes, "skipped %s of notes")
}

// labelsFilled returns how many cells a row fills outside the columns of counts.
func (t *table) labelsFilled(row int) int {
	filled := int(t.facts[row].filled)
	for _, c := range t.roles[roleCount] {
		if c.ids[row] != 0 {
			filled--
		}
	}
	return filled
}

// labelsTotals reports whether the name of a site or a trap is that of a row worked
// out from others: Total, North total, Average or All traps.
func labelsTotals(cell string) bool {
	if !isSummary(cell) {
		return false
	}
	w := words(cell)
	return isBareSummary(cell) || len(w) > 1 && summaryPhrases[phrase(cell)] && w[1] != "species" && w[1] != "taxa" ||
		summaryWords[w[len(w)-1]] && !placesToo[w[len(w)-1]]
}

// isStatistic reports whether a label below the totals is one of a further summary.
// Elsewhere N and SE may well be places.
func isStatistic(cell string) bool {
	w := words(cell)
	return isSummary(cell) || len(w) > 0 && statisticWords[w[0]]
}
