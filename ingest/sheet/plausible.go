package sheet

import (
	"math"
	"slices"
	"strings"
)

// notCounts are the signs that a column of numbers is no catch, whatever its header
// suggests. Each is worded to follow the column's name.
var notCounts = []struct {
	reason string
	shows  func(l *layout, c *column, values []float64) bool
}{
	{"numbers things", namesThings},
	{"counts upward", countsUpward},
	{"numbers each visit's rows", numbersEachVisit},
	{"never repeats a number", neverRepeats},
	{"rises in equal steps", risesEvenly},
	{"numbers the records", runsInBatches},
	{"holds coordinates", liesInABand},
	{"never changes for a trap", isConstantForATrap},
}

// whyNoCount returns the first of notCounts that a column's first rows show, if any.
// A header such as Count, Moths, Trap 1 or a Latin name is taken at its word.
func (l *layout) whyNoCount(c *column) string {
	w := words(c.header)
	namesCatch := isPlainCount(c) || anyIn(w, organisms) || anyIn(w, catchWords) || isBinomial(c.header) || numberedTrap.MatchString(c.header)
	if namesCatch || !c.mostly(isNumber) {
		return ""
	}
	var values []float64
	for _, cell := range c.sample {
		if x := numberIn(cell); !math.IsNaN(x) {
			values = append(values, x)
		}
	}
	for _, rule := range notCounts {
		if rule.shows(l, c, values) {
			return rule.reason
		}
	}
	return ""
}

// numberIn returns a cell's value before the sheet's decimal mark is known, or NaN.
func numberIn(cell string) float64 {
	point, comma := bothWays(cell)
	if math.IsNaN(point) {
		return comma
	}
	return point
}

// namesThings knows Tree number and Card no. by their headers.
func namesThings(_ *layout, c *column, _ []float64) bool {
	w := words(c.header)
	return len(w) == 2 && (thingWords[w[0]] || unitsOfTrapping[w[0]]) && numberingWords[w[1]]
}

// countsUpward knows 1, 2, 3 and 1, 1, 2, 2, 3, 3, 1, where they go on for longer
// than catches would.
func countsUpward(_ *layout, _ *column, values []float64) bool {
	least, most := slices.Min(values), slices.Max(values)
	// early counts the runs that start again before the greatest number.
	rises, early := 0, 0
	for i, x := range values[1:] {
		switch before := values[i]; {
		case x == before+1:
			rises++
		case x == before:
		case x != least:
			return false
		case before != most:
			early++
		}
	}
	longRuns := most-least >= 2 && rises >= 4 && 2*early < rises && len(values) >= 6
	return least > 0 && (longRuns || early == 0 && rises >= 8 && len(values) < 3*rises)
}

// numbersEachVisit knows the numbers of traps, which run 1, 2, 3 on every date.
func numbersEachVisit(l *layout, c *column, _ []float64) bool {
	rows := map[string]float64{}
	for i := range l.sample {
		visit := cellsOf(&l.sample[i], l.labelColumns())
		rows[visit]++
		if numberIn(c.in(&l.sample[i])) != rows[visit] {
			return false
		}
	}
	return len(rows) > 1 && len(l.sample) >= 2*len(rows)
}

// neverRepeats knows the numbers of records in any order. Among n catches within
// a range r, about n²/2r pairs would be equal by chance.
func neverRepeats(_ *layout, _ *column, values []float64) bool {
	sorted := slices.Sorted(slices.Values(values))
	n := float64(len(sorted))
	expectedPairs := n * n / (2 * (sorted[len(sorted)-1] - sorted[0] + 1))
	return expectedPairs >= 7 && every(sorted, isWhole) && len(slices.Compact(sorted)) == len(values)
}

func isWhole(x float64) bool { return x == math.Floor(x) }

// risesEvenly knows 10, 20, 30, 40, 50, 60.
func risesEvenly(_ *layout, _ *column, values []float64) bool {
	if len(values) < 6 {
		return false
	}
	step := values[1] - values[0]
	for i, x := range values[1:] {
		if x-values[i] != step {
			return false
		}
	}
	return step > 0 && values[0] > 0
}

// runsInBatches knows the numbers of records that were selected or sorted, as 2936,
// 2935, 1719, 1718 are. Large catches seldom differ by just one from the row above.
func runsInBatches(_ *layout, _ *column, values []float64) bool {
	neighbours := 0
	for i, x := range values[1:] {
		if x >= 50 && math.Abs(x-values[i]) == 1 {
			neighbours++
		}
	}
	distinct := len(slices.Compact(slices.Sorted(slices.Values(values))))
	return neighbours >= 3 && 3*neighbours >= len(values) && distinct == len(values) && every(values, isWhole)
}

// liesInABand knows degrees by their many decimals, and eastings by their size.
func liesInABand(_ *layout, c *column, values []float64) bool {
	least, most := slices.Min(values), slices.Max(values)
	if least >= 1e5 {
		return most < 1.2*least && len(values) > 1
	}
	precise := func(cell string) bool {
		at := strings.LastIndexAny(cell, ".,")
		return at >= 0 && (len(cell)-at > 3 || c.key == "x" || c.key == "y")
	}
	farFromZero := most < 0 || least > max(3, 5*(most-least))
	return most-least < 10 && farFromZero && most <= 180 && c.mostly(precise) && (len(values) > 2 || most < 0)
}

// isConstantForATrap knows a trap's height or a site's altitude, which is the same
// on every date, and seldom zero.
func isConstantForATrap(l *layout, c *column, _ []float64) bool {
	type visit struct{ cell, when string }
	last := map[string]visit{}
	repeats := 0
	for i := range l.sample {
		row := &l.sample[i]
		v := visit{row.cell(c.place), cellsOf(row, l.columnsOf(timeRoles...))}
		if !isNumber(v.cell) {
			continue
		}
		where := cellsOf(row, l.columnsOf(roleSite, roleTrap))
		before, seen := last[where]
		if seen && before.cell != v.cell {
			return false
		}
		if seen && before.when != v.when && numberIn(v.cell) != 0 {
			repeats++
		}
		last[where] = v
	}
	// A header such as N needs more to overturn it. A list of catches may well be all ones.
	if c.role == roleCount {
		return repeats >= 12 && slices.ContainsFunc(c.sample, func(cell string) bool { return numberIn(cell) > 1 })
	}
	return repeats >= 4
}

// accumulates reports whether, down the first rows of each series, one column rises
// by what another holds.
func (l *layout) accumulates(total, catch *column) bool {
	last := map[string]float64{}
	fits, misfits := 0, 0
	for i := range l.sample {
		row := &l.sample[i]
		series := cellsOf(row, l.columnsOf(roleSite, roleTrap, roleSpecies))
		before, now := last[series], numberIn(total.in(row))
		last[series] = now
		switch {
		case !(before > 0) || math.IsNaN(now):
		case now-before != numberIn(catch.in(row)):
			misfits++
		case now > before:
			fits++
		}
		if misfits > fits+3 {
			return false
		}
	}
	return fits >= 3 && fits >= 5*misfits
}

// cellsOf returns a key for what a row has in some columns.
func cellsOf(r *row, columns []*column) string {
	var key strings.Builder
	for _, c := range columns {
		key.WriteString(c.in(r) + "\x00")
	}
	return key.String()
}

// compareWithSum returns in how many of the first rows a column is below the sum
// of others, and in how many above it.
func (l *layout) compareWithSum(total *column, parts []*column) (below, above int) {
	for i := range l.sample {
		rest := numberIn(total.in(&l.sample[i]))
		for _, c := range parts {
			if x := numberIn(c.in(&l.sample[i])); !math.IsNaN(x) {
				rest -= x
			}
		}
		if rest < -1e-6 {
			below++
		} else if rest > 1e-6 {
			above++
		}
	}
	return below, above
}
