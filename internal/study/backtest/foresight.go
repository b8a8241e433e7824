package backtest

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// foresight replays a site's outlook between its counts, and through its winters.
type foresight struct {
	calendar ingest.Calendar
	// whole is the site with all its counts and weather, and with the state as played so far.
	whole *outlook.Site
	// notice is the season alert's, in days.
	notice int

	outcomes []outlook.Outcome
	// questions holds the outcomes whose dates are still to be asked for, soonest first.
	questions []outlook.Outcome
	dates     []dateCase
	// watched holds the season alert's events as last worked out, which is next
	// done on watchOn or at a count.
	watched []outlook.Event
	watchOn weather.Date
}

// newForesight returns nil for a site with no threshold, season alert or weather.
func (s *siteRun) newForesight(ctx context.Context) (*foresight, error) {
	cfg := &s.network.Config
	hasSeasons := cfg.Alerts.Season.Enabled || len(cfg.Pests) > 0 || s.network.Station(s.site.ID) != nil
	if !hasSeasons && !s.state().HasThresholds() {
		return nil, nil
	}
	f := &foresight{calendar: s.network.Calendar, whole: outlook.NewSite(s.network, s.replayed), notice: cfg.Alerts.Season.Days}
	hindsight := *f.whole
	if s.state().HasThresholds() {
		// Only a state that has seen the counts knows the unit in which to read a threshold.
		folded, err := s.network.Fold(ctx, s.site)
		if err != nil {
			return nil, err
		}
		hindsight.State = folded.State
	}
	f.outcomes = hindsight.Outcomes()
	f.questions = slices.DeleteFunc(slices.Clone(f.outcomes), func(o outlook.Outcome) bool { return o.Earlier < leastEarlier })
	slices.SortStableFunc(f.questions, func(a, b outlook.Outcome) int { return cmp.Compare(askedOn(a), askedOn(b)) })
	return f, nil
}

func (f *foresight) date(moment time.Time) weather.Date {
	return weather.DateOf(outlook.Today(f.calendar, moment))
}

// next returns the first midnight after now at which there is something to do.
func (f *foresight) next(now time.Time) time.Time {
	date := weather.DateOf(f.calendar.Start(f.calendar.Period(ingest.Instant(now)) + 1))
	date = min(date, f.watchOn)
	if len(f.questions) > 0 {
		date = min(date, askedOn(f.questions[0]))
	}
	return f.calendar.Resolve(ingest.LocalTime(max(date, f.date(now)+1).Time()))
}

// then returns the site as it was known on a day, with some periods played: it
// has no later count, and no weather of that day or later.
func (f *foresight) then(played int, today weather.Date) *outlook.Site {
	site := *f.whole
	site.Periods = site.Periods[:played]
	for len(site.Periods[len(site.Periods)-1].Catches) == 0 {
		site.Periods = site.Periods[:len(site.Periods)-1]
	}
	counted := weather.DateOf(f.calendar.Start(site.Periods[len(site.Periods)-1].Period+1)) - 1
	site.Visits = site.Visits.Through(min(counted, today))
	site.Station = site.Station.Through(today - 1)
	return &site
}

// judge asks the questions that are due, and returns the alerts judged from today.
func (f *foresight) judge(played int, now time.Time, counted bool, firing []alerts.Alert) []alerts.Alert {
	today := f.date(now)
	site := f.then(played, today)
	for len(f.questions) > 0 && askedOn(f.questions[0]) <= today {
		outcome := f.questions[0]
		f.questions = f.questions[1:]
		if event, known := site.Foresee(outcome, today); known {
			f.dates = append(f.dates, dateCase{outcome, event})
		}
	}
	if today >= f.watchOn || counted && f.watchOn-today < 7 {
		f.watched = site.Watched(today)
		f.watchOn = today + f.restDays(today)
	}
	return append(outlook.ThresholdAlerts(site.State, today, firing), site.SeasonAlerts(f.watched, today, firing)...)
}

// restDays returns how long the watched events can be left as they are. A date
// moves slowly, so it is looked at after a third of the time until its alert, and
// daily when that is near.
func (f *foresight) restDays(today weather.Date) weather.Date {
	rest := 14
	for _, e := range f.watched {
		if days := e.DaysFrom(today); days > f.notice {
			rest = min(rest, (days-f.notice)/3)
		} else if days >= 0 {
			rest = min(rest, 3)
		}
	}
	return weather.Date(max(rest, 1))
}
