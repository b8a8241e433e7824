package report

import (
	"strings"
	"unicode/utf8"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// lineWidth is where prose wraps. A table's numbers never do.
const lineWidth = 100

// Text returns the summary for a terminal.
func (r *Report) Text() string {
	var parts []string
	lastWasNote := false
	for _, b := range r.outline().blocks {
		text := plain.Terminal(b.Text)
		switch {
		case b.pageOnly:
			continue
		case b.Table != nil:
			text = b.Table.text()
		case b.Level > 0:
			underline := "-"
			if b.Level == 1 {
				underline = "="
			}
			text += "\n" + strings.Repeat(underline, min(width(text), lineWidth))
		case b.Note:
			text = "Note: " + wrap(text, len("Note: "))
		default:
			text = wrap(text, 0)
		}
		if b.Note && lastWasNote {
			parts[len(parts)-1] += "\n" + text
		} else {
			parts = append(parts, text)
		}
		lastWasNote = b.Note
	}
	return strings.Join(parts, "\n\n") + "\n"
}

func width(s string) int { return utf8.RuneCountInString(s) }

// wrap breaks text that starts in the given column, and indents it to there. It
// keeps a value beside its error.
func wrap(text string, indent int) string {
	var b strings.Builder
	column := indent
	for word := range strings.SplitSeq(strings.ReplaceAll(text, " ± ", "\u00a0±\u00a0"), " ") {
		if column > indent && column+1+width(word) > max(lineWidth, indent+30) {
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if b.Len() > 0 {
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += width(word)
	}
	return strings.ReplaceAll(b.String(), "\u00a0", " ")
}

func (t *table) text() string {
	rows := [][]string{each(t.Head, plain.Terminal)}
	for _, row := range t.Rows {
		rows = append(rows, each(row, func(c cell) string { return plain.Terminal(c.Text) }))
	}
	widths := make([]int, len(t.Head))
	for _, row := range rows {
		for i, text := range row {
			widths[i] = max(widths[i], width(text))
		}
	}
	lines := each(rows, func(row []string) string {
		line := ""
		for i, text := range row {
			line += "  "
			padding := strings.Repeat(" ", widths[i]-width(text))
			switch {
			case t.Prose && i == len(widths)-1:
				line += wrap(text, width(line))
			case i < t.Left:
				line += text + padding
			default:
				line += padding + text
			}
		}
		return strings.TrimRight(strings.ReplaceAll(line, "\u00a0", " "), " ")
	})
	return strings.Join(lines, "\n")
}
