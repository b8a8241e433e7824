package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// outline is a document, before it is set as text or HTML.
type outline struct {
	blocks []block
	// pageOnly marks what is added as left out of the text.
	pageOnly bool
}

// block is one of a heading (with a Level), a paragraph, a note, a table, a row
// of figures, or a Folded part that the reader opens.
type block struct {
	Text    string
	Level   int
	Note    bool
	Table   *table
	Figures []*figure
	Folded  []block
	// Anchor numbers a heading for the page's contents.
	Anchor   int
	pageOnly bool
}

// table aligns its first Left columns to the left, and with Prose its last too.
type table struct {
	Head  []string
	Rows  [][]cell
	Left  int
	Prose bool
}

type cell struct {
	Text string
	// Shade is from −1 to 1; the page colours the cell by it.
	Shade float64
}

func cells(texts ...string) []cell {
	row := make([]cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	return row
}

func (o *outline) add(b block) {
	b.pageOnly = o.pageOnly
	b.Anchor = len(o.blocks)
	o.blocks = append(o.blocks, b)
}

func (o *outline) heading(level int, text string) { o.add(block{Text: text, Level: level}) }
func (o *outline) say(format string, args ...any) { o.add(block{Text: fmt.Sprintf(format, args...)}) }
func (o *outline) note(text string)               { o.add(block{Text: text, Note: true}) }

func (o *outline) table(left int, head []string, rows [][]cell) *table {
	t := &table{Head: head, Rows: rows, Left: left}
	if len(rows) > 0 {
		o.add(block{Table: t})
	}
	return t
}

// figures adds a row of those that are not nil, on the page alone.
func (o *outline) figures(figures ...*figure) {
	var row []*figure
	for _, f := range figures {
		if f != nil {
			row = append(row, f)
		}
	}
	if row != nil {
		o.onPage(func() { o.add(block{Figures: row}) })
	}
}

// onPage keeps what write adds out of the text.
func (o *outline) onPage(write func()) {
	was := o.pageOnly
	o.pageOnly = true
	write()
	o.pageOnly = was
}

// folded puts what write adds under a title that opens it, on the page alone.
func (o *outline) folded(title string, write func()) {
	before := o.blocks
	o.blocks = nil
	write()
	if inside := o.blocks; inside != nil {
		before = append(before, block{Text: title, Folded: inside, pageOnly: true})
	}
	o.blocks = before
}

// matrix adds a table with a row for each name. Without names for the columns
// it is square, and numbers them as it does the rows. With errors, a star marks
// a value two standard errors from zero. A value of full has the deepest shade,
// and a full of zero shades nothing.
func (o *outline) matrix(corner string, names, columns []string, values, errors [][]float64, full float64) {
	head := append([]string{corner}, columns...)
	format := plain.Significant
	if full > 0 {
		format = plain.Fixed
	}
	var rows [][]cell
	for i, name := range names {
		if columns == nil {
			head = append(head, strconv.Itoa(i+1))
			name = fmt.Sprintf("%d %s", i+1, name)
		}
		row := cells(name)
		for j, v := range values[i] {
			c := cell{Text: format(v)}
			if full > 0 {
				c.Shade = max(-1, min(1, v/full))
			}
			if errors != nil {
				c.Text += star(math.Abs(v) > 2*errors[i][j])
			}
			row = append(row, c)
		}
		rows = append(rows, row)
	}
	o.table(1, head, rows)
}
