package sheet

import (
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
	place  int
	meaning
	// sample holds the cells of the first rows that are not missing.
	sample []string
	// taken is set once the column has a role or --ignore names it.
	taken bool
	// filled says whether any row has anything here.
	filled bool

	// values[ids[row]] is a row's cell; values[0] is the empty one.
	values []string
	ids    []int32
	index  map[string]int32
	last   int32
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
	c.values, c.index = []string{""}, map[string]int32{}
}

func (c *column) add(cell string) {
	if cell == "" {
		c.last = 0
	} else if cell != c.values[c.last] {
		var known bool
		if c.last, known = c.index[cell]; !known {
			// The clone lets go of the file's text.
			cell = strings.Clone(cell)
			c.last, c.values = int32(len(c.values)), append(c.values, cell)
			if len(c.values) > maxIndexed && 10*len(c.values) > 9*len(c.ids) {
				c.index = nil
			} else if c.index != nil {
				c.index[cell] = c.last
			}
		}
	}
	c.ids = append(c.ids, c.last)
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

// most returns the greatest of the sample's weeks or days.
func (c *column) most() (most int) {
	for _, cell := range c.sample {
		n, _ := datePart(roleWeek, cell)
		most = max(most, n)
	}
	return most
}

// joined returns a column whose cells are those of several, with separator between.
func joined(columns []*column, separator string, part func(string) string) *column {
	out := &column{place: columns[0].place}
	out.keep()
	parts, headers := make([][]string, len(columns)), make([]string, len(columns))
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
		if slices.Max(cells) == "" {
			out.add("")
		} else {
			out.add(strings.Join(cells, separator))
		}
	}
	return out
}
