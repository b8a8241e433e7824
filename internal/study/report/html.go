package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"

	"github.com/forecastd/forecastd/internal/base/plain"
)

//go:embed page.html
var pageSource string

// WriteHTML writes the page. It loads nothing and runs no script.
func (r *Report) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{"plain": plain.Terminal}).Parse(pageSource)
	if err != nil {
		return err
	}
	name := r.File
	if name == "-" {
		name = "standard input"
	}
	return page.Execute(w, struct {
		File   string
		Blocks []block
	}{name, r.outline().blocks})
}

// Aligned reports whether a column holds words, which start at the left.
func (t *table) Aligned(column int) bool {
	return column < t.Left || t.Prose && column == len(t.Head)-1
}

// Background returns the cell's shade as a colour: blue above zero, orange below.
func (c cell) Background() string {
	hue := blue
	if c.Shade < 0 {
		hue = orange
	}
	return fmt.Sprintf("%s%02x", hex(hue), int(150*math.Abs(c.Shade)))
}
