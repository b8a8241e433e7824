package sheet

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/forecastd/forecastd/ingest"
)

// worksheet yields the rows of one worksheet as text, with dates in ISO form.
type worksheet struct {
	book *workbook
	tags *tags
	line int
	// merges are known only after the last row, which is where xlsx keeps them.
	merges []merge

	cells []string
	// padding counts the empty cells that stand before others in their rows.
	padding int
	text    []byte
	dates   map[string]string
}

// merge is a cell that spans several rows of a column.
type merge struct{ column, firstLine, lastLine int }

// unsaved stands for a formula whose result the file does not hold. It must not
// pass for an empty cell.
const unsaved = "=(a formula with no saved result)"

// storedNumber follows a fraction that the cell holds as a number. Its point is
// a decimal mark, while that of the text 1.500 may not be.
const storedNumber = "\x00"

func (w *worksheet) next() (row, error) {
	for t := w.tags; !t.closes("worksheet"); {
		switch {
		case !t.next():
			return row{}, t.failure()
		case t.opens("row"):
			return w.row()
		case t.opens("mergeCell") && len(w.merges) < 1<<22:
			from, to, _ := bytes.Cut(t.find("ref"), []byte(":"))
			column, first := cellPlace(from)
			_, last := cellPlace(to)
			w.merges = append(w.merges, merge{column, first, last})
		}
	}
	return row{}, cmp.Or(w.tags.finish(), io.EOF)
}

func (w *worksheet) row() (row, error) {
	t := w.tags
	_, line := cellPlace(t.find("r"))
	w.line, w.cells = max(line, w.line+1), w.cells[:0]
	if w.line > maxWorksheetRows {
		return row{}, errors.New("the worksheet is past the limit of 16,777,216 rows")
	}
	for column := -1; !t.closes("row"); {
		if !t.next() {
			return row{}, t.failure()
		}
		if !t.opens("c") {
			continue
		}
		at, value, err := w.cell()
		if err != nil {
			return row{}, fmt.Errorf("row %d: %w", w.line, err)
		}
		if column = max(column+1, at); value == "" {
			continue
		}
		if column >= maxColumns {
			return row{}, errTooWide
		}
		if w.padding += column - len(w.cells); w.padding > 4*maxValues {
			return row{}, errTooManyValues
		}
		for len(w.cells) < column {
			w.cells = append(w.cells, "")
		}
		w.cells = append(w.cells, value)
	}
	return row{line: w.line, cells: w.cells}, nil
}

// cell reads the <c> just opened. Its column is -1 if it gives none.
func (w *worksheet) cell() (column int, value string, err error) {
	var (
		t                     = w.tags
		style                 int
		shared, text, boolean bool
	)
	column = -1
	for name, value := t.attribute(); name != nil; name, value = t.attribute() {
		switch string(name) {
		case "r":
			column, _ = cellPlace(value)
		case "s":
			_, style = cellPlace(value)
		case "t":
			shared, boolean, text = string(value) == "s", string(value) == "b", string(value) != "n"
		}
	}
	var formula bool
	content, plain := t.plainValue()
	if !plain {
		w.text, formula, err = t.content(w.text[:0], "c")
		content = bytes.TrimSpace(w.text)
	}
	switch {
	case err != nil:
	case len(content) == 0 && formula && !text:
		value = unsaved
	case len(content) == 0:
	case shared:
		if letters, n := cellPlace(content); letters < 0 && n < len(w.book.shared) {
			value = w.book.shared[n]
		} else {
			err = damaged(errors.New("a cell refers to text that is not there"))
		}
	case boolean:
		value = strconv.FormatBool(content[0] == '1')
	case text || !plain && !isASCII(string(content)):
		value = unescape(content)
	case style < len(w.book.dated) && w.book.dated[style]:
		value = w.date(content)
	default:
		// Some writers give 7 as 7.0, which would rename trap 7.
		if value = string(bytes.TrimSuffix(content, []byte(".0"))); strings.Contains(value, ".") {
			value += storedNumber
		}
	}
	return column, value, err
}

func (w *worksheet) date(number []byte) string {
	if text, known := w.dates[string(number)]; known {
		return text
	}
	text := string(number)
	if serial, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(serial) < 3e6 {
		if t := fromSerial(serial, w.book.from1904); serial >= 0 && serial < 1 {
			text = t.Format(time.TimeOnly)
		} else {
			text = ingest.LocalTime(t).String()
		}
	}
	if len(w.dates) < maxIndexed {
		w.dates[string(number)] = text
	}
	return text
}

// fromSerial converts a spreadsheet's count of days, to the nearest second.
func fromSerial(serial float64, from1904 bool) time.Time {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case from1904:
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case serial >= 1 && serial < 60:
		serial++ // Excel counts a 29 February 1900 that never was.
	}
	return time.Unix(epoch.Unix()+int64(math.Round(serial*86400)), 0).UTC()
}

// cellPlace reads a reference such as B7 as column 1 and line 7. With no
// letters the column is -1.
func cellPlace(ref []byte) (column, line int) {
	for _, c := range ref {
		switch {
		case c >= 'A' && c <= 'Z':
			column = min(column*26+int(c-'A')+1, 1<<24)
		case c >= '0' && c <= '9':
			line = min(line, 1<<26)*10 + int(c-'0')
		}
	}
	return column - 1, line
}
