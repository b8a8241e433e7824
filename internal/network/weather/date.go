package weather

import (
	"fmt"
	"math"
	"time"
)

const (
	secondsPerDay = 24 * 60 * 60
	daysPerYear   = 365.2425
)

// Date is a calendar day, counted from 1970-01-01. Add and subtract days freely.
type Date int32

// NewDate returns a calendar day. Like [time.Date], it carries a day or month
// that is out of range into the next.
func NewDate(year int, month time.Month, day int) Date {
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// DateOf returns the day that a calendar in t's zone shows.
func DateOf(t time.Time) Date { return NewDate(t.Date()) }

// LatestDate returns the date at a moment in the world's most easterly time zone.
func LatestDate(now time.Time) Date { return DateOf(now.UTC().Add(14 * time.Hour)) }

// ParseDate reads a date such as 2026-06-01.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a date like 2026-06-01", text)
	}
	return DateOf(t), nil
}

// Time returns the day as midnight UTC, so that it formats as that day.
func (d Date) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Year returns the calendar year.
func (d Date) Year() int { return d.Time().Year() }

// AddYears returns the same day in another year. 29 February may become 1 March.
func (d Date) AddYears(years int) Date { return DateOf(d.Time().AddDate(years, 0, 0)) }

// sameSeason returns the day a whole number of solar years earlier, which is
// within a day of the same date and much cheaper to find.
func (d Date) sameSeason(yearsAgo int) Date {
	return d - Date(math.Round(float64(yearsAgo)*daysPerYear))
}

func (d Date) String() string { return d.Time().Format(time.DateOnly) }

// MarshalText writes the date as 2026-06-01.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what [Date.MarshalText] writes.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}
