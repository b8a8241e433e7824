package web

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/web/chart"
)

// maxDots is the number of counts past which dots would hide the line.
const maxDots = 80

// spanPeriods returns how many periods of the past a span shows.
func (s *Server) spanPeriods(span string) (int, bool) {
	recent := max(52, 3*s.opts.Config.Leads)
	switch span {
	case "recent":
		return recent, true
	case "long":
		return max(5*recent, int(s.calendar.PerYear())), true
	case "all":
		return math.MaxInt32 / 2, true // Half, so that subtracting it cannot overflow.
	default:
		return 0, false
	}
}

func (s *Server) date(period int) string { return s.calendar.Start(period).Format(time.DateOnly) }

// day reads a date of the daemon's own writing.
func day(date string) time.Time {
	t, _ := time.Parse(time.DateOnly, date)
	return t
}

func (s *Server) period(date string) int { return s.calendar.Period(ingest.LocalTime(day(date))) }

// speciesChart draws a species' norm, its forecast fan, its counts over the
// given number of periods, and its threshold.
func (s *Server) speciesChart(c course, h *history, periods int) *chart.Chart {
	origin := s.period(c.Ahead[0].Start) - 1
	last := s.period(c.Ahead[len(c.Ahead)-1].Start)
	first := origin
	if at := slices.IndexFunc(h.Periods, func(p period) bool { return p.number >= origin-periods }); at >= 0 {
		first = min(origin, h.Periods[at].number)
	}
	counts := s.pastRates(c.Species, h, first, origin)
	norms := s.norms(c.Species, h, first, last)
	medians, lowers, uppers := fan(c, s.date(origin))
	limits := thresholdLine(c)
	for _, line := range slices.Concat([][]chart.Point{counts, norms, medians, limits}, lowers, uppers) {
		for i := range line {
			line[i].Value = c.Unit.Convert(line[i].Value)
		}
	}

	// The widest interval may run off the top: it should not flatten the counts.
	highest := highestOf(counts, norms, medians, limits)
	if len(uppers) > 0 {
		highest = max(highest, min(highestOf(uppers[len(uppers)-1]), 10*(1+highest)))
	}
	label := fmt.Sprintf("%s, %s: counts from %s, and the forecast to %s. The table after the chart has the forecast's figures.",
		c.Species, c.Unit.Name, s.when(s.date(first)), s.when(s.date(last)))
	plot := chart.New(label, s.calendar.Start(first), s.calendar.Start(last), chart.Rates(highest))
	plot.Unit = c.Unit.Name
	plot.Line("norm", norms)
	for i := range lowers {
		plot.Band("fan", lowers[i], uppers[i])
	}
	plot.Line("median", medians)
	plot.Line("counts", counts)
	s.dotCounts(plot, counts)
	if len(counts) <= 2*maxDots {
		for _, p := range c.Ahead {
			if !p.OutOfSeason() {
				plot.Dot("median", chart.Point{Day: day(p.Start), Value: c.Unit.Convert(p.Median)}, s.when(p.Start)+": forecast "+c.Unit.Rate(p.Median))
			}
		}
	}
	// A threshold that changes with the time of year is drawn for the periods forecast alone.
	if slices.ContainsFunc(limits, func(p chart.Point) bool { return cmp.Compare(p.Value, limits[0].Value) != 0 }) {
		plot.Line("rule", limits)
	} else if threshold := c.ThresholdIn(c.Ahead[0]); threshold != nil {
		plot.Rule(limits[0].Value, "threshold "+wordThreshold(c.Unit, threshold))
	}
	return plot
}

// thresholdLine returns the threshold of each period forecast that is in season.
func thresholdLine(c course) []chart.Point {
	var points []chart.Point
	for i, p := range c.Ahead {
		if i > 0 && p.OutOfSeason() {
			continue
		}
		point := chart.Point{Day: day(p.Start), Value: math.NaN()}
		if threshold := c.ThresholdIn(p); threshold != nil {
			point.Value = *threshold
		}
		points = append(points, point)
	}
	return points
}

// pastRates returns a point for each period from first to last, with a break
// wherever the species was not counted.
func (s *Server) pastRates(species string, h *history, first, last int) []chart.Point {
	points := make([]chart.Point, last-first+1)
	for i := range points {
		points[i] = chart.Point{Day: s.calendar.Start(first + i), Value: math.NaN()}
	}
	for _, p := range h.Periods {
		if rate, ok := p.rate(species); ok && p.number >= first && p.number <= last {
			points[p.number-first].Value = rate
		}
	}
	return points
}

// fan returns the medians and each level's bounds. They open from the last
// count if it was taken in the origin's period, and break off out of season.
func fan(c course, origin string) (medians []chart.Point, lowers, uppers [][]chart.Point) {
	var apex []chart.Point
	if c.Start == origin {
		apex = []chart.Point{{Day: day(origin), Value: c.Rate}}
	}
	medians = slices.Clone(apex)
	for range c.Ahead[0].Intervals {
		lowers = append(lowers, slices.Clone(apex))
		uppers = append(uppers, slices.Clone(apex))
	}
	for _, p := range c.Ahead {
		point := func(value float64) chart.Point {
			if p.OutOfSeason() {
				value = math.NaN()
			}
			return chart.Point{Day: day(p.Start), Value: value}
		}
		medians = append(medians, point(p.Median))
		for i, interval := range p.Intervals[:min(len(p.Intervals), len(lowers))] {
			lowers[i] = append(lowers[i], point(interval.Lower))
			uppers[i] = append(uppers[i], point(interval.Upper))
		}
	}
	return medians, lowers, uppers
}

func highestOf(lines ...[]chart.Point) float64 {
	highest := 0.0
	for _, line := range lines {
		for _, p := range line {
			if p.Value > highest {
				highest = p.Value
			}
		}
	}
	return highest
}

// dotCounts marks every count where they are few, and otherwise only those
// that no line shows because they stand alone.
func (s *Server) dotCounts(plot *chart.Chart, counts []chart.Point) {
	missing := func(i int) bool { return i < 0 || i >= len(counts) || math.IsNaN(counts[i].Value) }
	var all, alone []chart.Point
	for i, p := range counts {
		if missing(i) {
			continue
		}
		all = append(all, p)
		if missing(i-1) && missing(i+1) {
			alone = append(alone, p)
		}
	}
	if len(all) > maxDots {
		all = alone[max(0, len(alone)-10*maxDots):]
	}
	for _, p := range all {
		plot.Dot("counts", p, s.when(p.Day.Format(time.DateOnly))+": "+plain.Rate(p.Value)+" "+plot.Unit)
	}
}
