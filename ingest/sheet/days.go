package sheet

import (
	"fmt"
	"time"
)

// weekStart returns a week's first day. Week 1 is the one that holds 4 January;
// ISO weeks begin on Monday and CDC weeks on Sunday.
func (s dateStyle) weekStart(year, week int) (time.Time, error) {
	first, system := time.Monday, "ISO"
	if s.cdc {
		first, system = time.Sunday, "CDC"
	}
	fourth := time.Date(year, 1, 4, 0, 0, 0, 0, time.UTC)
	daysIntoWeek := int(fourth.Weekday()-first+7) % 7
	start := fourth.AddDate(0, 0, 7*(min(week, 99)-1)-daysIntoWeek)
	// A week belongs to the year that holds its fourth day.
	if start.AddDate(0, 0, 3).Year() != year {
		return start, fmt.Errorf("is not one of the %s weeks of %d", system, year)
	}
	return start, nil
}

func dayOfYear(year, n int) (time.Time, error) {
	day := time.Date(year, 1, min(n, 999), 0, 0, 0, 0, time.UTC)
	if day.Year() != year {
		return day, fmt.Errorf("is not one of the days of %d", year)
	}
	return day, nil
}

// fullYear reads four digits, or two as a year from 1950 to 2049.
func fullYear(digits string) (year int, assumed assumption, ok bool) {
	if len(digits) == 2 {
		return 1950 + (atoi(digits)+50)%100, assumedCentury, allDigits(digits)
	}
	return atoi(digits), 0, len(digits) == 4 && allDigits(digits)
}

// makeDay refuses a day such as 31 June, which time.Date would carry into July.
func makeDay(yearDigits string, month, day int) (time.Time, assumption, error) {
	year, assumed, ok := fullYear(yearDigits)
	if !ok {
		return time.Time{}, 0, errNotDate
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if int(t.Month()) != month || t.Day() != day {
		return time.Time{}, 0, errNoSuchDay
	}
	return t, assumed, nil
}
