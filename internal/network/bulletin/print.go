package bulletin

import (
	_ "embed"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"text/tabwriter"
)

// Style is the style sheet of [Bulletin.Article].
//
//go:embed bulletin.css
var Style string

//go:embed bulletin.html
var layout string

var page = template.Must(template.New("page").Funcs(template.FuncMap{
	"style": func() template.CSS { return template.CSS(Style) },
}).Parse(layout))

// Heading is the bulletin's title and date in a line.
func (b *Bulletin) Heading() string { return "Trap bulletin for " + b.Title + ", " + b.Date }

// HTML returns a whole document, which needs no other file.
func (b *Bulletin) HTML() (string, error) { return b.execute("page") }

// Article returns the bulletin as part of another page.
func (b *Bulletin) Article() (template.HTML, error) {
	text, err := b.execute("article")
	return template.HTML(text), err
}

func (b *Bulletin) execute(name string) (string, error) {
	var text strings.Builder
	err := page.ExecuteTemplate(&text, name, b)
	return text.String(), err
}

// Text returns the bulletin as plain text.
func (b *Bulletin) Text() string {
	var w strings.Builder
	fmt.Fprintf(&w, "%s\n%s\n\nWHAT NEEDS ACTION\n", b.Heading(), strings.Join(b.Summary, " "))
	for _, topic := range b.Actions {
		fmt.Fprintln(&w, topic.Species)
		writeLines(&w, topic.Lines)
	}
	if len(b.Actions) == 0 {
		fmt.Fprintln(&w, " ", b.NoAction)
	}
	fmt.Fprint(&w, "\nRECENT CATCHES AND THE NEXT TWO WEEKS\n")
	for _, t := range b.Tables {
		t.write(&w)
	}
	fmt.Fprintln(&w, " ", b.Key)
	if len(b.Dates)+len(b.Warmth) > 0 {
		fmt.Fprint(&w, "\nDEGREE-DAYS AND COMING DATES\n")
		writeLines(&w, slices.Concat(b.Warmth, b.Dates))
	}
	fmt.Fprint(&w, "\nWHO HAS NOT REPORTED\n")
	writeLines(&w, b.Missing)
	if len(b.Missing) == 0 {
		fmt.Fprintln(&w, " ", b.NoneMissing)
	}
	if b.Fed {
		fmt.Fprint(&w, "\nWeather data by Open-Meteo.com (https://open-meteo.com/)\n")
	}
	if b.Link != "" {
		fmt.Fprintf(&w, "\nThe latest bulletin: %s\n", b.Link)
	}
	return w.String()
}

func writeLines(w *strings.Builder, lines []Line) {
	for _, line := range lines {
		fmt.Fprintf(w, "  %s: %s\n", line.Label, line.Text())
	}
}

func (t Table) write(w *strings.Builder) {
	fmt.Fprintf(w, "%s, %s\n", t.Species, t.Note)
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(site, threshold string, periods []string, next string) {
		cells := []string{"  " + site}
		if t.Thresholds {
			cells = append(cells, threshold)
		}
		cells = append(cells, periods...)
		if t.Dated {
			cells = append(cells, next)
		}
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	headings := slices.Clone(t.Recent)
	for _, heading := range t.Coming {
		headings = append(headings, "expected "+heading)
	}
	row("site", "threshold", headings, "coming")
	for _, r := range t.Rows {
		var cells []string
		for _, cell := range slices.Concat(r.Recent, r.Coming) {
			text := strings.Join(strings.Fields(cell.Text+" "+cell.Range+" "+cell.Chance), " ")
			if cell.Over {
				text += " ▲"
			}
			cells = append(cells, text)
		}
		row(r.Site, r.Threshold, cells, r.Next)
	}
	_ = columns.Flush() // A strings.Builder takes all.
	fmt.Fprintln(w)
}
