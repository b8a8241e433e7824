package sheet

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// maxIndexed is the number of values after which a column that hardly ever
// repeats one stops looking for repeats.
const maxIndexed = 1 << 16

// column holds the cells under one header. A field sheet repeats few values
// many times, so each is kept, and later parsed, once.
type column struct {
	header string
	// key is the header as usualHeaders would have it.
	key   string
	place int
	// tiers is set if the header is made of two rows.
	tiers tiers
	// fixed is the cell in every row of a column that is supplied, and not in the sheet.
	fixed string
	meaning
	// sample holds the cells of the first rows that are not missing.
	sample []string
	// taken is set once the column has a role or --ignore names it.
	taken bool
	// filled says whether any row has anything here.
	filled bool
	// filters is set if --where tests the column.
	filters bool
	// noCount says why the column's numbers are no catch, if its cells show that.
	noCount string

	// values[ids[row]] is a row's cell; values[0] is the empty one.
	values []string
	ids    []int32
	// index finds a value's id. It is nil once the search for repeats is given up.
	index map[string]int32
}

// noPlace is the place of a column that is not in the sheet.
const noPlace = -1

// suppliedColumn returns a column that has the same cell in every row.
func suppliedColumn(header string, r role, cell string) *column {
	return &column{header: header, place: noPlace, fixed: cell, meaning: meaning{role: r}, sample: []string{cell}}
}

// in returns the column's cell in a row of the sheet.
func (c *column) in(r *row) string {
	if c.place == noPlace {
		return c.fixed
	}
	return r.cell(c.place)
}

// label names the column in a message.
func (c *column) label() string {
	if c.header == "" {
		return "#" + strconv.Itoa(c.place+1)
	}
	return quote(c.header)
}

func labels(columns []*column) string {
	all := make([]string, len(columns))
	for i, c := range columns {
		all[i] = c.label()
	}
	return list(all)
}

// fault says what is wrong with one of the column's cells.
func (c *column) fault(cell, reason string) string {
	return "column " + c.label() + ": " + quote(cell) + " " + reason
}

func (c *column) cell(row int) string { return c.values[c.ids[row]] }

// keep makes the column store its cells.
func (c *column) keep() {
	c.values = []string{""}
	c.index = map[string]int32{}
}

// add appends a row's cell.
func (c *column) add(cell string) { c.ids = append(c.ids, c.idOf(cell)) }

// idOf returns a cell's place in values, to which a new one is added.
func (c *column) idOf(cell string) int32 {
	if cell == "" {
		return 0
	}
	if above := len(c.ids) - 1; above >= 0 && cell == c.cell(above) {
		return c.ids[above]
	}
	if id, known := c.index[cell]; known {
		return id
	}
	id := int32(len(c.values))
	cell = strings.Clone(cell) // The clone lets go of the file's text.
	c.values = append(c.values, cell)
	hardlyRepeats := len(c.values) > maxIndexed && 10*len(c.values) > 9*len(c.ids)
	if hardlyRepeats {
		c.index = nil
	} else if c.index != nil {
		c.index[cell] = id
	}
	return id
}

// firstIDs returns, for each value, the id of the first that equals it. They differ
// only once the search for repeats has been given up.
func (c *column) firstIDs() []int32 {
	first := make([]int32, len(c.values))
	known := make(map[string]int32, len(c.values))
	for id, value := range c.values {
		first[id] = cmp.Or(known[value], int32(id))
		known[value] = first[id]
	}
	return first
}

// where tests each of the column's distinct values.
func (c *column) where(test func(string) bool) []bool {
	passed := make([]bool, len(c.values))
	for id, value := range c.values {
		passed[id] = test(value)
	}
	return passed
}

// mostly reports whether over half of the column's sample passes a test.
func (c *column) mostly(test func(string) bool) bool {
	passed := 0
	for _, cell := range c.sample {
		if test(cell) {
			passed++
		}
	}
	return 2*passed > len(c.sample)
}

// greatest returns the greatest of the sample's weeks or days.
func (c *column) greatest() int {
	greatest := 0
	for _, cell := range c.sample {
		n, _ := datePart(roleWeek, cell)
		greatest = max(greatest, n)
	}
	return greatest
}

// joined returns a column whose cells are those of several, with separator
// between. Each cell first passes through part.
func joined(columns []*column, separator string, part func(string) string) *column {
	out := &column{place: columns[0].place}
	out.keep()
	parts := make([][]string, len(columns))
	headers := make([]string, len(columns))
	for i, c := range columns {
		headers[i] = c.header
		for _, value := range c.values {
			parts[i] = append(parts[i], part(value))
		}
	}
	out.header = strings.Join(headers, " + ")
	cells := make([]string, len(columns))
	for row := range columns[0].ids {
		for i, c := range columns {
			cells[i] = parts[i][c.ids[row]]
		}
		if slices.Max(cells) == "" { // All are empty.
			out.add("")
		} else {
			out.add(strings.Join(cells, separator))
		}
	}
	return out
}
