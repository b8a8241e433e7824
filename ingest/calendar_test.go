package ingest

import (
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
)

func calendarOf(t testing.TB, step, zone string) Calendar {
	t.Helper()
	cfg := config.Default()
	cfg.Timezone = zone
	if err := cfg.Step.UnmarshalText([]byte(step)); err != nil {
		t.Fatal(err)
	}
	cal, err := NewCalendar(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return cal
}

func timeOf(t *testing.T, text string) Time {
	t.Helper()
	parsed, err := ParseTime(text)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

// The first days are from Python's datetime and zoneinfo.
func TestPeriodStarts(t *testing.T) {
	for _, c := range []struct{ step, zone, time, start string }{
		{"1w", "UTC", "2026-12-28", "2026-12-28"},
		{"1w", "UTC", "2027-01-03", "2026-12-28"},
		{"1w", "UTC", "2027-01-04", "2027-01-04"},
		{"1w", "UTC", "1970-01-04", "1969-12-29"},
		{"1w", "UTC", "1969-12-28T23:59:59Z", "1969-12-22"},
		{"1w", "UTC", "1700-01-01", "1699-12-28"},
		{"2w", "UTC", "1970-01-18", "1970-01-05"},
		{"2w", "UTC", "1970-01-04", "1969-12-22"},
		{"10d", "UTC", "1969-12-25", "1969-12-16"},
		{"1mo", "UTC", "1962-02-28", "1962-02-01"},
		{"3mo", "UTC", "2026-06-30", "2026-04-01"},
		{"5y", "UTC", "1969-12-31", "1965-01-01"},
		{"1w", "Pacific/Auckland", "2026-05-31T12:00:00Z", "2026-06-01"},
		{"1w", "America/Edmonton", "2026-06-01T05:59:59Z", "2026-05-25"},
		{"1w", "America/Edmonton", "2026-06-01", "2026-06-01"},
		// The days on which clocks go forward and back.
		{"1d", "Europe/Berlin", "2026-03-29T21:59:59Z", "2026-03-29"},
		{"1d", "Europe/Berlin", "2026-03-29T22:00:00Z", "2026-03-30"},
		{"1d", "Europe/Berlin", "2026-10-25T22:59:59Z", "2026-10-25"},
		{"1d", "America/Santiago", "2025-09-07", "2025-09-07"},
	} {
		cal := calendarOf(t, c.step, c.zone)
		if got := cal.Start(cal.Period(timeOf(t, c.time))).Format(time.DateOnly); got != c.start {
			t.Errorf("%s by %s in %s: the period starts %s, want %s", c.time, c.step, c.zone, got, c.start)
		}
	}
}

func TestADateIsItsMidnightInTheNetworksZone(t *testing.T) {
	for _, c := range []struct{ zone, date, moment string }{
		{"Europe/Berlin", "2026-06-01", "2026-05-31T22:00:00Z"},
		// This day began at 01:00.
		{"America/Santiago", "2025-09-07", "2025-09-07T04:00:00Z"},
	} {
		if got := calendarOf(t, "1d", c.zone).Resolve(timeOf(t, c.date)).UTC().Format(time.RFC3339); got != c.moment {
			t.Errorf("%s in %s is %s, want %s", c.date, c.zone, got, c.moment)
		}
	}
}

func TestDatesAreWholeDaysApartAcrossAChangeOfClocks(t *testing.T) {
	if days := calendarOf(t, "1w", "Europe/Berlin").DaysBetween(Date(2026, 3, 25), Date(2026, 4, 1)); days != 7 {
		t.Errorf("%v days", days)
	}
}
