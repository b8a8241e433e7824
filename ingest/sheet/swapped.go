package sheet

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// mendSwapped undoes what a spreadsheet does to dates typed in another country's
// order: it converts those up to the 12th, the wrong way round, and keeps the rest
// as text. The dates that it kept show where in the year the others belong.
func (r *reader) mendSwapped(c *column, style dateStyle) error {
	converted, kept := mixedDates(c, style)
	if len(converted) == 0 || len(kept) == 0 || r.trusts(doubtMixedDates) {
		return nil
	}
	slices.Sort(kept)
	// asIs and swapped add up the distances from each converted date to the nearest kept one.
	var asIs, swapped int64
	for _, day := range converted {
		asIs += distance(kept, day)
		swapped += distance(kept, swap(day))
	}
	mixed := "column " + c.label() + " has its dates up to the 12th in one form and the rest in another"
	switch {
	case asIs == swapped && len(converted) < 6, 2*asIs <= swapped:
		r.notef("%s; they fit together as they are, but check that a spreadsheet has not swapped their days and months", mixed)
	case 2*swapped <= asIs || len(converted) >= 6:
		for id, day := range converted {
			c.values[id] = swap(day).Format(time.DateOnly)
		}
		r.notef("%s, as when a spreadsheet has swapped days and months; swapped them back, which --trust %s prevents", mixed, doubtMixedDates)
	default:
		return fmt.Errorf("%s, as when a spreadsheet has swapped days and months; correct them, or if they are right, use --trust %s", mixed, doubtMixedDates)
	}
	return nil
}

// mixedDates returns a column's ISO dates by value, and its others in Unix seconds,
// if all the first would be dates with day and month swapped and none of the second would.
func mixedDates(c *column, style dateStyle) (converted map[int]time.Time, kept []int64) {
	converted = map[int]time.Time{}
	for id, text := range c.values {
		if len(text) >= 10 && text[4] == '-' {
			day, err := time.Parse(time.DateOnly, text)
			if err != nil || day.Day() > 12 {
				return nil, nil
			}
			converted[id] = day
			continue
		}
		if _, _, err := (dateStyle{}).parse(text); !errors.Is(err, errOrder) {
			continue
		}
		t, _, err := style.parse(text)
		if err != nil {
			continue
		}
		if time.Unix(t.Seconds, 0).UTC().Day() <= 12 {
			return nil, nil
		}
		kept = append(kept, t.Seconds)
	}
	return converted, kept
}

func swap(day time.Time) time.Time {
	return time.Date(day.Year(), time.Month(day.Day()), int(day.Month()), 0, 0, 0, 0, time.UTC)
}

// distance returns the seconds from a day to the nearest of some that are sorted.
func distance(sorted []int64, day time.Time) int64 {
	at, _ := slices.BinarySearch(sorted, day.Unix())
	before, after := day.Unix()-sorted[max(at-1, 0)], sorted[min(at, len(sorted)-1)]-day.Unix()
	return min(max(before, -before), max(after, -after))
}
