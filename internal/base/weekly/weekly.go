// Package weekly is a time that comes once a week.
package weekly

import (
	"fmt"
	"strings"
	"time"
)

// Time is a day of the week and a time of day.
type Time struct {
	day          time.Weekday
	hour, minute int
}

// Parse reads "Monday 07:00", in which the day may have three letters.
func Parse(text string) (Time, error) {
	name, clock, _ := strings.Cut(strings.TrimSpace(text), " ")
	at, err := time.Parse("15:04", strings.TrimSpace(clock))
	for day := time.Sunday; day <= time.Saturday && err == nil; day++ {
		if strings.EqualFold(name, day.String()) || strings.EqualFold(name, day.String()[:3]) {
			return Time{day, at.Hour(), at.Minute()}, nil
		}
	}
	return Time{}, fmt.Errorf(`%q is not a day and a time; write them as "Monday 07:00"`, text)
}

// Latest returns the last such time that is not after now, on the clocks of now's zone.
func (t Time) Latest(now time.Time) time.Time {
	daysAgo := func(days int) time.Time {
		return time.Date(now.Year(), now.Month(), now.Day()-days, t.hour, t.minute, 0, 0, now.Location())
	}
	back := int(now.Weekday()-t.day+7) % 7
	if daysAgo(back).After(now) {
		back += 7
	}
	return daysAgo(back)
}
