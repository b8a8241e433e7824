package web

import (
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/outlook"
)

// today returns the date in the network's zone, as midnight UTC.
func (s *Server) today() time.Time { return outlook.Today(s.calendar, s.opts.Now()) }

func (s *Server) presentPeriod() int { return s.calendar.Period(ingest.Instant(s.opts.Now())) }

// shortDate leaves out the year if it is this one.
func (s *Server) shortDate(date string) string {
	if day(date).Year() == s.today().Year() {
		return day(date).Format("2 Jan")
	}
	return day(date).Format("2 Jan 2006")
}

// periodName names a period from today: "this week", or "the week of 3 Aug".
func (s *Server) periodName(start string) string {
	step := s.opts.Config.Step
	ahead := s.period(start) - s.presentPeriod()
	switch {
	case step.N > 1:
		return "the " + s.step() + " from " + s.shortDate(start)
	case ahead >= -1 && ahead <= 1 && step.Unit == "d":
		return []string{"yesterday", "today", "tomorrow"}[ahead+1]
	case ahead >= -1 && ahead <= 1:
		return []string{"last ", "this ", "next "}[ahead+1] + s.step()
	case step.Unit == "w":
		return "the week of " + s.shortDate(start)
	default:
		return s.when(start)
	}
}

// inPeriod is periodName as it follows a verb: "this week", or "in the week of 3 Aug".
func (s *Server) inPeriod(start string) string {
	step := s.opts.Config.Step
	switch ahead := s.period(start) - s.presentPeriod(); {
	case step.N == 1 && ahead >= -1 && ahead <= 1:
		return s.periodName(start)
	case step.N == 1 && step.Unit == "d":
		return "on " + s.periodName(start)
	default:
		return "in " + s.periodName(start)
	}
}
