package sheet

import (
	"errors"
	"fmt"
	"sync"
)

// findOrder decides between day first and month first from every date, or else
// from the other worksheets. It also says whether any date proved the order.
func (r *reader) findOrder(t *table) (order string, proved bool, err error) {
	// The first date seen that needs the day first, the month first, or fits either.
	var dayFirst, monthFirst, either string
	for _, c := range t.dates {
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
				return "", false, fmt.Errorf("%s, %w", either, err)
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
		return "", false, fmt.Errorf("%s has the day first, but %s has the month first; correct one, or choose with --dates dmy or --dates mdy", dayFirst, monthFirst)
	case monthFirst != "":
		return "mdy", true, nil
	case dayFirst != "":
		return "dmy", true, nil
	case r.dateOrder != "":
		return r.dateOrder, false, nil
	case either != "":
		return "", false, fmt.Errorf("the dates fit both day first and month first, as %s does; say which with --dates dmy or --dates mdy", either)
	}
	return "dmy", false, nil
}

// shareDateOrder lets the order that one worksheet proves hold for those that prove none.
func (r *reader) shareDateOrder(tables []*table) {
	for _, t := range tables {
		if order, proved, _ := r.findOrder(t); proved { // A fault is met again in parsing.
			r.dateOrder = order
		}
	}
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
