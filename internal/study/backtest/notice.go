package backtest

import (
	"cmp"
	"slices"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// Notice is the warning that an alert gave of an event: the threshold alert of a
// season's first passing, or the season alert of an onset or a stage.
type Notice struct {
	Species string `json:"species"`
	Event   string `json:"event"`
	// Events is the number of seasons that had the event, after a site's first.
	// Warned is the number for which the alert had fired in time, and Days the mean
	// days of warning in those.
	Events int     `json:"events"`
	Warned int     `json:"warned"`
	Days   float64 `json:"days"`
	// Alarms is the number of times that it fired and can be judged, and
	// FalseAlarms of those that the event did not follow.
	Alarms      int `json:"alarms"`
	FalseAlarms int `json:"false_alarms"`
}

func (n *Notice) add(other Notice) {
	if other.Warned > 0 {
		n.Days += (other.Days - n.Days) * float64(other.Warned) / float64(n.Warned+other.Warned)
	}
	n.Events += other.Events
	n.Warned += other.Warned
	n.Alarms += other.Alarms
	n.FalseAlarms += other.FalseAlarms
}

// subject names an event of a species.
type subject struct{ species, event string }

func (s subject) compare(other subject) int {
	return cmp.Or(cmp.Compare(s.species, other.species), cmp.Compare(s.event, other.event))
}

// alarm is the days on which an alert fired and resolved.
type alarm struct {
	from, through weather.Date
	open          bool
}

// alarms holds a site's threshold and season alerts, oldest first.
type alarms map[subject][]alarm

// note takes a change of state on a day. A change of tier is no new alarm.
func (all alarms) note(a alerts.Alert, today weather.Date) {
	about := subject{a.Species, a.Event}
	if a.Kind == alerts.Threshold {
		about.event = outlook.Threshold
	} else if a.Kind != alerts.Season {
		return
	}
	list := all[about]
	isOpen := len(list) > 0 && list[len(list)-1].open
	switch {
	case isOpen:
		list[len(list)-1].through = today
		list[len(list)-1].open = a.State == alerts.Firing
	case a.State == alerts.Firing:
		all[about] = append(list, alarm{from: today, through: today, open: true})
	}
}

// graceDays is how long after an alert has resolved an event still counts as warned of.
const graceDays = 7

// covers reports whether the alarm stood, or had only just ended, on a date.
func (a alarm) covers(date weather.Date) bool {
	return a.from <= date && (a.open || date <= a.through+graceDays)
}

// notices judges the site's alarms, once it is replayed.
func (s *siteRun) notices() map[subject]Notice {
	notices := map[subject]Notice{}
	for _, o := range s.foresight.outcomes {
		about := subject{o.Species, o.Event}
		firstCount := s.firstDay(s.series[o.Species].points[0].period)
		if !s.warnsOf(about) || o.Year <= firstCount {
			continue
		}
		n := notices[about]
		n.Events++
		// A count that passes the threshold raises the alert on its own day, which is no warning.
		at := slices.IndexFunc(s.alarms[about], func(a alarm) bool { return a.covers(o.Date()) && a.from < o.Date() })
		if at >= 0 {
			n.add(Notice{Warned: 1, Days: float64(o.Date() - s.alarms[about][at].from)})
		}
		notices[about] = n
	}
	for about, list := range s.alarms {
		n := notices[about]
		for _, a := range list {
			if needed, known := s.wasNeeded(about, a); known {
				n.Alarms++
				if !needed {
					n.FalseAlarms++
				}
			}
		}
		notices[about] = n
	}
	return notices
}

// warnsOf reports whether the settings have an alert for an event.
func (s *siteRun) warnsOf(about subject) bool {
	rules := &s.network.Config.Alerts
	switch about.event {
	case outlook.Peak:
		return false
	case outlook.Threshold:
		return rules.Threshold.Enabled
	}
	return rules.Season.Enabled || s.network.Pests.For(about.species) != nil
}

// wasNeeded reports whether the event came while an alarm stood. That is not known
// of an alarm that still stands, nor if nothing was counted meanwhile, nor if the
// season's counts do not date the event.
func (s *siteRun) wasNeeded(about subject, a alarm) (needed, known bool) {
	if a.open {
		return false, false
	}
	if about.event == outlook.Threshold {
		one := s.series[about.species]
		for i := range one.points {
			p := &one.points[i]
			if s.firstDay(p.period+1) > a.from && s.firstDay(p.period) <= a.through+graceDays {
				known = true
				needed = needed || p.passed
			}
		}
		return needed, known
	}
	for _, o := range s.foresight.outcomes {
		if (subject{o.Species, o.Event}) == about && o.Year <= a.through && a.through < o.Year.AddYears(1) {
			return a.covers(o.Date()), true
		}
	}
	return false, false
}

func (s *siteRun) firstDay(period int) weather.Date {
	return weather.DateOf(s.network.Calendar.Start(period))
}
