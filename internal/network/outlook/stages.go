package outlook

import (
	"strings"

	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/outlook/season"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// stages dates those of the pest's stages that can be, in the year from yearStart.
func (sp *species) stages(yearStart weather.Date) (events []Event) {
	if sp.pest == nil || sp.warmth == nil {
		return nil
	}
	s := season.New(nil, yearStart, sp.warmth)
	for _, stage := range sp.pest.Stages {
		events = append(events, sp.stage(s, stage)...)
	}
	return events
}

func (sp *species) stage(s *season.Season, stage degreedays.Stage) []Event {
	history := sp.earlierStages(s.Start, stage)
	start, started := sp.start(s.Start)
	if !started {
		// The sum waits for a catch, so earlier years' dates are all there is to go by.
		if len(history) == 0 {
			return nil
		}
		f := s.Expect(history)
		f.Chances.From(s.Day(sp.today) + 1)
		return []Event{sp.event(stage.Name, s.Start, f)}
	}
	arrival, sound := sp.reach(start, s.Start, stage)
	if !sound || len(arrival.Dates) == 0 {
		return nil
	}
	// Days count from the earlier of the two, as a sum may begin in the autumn before.
	from := min(s.Start, arrival.Dates[0])
	f := season.ExpectArrival(arrival, from, sp.warmth.Last(), sp.today)
	e := sp.event(stage.Name, from, f)
	if len(history) > 0 {
		e.Usual = (s.Start + weather.Date(season.Usual(history))).String()
	}
	if arrival.Never > 0 {
		e.Probability = new(rounded(float64(len(arrival.Dates))/float64(len(arrival.Dates)+arrival.Never), 2))
	}
	return []Event{e}
}

// start returns the first day summed in the year from yearStart, if that is known.
func (sp *species) start(yearStart weather.Date) (start weather.Date, known bool) {
	if sp.pest == nil {
		return yearStart, true
	}
	return sp.pest.Start(sp.site.ID, yearStart, sp.visits())
}

// reach says when a stage is reached within its year. It is not sound if the
// station lacks days that no normal can stand in for.
func (sp *species) reach(start, yearStart weather.Date, stage degreedays.Stage) (arrival weather.Arrival, sound bool) {
	last := yearStart.AddYears(1) - 1
	sound = sp.warmth.Sum(start, min(last, sp.warmth.Last())).Missing == 0
	return sp.warmth.Reach(start, last, stage.Sum), sound
}

// stageDay returns the day on which the recorded weather of a year reached a stage.
func (sp *species) stageDay(yearStart weather.Date, stage degreedays.Stage) (day float64, reached bool) {
	start, started := sp.start(yearStart)
	if !started || start > sp.warmth.Last() {
		return 0, false
	}
	arrival, sound := sp.reach(start, yearStart, stage)
	if !sound || !arrival.Known || !sp.warmth.Sum(start, arrival.Dates[0]).Sound() {
		return 0, false
	}
	return float64(arrival.Dates[0]-yearStart) + 0.5, true
}

// earlierStages returns a stage's days in the years before yearStart, the latest first.
func (sp *species) earlierStages(yearStart weather.Date, stage degreedays.Stage) (history []season.Dated) {
	for ago := 1; ago <= season.Years; ago++ {
		then := yearStart.AddYears(-ago)
		if day, reached := sp.stageDay(then, stage); reached {
			history = append(history, season.Dated{Year: season.NewYear(nil, then), Day: day})
		}
	}
	return history
}

// degreeDays returns the sum through today, unless it has not begun, or the
// station has no reading in it or lacks days that no normal can stand in for.
func (sp *species) degreeDays() (d DegreeDays, known bool) {
	if sp.warmth == nil {
		return d, false
	}
	yearStart := degreedays.YearStart(sp.today, sp.southern)
	start, started := sp.start(yearStart.AddYears(1))
	if !started || start > sp.today {
		start, started = sp.start(yearStart)
	}
	if !started || start > sp.today {
		return d, false
	}
	// Today's reading is seldom in before tomorrow, and is no gap until then.
	last := sp.today
	if sp.warmth.Last() == last-1 {
		last--
	}
	if start > sp.warmth.Last()+1 {
		return d, false
	}
	sum := sp.warmth.Sum(start, last)
	if sum.Missing > 0 {
		// In a station's first year no normal fills the days since its last reading.
		last = min(last, sp.warmth.Last())
		sum = sp.warmth.Sum(start, last)
	}
	d = DegreeDays{
		Species: sp.name,
		Start:   start.String(),
		Through: last.String(),
		Sum:     rounded(sum.Value, 1),
		Scale:   strings.TrimPrefix(sp.formula.Unit(), "°"),
		Lower:   rounded(sp.formula.Lower, 2),
		Station: sp.site.Station.ID,
		Filled:  sum.Filled,
	}
	if sp.formula.Fahrenheit {
		d.Lower = rounded(sp.formula.Lower*9/5+32, 2)
	}
	if usual, years := sp.warmth.Usual(start, last); years > 0 {
		d.Usual = new(rounded(usual, 1))
	}
	if earlier, sound := sp.warmth.Earlier(start, last, 1); sound {
		d.LastYear = new(rounded(earlier, 1))
	}
	return d, sum.Missing == 0
}
