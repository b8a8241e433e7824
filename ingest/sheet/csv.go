package sheet

import (
	"errors"
	"io"
	"regexp"
	"strings"
)

// separatorLine matches the "sep=;" with which a file can name its separator to Excel.
var separatorLine = regexp.MustCompile(`^(?i)"?sep=([^\n"])"?[,;\t ]*\n`)

// readDelimited reads CSV or TSV with the separator under which the first rows
// hold the most convincing header.
func (r *reader) readDelimited(text string) (*logbook, error) {
	separators := ",;\t|"
	line := 1
	if m := separatorLine.FindStringSubmatch(text[:min(len(text), 1024)]); m != nil && len(m[1]) == 1 {
		separators = m[1]
		text = text[len(m[0]):]
		line = 2
	}
	var (
		best    *grid
		failure error
	)
	for _, separator := range []byte(separators) {
		g, err := r.newGrid(&delimited{rest: text, separator: separator, line: line})
		if err != nil {
			failure = err
			continue
		}
		g.separator = separator
		if best == nil || g.score > best.score {
			best = g
		}
	}
	if best == nil || best.score < scoreOfRole && errors.Is(failure, errTooWide) {
		return nil, failure
	}
	l, err := r.newLayout(best)
	if err != nil {
		return nil, err
	}
	return r.readTable(best, l)
}

// delimited splits text into rows. encoding/csv either refuses the stray quotes
// and spaces of hand-made files or, told to be lazy, lets an unclosed quote
// swallow the rows after it in silence.
type delimited struct {
	rest      string
	separator byte
	line      int
	cells     []string
}

func (d *delimited) next() (row, error) {
	if d.rest == "" {
		return row{}, io.EOF
	}
	out := row{line: d.line, cells: d.cells[:0]}
	for more := true; more; {
		cell, ok := d.quoted(&out)
		if !ok {
			cell = d.bare()
		}
		out.cells = append(out.cells, strings.TrimSpace(cell))
		if len(out.cells) > maxColumns {
			return row{}, errTooWide
		}
		more = d.rest != "" && d.rest[0] == d.separator
		if d.rest != "" {
			d.rest = d.rest[1:] // The separator or the line end.
		}
	}
	d.line++
	d.cells = out.cells
	return out, nil
}

// bare takes the next cell as it stands, up to a separator or a line end.
func (d *delimited) bare() string {
	end := 0
	for end < len(d.rest) && d.rest[end] != d.separator && d.rest[end] != '\n' {
		end++
	}
	cell := d.rest[:end]
	d.rest = d.rest[end:]
	return cell
}

// quoted takes the next cell if it is wholly in quotes.
func (d *delimited) quoted(out *row) (string, bool) {
	text := d.skipSpaces(d.rest)
	if text == "" || text[0] != '"' {
		return "", false
	}
	cell, after, closed := cutQuoted(text[1:])
	breaks := strings.Count(cell, "\n")
	after = d.skipSpaces(after)
	endsCell := after == "" || after[0] == d.separator || after[0] == '\n'
	if !closed || !endsCell {
		if !closed || breaks > 0 {
			out.unclosed = len(out.cells) + 1
		}
		return "", false
	}
	d.rest = after
	d.line += breaks
	if breaks > 0 {
		out.spans = true
	}
	return strings.ReplaceAll(cell, `""`, `"`), true
}

func (d *delimited) skipSpaces(text string) string {
	for text != "" && text[0] == ' ' && d.separator != ' ' {
		text = text[1:]
	}
	return text
}

// cutQuoted cuts text at the first quote that is not doubled.
func cutQuoted(text string) (cell, after string, closed bool) {
	for at := 0; ; at += 2 {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return "", "", false
		}
		at += next
		if !strings.HasPrefix(text[at+1:], `"`) {
			return text[:at], text[at+1:], true
		}
	}
}
