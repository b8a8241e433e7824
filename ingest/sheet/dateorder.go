package sheet

import (
	"errors"
	"fmt"
	"sync"
	"time"
)

// findOrder decides between day first and month first from every date.
func (r *reader) findOrder(t *table, columns []*column) (string, error) {
	// The first date seen that needs the day first, the month first, or fits either.
	var dayFirst, monthFirst, either string
	for _, c := range columns {
		weekly := sync.OnceValue(c.mostlyYearAndNumber)
		for id, text := range c.values {
			keepFirst := func(example *string) {
				if *example == "" {
					*example = t.locate(c, id)
				}
			}
			if len(text) >= 10 && text[4] == '-' {
				continue // The year is first, as in a million distinct timestamps.
			}
			_, _, err := dateStyle{}.parse(text)
			switch {
			case errors.Is(err, errYearWeek) && weekly():
				keepFirst(&either)
				return "", fmt.Errorf("%s, %w", either, err)
			case !errors.Is(err, errOrder):
				continue
			}
			dmy, _, notDMY := dateStyle{order: "dmy"}.parse(text)
			mdy, _, notMDY := dateStyle{order: "mdy"}.parse(text)
			switch {
			case notDMY == nil && notMDY != nil:
				keepFirst(&dayFirst)
			case notDMY != nil && notMDY == nil:
				keepFirst(&monthFirst)
			case dmy != mdy:
				keepFirst(&either)
			}
		}
	}
	switch {
	case dayFirst != "" && monthFirst != "":
		return "", fmt.Errorf("%s has the day first, but %s has the month first; correct one, or choose with --dates dmy or --dates mdy", dayFirst, monthFirst)
	case monthFirst != "":
		r.noteSwapped(columns[0], either)
		return "mdy", nil
	case dayFirst != "":
		r.noteSwapped(columns[0], either)
	case either != "":
		return "", fmt.Errorf("the dates fit both day first and month first, as %s does; say which with --dates dmy or --dates mdy", either)
	}
	return "dmy", nil
}

// locate returns one of a column's dates with its place, for a message.
func (t *table) locate(c *column, id int) string {
	text := quote(c.values[id])
	if t.wide == "dates" {
		return text + " in the header"
	}
	return fmt.Sprintf("%s in column %s, line %d", text, c.label(), t.lineOf(c, int32(id)))
}

// mostlyYearAndNumber tells a column of weeks from one of months with a slip in it.
func (c *column) mostlyYearAndNumber() bool {
	weeks := 0
	for _, text := range c.values {
		if _, _, err := (dateStyle{}).parse(text); errors.Is(err, errYearWeek) {
			weeks++
		}
	}
	return weeks > 1 || len(c.values) < 16
}

// noteSwapped warns of the mark that a spreadsheet in another locale leaves: it
// converts the dates that it can, the wrong way round, and keeps the rest as text.
func (r *reader) noteSwapped(c *column, undecided string) {
	converted := 0
	for _, text := range c.values {
		if len(text) != len(time.DateOnly) {
			continue
		}
		day, err := time.Parse(time.DateOnly, text)
		if err != nil {
			continue
		}
		if day.Day() > 12 {
			return
		}
		converted++
	}
	if converted > 0 && undecided == "" {
		r.notef("column %s has its dates up to the 12th in one form and the rest in another; check that a spreadsheet has not swapped their days and months", c.label())
	}
}
