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
	tags *tokenizer
	line int
	// merges are known only after the last row, which is where xlsx keeps them.
	merges []merge
	// calculated is set once a formula has a result other than 0.
	calculated bool

	cells []string
	// padding counts the empty cells that stand before others in their rows.
	padding int
	// text is reused for the content of each cell.
	text []byte
}

// merge is a cell that spans several rows of a column.
type merge struct{ column, firstLine, lastLine int }

// unsaved stands for a formula whose result the file does not hold. It must not
// pass for an empty cell.
const unsaved = "=(a formula with no saved result)"

const unsavedAdvice = "has not been calculated; open the file in a spreadsheet, recalculate it and save it"

// zeroResult is a formula's result of 0, which may only stand in for one.
const zeroResult = "0" + storedNumber

// storedNumber follows a fraction that the cell holds as a number. Its point is
// a decimal mark, while that of the text 1.500 may not be.
const storedNumber = "\x00"

func (w *worksheet) next() (row, error) {
	t := w.tags
	for !t.closes("worksheet") {
		switch {
		case !t.next():
			return row{}, t.failure()
		case t.opens("row"):
			return w.row()
		case t.opens("mergeCell") && len(w.merges) < maxMerges:
			from, to, _ := bytes.Cut(t.find("ref"), []byte(":"))
			column, first := cellPlace(from)
			_, last := cellPlace(to)
			w.merges = append(w.merges, merge{column, first, last})
		}
	}
	return row{}, cmp.Or(w.tags.finish(), io.EOF)
}

// row reads the <row> just opened.
func (w *worksheet) row() (row, error) {
	t := w.tags
	_, line := cellPlace(t.find("r"))
	w.line = max(line, w.line+1) // A row need not give its number.
	w.cells = w.cells[:0]
	if w.line > maxWorksheetRows {
		return row{}, errors.New("the worksheet is past the limit of 16,777,216 rows")
	}
	column := -1
	for !t.closes("row") {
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
		column = max(column+1, at)
		if value == "" {
			continue
		}
		if column >= maxColumns {
			return row{}, errTooWide
		}
		w.padding += column - len(w.cells)
		if w.padding > 4*maxValues {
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
	column, format := w.cellAttributes()
	var formula bool
	w.text, formula, err = w.tags.content(w.text[:0], "c")
	if err != nil {
		return 0, "", err
	}
	content := bytes.TrimSpace(w.text)
	if len(content) == 0 {
		// A formula may well result in empty text, but not in an empty number.
		if formula && format.holds == holdsNumber {
			return column, unsaved, nil
		}
		return column, "", nil
	}
	if formula && w.book.uncalculated && string(content) == "0" {
		return column, zeroResult, nil
	}
	w.calculated = w.calculated || formula
	value, err = w.book.cellText(content, format)
	return column, value, err
}

// cellFormat says how to read a cell's content.
type cellFormat struct {
	holds cellType
	// style is an index into the workbook's styles.
	style int
}

type cellType int

const (
	holdsNumber cellType = iota
	holdsText
	// holdsSharedText is a cell whose content is an index into the shared strings.
	holdsSharedText
	holdsBoolean
)

// cellAttributes reads those of a <c>: ECMA-376 part 1, 18.3.1.4.
func (w *worksheet) cellAttributes() (column int, format cellFormat) {
	column = -1
	for name, value := w.tags.attribute(); name != nil; name, value = w.tags.attribute() {
		switch string(name) {
		case "r":
			column, _ = cellPlace(value)
		case "s":
			_, format.style = cellPlace(value)
		case "t":
			format.holds = cellTypeOf(value)
		}
	}
	return column, format
}

func cellTypeOf(attribute []byte) cellType {
	switch string(attribute) {
	case "n":
		return holdsNumber
	case "s":
		return holdsSharedText
	case "b":
		return holdsBoolean
	}
	return holdsText
}

// cellText returns a cell's content, which is not empty, as a CSV file would have it.
func (b *workbook) cellText(content []byte, format cellFormat) (string, error) {
	switch {
	case format.holds == holdsSharedText:
		column, index := cellPlace(content) // A number reads as a place with no column.
		if column >= 0 || index >= len(b.shared) {
			return "", damaged(errors.New("a cell refers to text that is not there"))
		}
		return b.shared[index], nil
	case format.holds == holdsBoolean:
		return strconv.FormatBool(content[0] == '1'), nil
	case format.holds == holdsText || !isASCII(string(content)):
		return unescape(content), nil
	case format.style < len(b.dated) && b.dated[format.style]:
		return b.dateText(string(content)), nil
	}
	// Some writers give 7 as 7.0, which would rename trap 7.
	number := strings.TrimSuffix(string(content), ".0")
	if strings.Contains(number, ".") {
		return number + storedNumber, nil
	}
	return number, nil
}

// dateText returns a count of days in ISO form, or as it is if it can be no date.
func (b *workbook) dateText(number string) string {
	const maxSerial = 3e6 // Just past the year 9999.
	serial, err := strconv.ParseFloat(number, 64)
	usable := err == nil && math.Abs(serial) < maxSerial
	if !usable {
		return number
	}
	t := fromSerial(serial, b.from1904)
	if serial >= 0 && serial < 1 {
		return t.Format(time.TimeOnly)
	}
	return ingest.LocalTime(t).String()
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
// letters the column is -1. Both are capped past their limits, so as not to overflow.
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
