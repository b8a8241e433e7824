package outlook

import (
	"slices"

	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/outlook/season"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// Outcome is an event as it fell, by all of a site's counts and weather.
type Outcome struct {
	Species, Event string
	// Year is the first day of its season year, and Day the days from then to the event.
	Year weather.Date
	Day  float64
	// Usual is the day by the calendar rule, the median of the last ten earlier
	// ones, of which there are Earlier.
	Usual   float64
	Earlier int
}

// Date returns the date of the event.
func (o Outcome) Date() weather.Date { return o.Year + weather.Date(o.Day) }

// Outcomes returns the events of each season that the site's counts see to its
// end: its onset, its first flight's peak, its first passing and its stages.
func (s *Site) Outcomes() (outcomes []Outcome) {
	if len(s.Periods) == 0 {
		return nil
	}
	first, last := s.firstDay(s.Periods[0].Period), s.firstDay(s.origin()+1)
	counts := s.countsOf(s.Periods, first)
	for _, sp := range s.species(last) {
		sp.counts = counts[sp.name]
		outcomes = append(outcomes, sp.outcomes()...)
	}
	return outcomes
}

func (sp *species) outcomes() (outcomes []Outcome) {
	if !sp.datesByCounts() {
		return nil
	}
	note := func(event string, year weather.Date, day float64, history []season.Dated) {
		o := Outcome{Species: sp.name, Event: event, Year: year, Day: day, Earlier: len(history)}
		if len(history) > 0 {
			o.Usual = season.Usual(history)
		}
		outcomes = append(outcomes, o)
	}
	first, end := sp.counts[0].First, sp.counts[len(sp.counts)-1].End
	month, seasonal := season.FirstMonth(sp.counts, sp.southern)
	for year := season.StartOf(first, month); year < end; year = year.AddYears(1) {
		s := season.New(sp.counts, year, nil)
		if c, passed := sp.firstPassing(s.Year); passed {
			note(Threshold, year, (s.Day(c.First)+s.Day(c.End))/2, sp.earlierPassings(s))
		}
		if !s.Whole() {
			continue
		}
		if day, known := s.Onset(); known && seasonal {
			note(Onset, year, day, s.Onsets())
		}
		if day, history, known := s.FirstPeak(); known {
			note(Peak, year, day, history)
		}
	}
	if sp.pest == nil || sp.warmth == nil {
		return outcomes
	}
	for year := degreedays.YearStart(first, sp.southern); year < end; year = year.AddYears(1) {
		for _, stage := range sp.pest.Stages {
			if day, reached := sp.stageDay(year, stage); reached {
				note(stage.Name, year, day, sp.earlierStages(year, stage))
			}
		}
	}
	return outcomes
}

// Foresee returns what the site's outlook makes, on a date, of the event that
// turned out as given. It looks only at the outcome's species, event and year.
func (s *Site) Foresee(o Outcome, today weather.Date) (e Event, known bool) {
	all := s.species(today)
	at := slices.IndexFunc(all, func(sp *species) bool { return sp.name == o.Species })
	if at < 0 {
		return e, false
	}
	sp := all[at]
	year := sp.season(o.Year)
	var events []Event
	switch o.Event {
	case Onset:
		events = sp.onset(year)
	case Peak:
		events = sp.firstPeak(year)
	case Threshold:
		events = sp.threshold(year)
	default:
		events = sp.stages(o.Year)
	}
	at = slices.IndexFunc(events, func(e Event) bool { return e.Event == o.Event })
	if at < 0 {
		return e, false
	}
	return events[at], true
}
