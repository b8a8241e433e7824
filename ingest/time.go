package ingest

import (
	"fmt"
	"strings"
	"time"
)

const (
	firstYear     = 1700
	secondsPerDay = 24 * 60 * 60
)

// Time is when a trap was visited: an instant, or a date or clock reading that
// becomes one in the network's time zone. Times are comparable with ==.
type Time struct {
	// Seconds and Nanos count from 1970-01-01T00:00:00: in UTC, or on the
	// network's wall clock if Local.
	Seconds int64
	Nanos   int32
	Local   bool
}

// Date returns a calendar day, which stands for its midnight in the network's zone.
func Date(year int, month time.Month, day int) Time {
	return LocalTime(time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
}

// LocalTime returns t's date and clock reading, to be read in the network's zone.
func LocalTime(t time.Time) Time {
	_, offset := t.Zone()
	return Time{Seconds: t.Unix() + int64(offset), Nanos: int32(t.Nanosecond()), Local: true}
}

// Instant returns the moment t.
func Instant(t time.Time) Time {
	return Time{Seconds: t.Unix(), Nanos: int32(t.Nanosecond())}
}

var timestampLayouts = []struct {
	layout string
	local  bool
}{
	{time.RFC3339, false},
	{"2006-01-02T15:04:05", true},
	{"2006-01-02T15:04", true},
	{"2006-01-02T15:04Z07:00", false},
	{"2006-01-02T15:04:05Z0700", false},
	{"2006-01-02T15:04:05Z07", false},
}

// ParseTime reads an ISO 8601 date, or a timestamp with or without an offset.
func ParseTime(text string) (Time, error) {
	if t, err := time.Parse(time.DateOnly, text); err == nil {
		return LocalTime(t), nil
	}
	stamp := strings.ToUpper(strings.Replace(text, " ", "T", 1))
	for _, form := range timestampLayouts {
		if t, err := time.Parse(form.layout, stamp); err == nil {
			parsed := Instant(t)
			parsed.Local = form.local
			return parsed, nil
		}
	}
	return Time{}, fmt.Errorf("%.40q is not a date like 2026-06-01 or a timestamp like 2026-06-01T08:30:00Z", text)
}

// String returns the form that [ParseTime] reads back.
func (t Time) String() string {
	switch {
	case !t.Local:
		return t.reading().Format(time.RFC3339Nano)
	case t.Seconds%secondsPerDay == 0 && t.Nanos == 0:
		return t.reading().Format(time.DateOnly)
	default:
		return t.reading().Format("2006-01-02T15:04:05.999999999")
	}
}

// reading returns t's digits as a time in UTC.
func (t Time) reading() time.Time { return time.Unix(t.Seconds, int64(t.Nanos)).UTC() }
