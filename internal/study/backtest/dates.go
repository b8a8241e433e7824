package backtest

import (
	"math"

	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/weather"
)

const (
	// daysAhead is how long before the calendar rule's date an event's is asked for.
	daysAhead = 14
	// leastEarlier is the number of earlier years that make a calendar rule.
	leastEarlier = 3
)

// Dates sets the outlook's dates for one event beside the calendar rule's.
type Dates struct {
	Species string `json:"species"`
	Event   string `json:"event"`
	Cases   int    `json:"cases"`
	// Error and CalendarError are the mean absolute errors, in days.
	Error         float64    `json:"error"`
	CalendarError float64    `json:"calendar_error"`
	Coverage      []Coverage `json:"coverage"`
}

// dateCase is how an event fell, and what had been made of it.
type dateCase struct {
	outcome outlook.Outcome
	event   outlook.Event
}

func askedOn(o outlook.Outcome) weather.Date { return o.Year + weather.Date(o.Usual) - daysAhead }

// scoreDates takes one or more cases of one species and event. A date stands for
// the middle of its day.
func scoreDates(cases []dateCase) Dates {
	first := cases[0].event
	d := Dates{Species: first.Species, Event: first.Event, Cases: len(cases)}
	n := float64(len(cases))
	for _, c := range cases {
		d.Error += math.Abs(float64(c.event.DaysFrom(c.outcome.Year))+0.5-c.outcome.Day) / n
		d.CalendarError += math.Abs(c.outcome.Usual-c.outcome.Day) / n
	}
	for i, level := range first.Intervals {
		held := 0
		for _, c := range cases {
			if date, interval := c.outcome.Date().String(), c.event.Intervals[i]; interval.Lower <= date && date <= interval.Upper {
				held++
			}
		}
		d.Coverage = append(d.Coverage, Coverage{Level: level.Level, Covered: float64(held) / n})
	}
	return d
}
