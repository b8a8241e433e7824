package web

import (
	"math"
	"time"

	"github.com/forecastd/forecastd/internal/service/web/chart"
)

// A season holds the weeks of the year in or next to which a species has been counted.
type season [53]bool

func (s *Server) season(species string, h *history) *season {
	var weeks season
	for _, p := range h.Periods {
		if _, ok := p.rate(species); ok {
			week := s.calendar.Start(p.number).YearDay() / 7
			for near := week - 1; near <= week+1; near++ {
				weeks[(near+len(weeks))%len(weeks)] = true
			}
		}
	}
	return &weeks
}

func (s *season) holds(day time.Time) bool { return s[day.YearDay()/7] }

// norms returns today's seasonal norm for each period from first to last. It
// breaks off out of season, where no count stands behind it.
func (s *Server) norms(species string, h *history, first, last int) []chart.Point {
	points := make([]chart.Point, 0, last-first+1)
	season := s.season(species, h)
	for number := first; number <= last; number++ {
		p := chart.Point{Day: s.calendar.Start(number), Value: math.NaN()}
		if norm, ok := h.site.Norm(species, number); ok && season.holds(p.Day) {
			p.Value = norm
		}
		points = append(points, p)
	}
	return points
}
