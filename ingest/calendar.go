package ingest

import (
	"fmt"
	"time"

	"github.com/forecastd/forecastd/config"
)

// firstMonday is 1970-01-05, in days since 1970-01-01.
const firstMonday = 4

// Calendar divides time into a network's periods. Periods of days and weeks are
// numbered from Monday 1970-01-05, those of months and years from January of
// year 0.
type Calendar struct {
	days, months int64 // the step; one of the two is zero
	zone         *time.Location
}

// NewCalendar returns the calendar of the configured step and time zone.
func NewCalendar(cfg config.Config) (Calendar, error) {
	zone, err := time.LoadLocation(cfg.Timezone)
	if err != nil {
		return Calendar{}, fmt.Errorf("timezone: %w", err)
	}
	c := Calendar{zone: zone}
	n := int64(cfg.Step.N)
	switch cfg.Step.Unit {
	case "d":
		c.days = n
	case "w":
		c.days = 7 * n
	case "mo":
		c.months = n
	case "y":
		c.months = 12 * n
	}
	if c.days+c.months <= 0 {
		return Calendar{}, fmt.Errorf("%q is not a step", cfg.Step)
	}
	return c, nil
}

// Period returns the number of the period that contains t.
func (c Calendar) Period(t Time) int {
	t = c.local(t)
	if c.days > 0 {
		day := floorDiv(t.Seconds, secondsPerDay)
		return int(floorDiv(day-firstMonday, c.days))
	}
	year, month, _ := t.reading().Date()
	return int(floorDiv(int64(year)*12+int64(month)-1, c.months))
}

// Start returns a period's first day, as midnight UTC so that it formats as that day.
func (c Calendar) Start(period int) time.Time {
	if c.days > 0 {
		return time.Unix((int64(period)*c.days+firstMonday)*secondsPerDay, 0).UTC()
	}
	return time.Date(0, time.Month(int64(period)*c.months+1), 1, 0, 0, 0, 0, time.UTC)
}

// PerYear returns the mean number of periods in a year.
func (c Calendar) PerYear() float64 {
	if c.days > 0 {
		return 365.2425 / float64(c.days)
	}
	return 12 / float64(c.months)
}

// Resolve returns the moment that t stands for, in the network's zone.
func (c Calendar) Resolve(t Time) time.Time {
	r := t.reading()
	if !t.Local || c.zone == time.UTC {
		return r.In(c.zone)
	}
	moment := time.Date(r.Year(), r.Month(), r.Day(), r.Hour(), r.Minute(), r.Second(), r.Nanosecond(), c.zone)
	// Where clocks jump over a reading, time.Date may step back, even into the
	// day before. Step forward, as the clocks did.
	if skipped := t.Seconds - LocalTime(moment).Seconds; skipped > 0 {
		moment = moment.Add(time.Duration(skipped) * time.Second)
	}
	return moment
}

// DaysBetween returns the days from start to stop. Two dates are a whole number
// of days apart even across a change of clocks.
func (c Calendar) DaysBetween(start, stop Time) float64 {
	if start.Local || stop.Local {
		start, stop = c.local(start), c.local(stop)
	}
	return (float64(stop.Seconds-start.Seconds) + float64(stop.Nanos-start.Nanos)/1e9) / secondsPerDay
}

// local returns t as the network's wall clock shows it.
func (c Calendar) local(t Time) Time {
	if t.Local {
		return t
	}
	return LocalTime(t.reading().In(c.zone))
}

// floorDiv rounds down where Go's division rounds toward zero, which would merge
// the periods on either side of 1970. b must be positive.
func floorDiv(a, b int64) int64 {
	q := a / b
	if a%b < 0 {
		q--
	}
	return q
}
