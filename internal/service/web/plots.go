package web

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/alerts"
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

	// The widest interval may run off the top: it should not flatten the counts.
	highest := highestOf(counts, norms, medians)
	if len(uppers) > 0 {
		highest = max(highest, min(highestOf(uppers[len(uppers)-1]), 10*(1+highest)))
	}
	if c.Threshold != nil {
		highest = max(highest, *c.Threshold)
	}
	label := fmt.Sprintf("%s: rates from %s, and the forecast to %s. The table after the chart has the forecast's figures.",
		c.Species, s.when(s.date(first)), s.when(s.date(last)))
	plot := chart.New(label, s.calendar.Start(first), s.calendar.Start(last), chart.Rates(highest))
	plot.Line("norm", norms)
	for i := range lowers {
		plot.Band("fan", lowers[i], uppers[i])
	}
	plot.Line("median", medians)
	plot.Line("counts", counts)
	s.dotCounts(plot, counts)
	if len(counts) <= 2*maxDots {
		for _, p := range c.Ahead {
			plot.Dot("median", chart.Point{Day: day(p.Start), Value: p.Median}, s.when(p.Start)+": forecast "+plain.Rate(p.Median))
		}
	}
	if c.Threshold != nil {
		plot.Rule(*c.Threshold, "threshold "+plain.Rate(*c.Threshold))
	}
	return plot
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
// count if it was taken in the origin's period.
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
		start := day(p.Start)
		medians = append(medians, chart.Point{Day: start, Value: p.Median})
		for i, interval := range p.Intervals[:min(len(p.Intervals), len(lowers))] {
			lowers[i] = append(lowers[i], chart.Point{Day: start, Value: interval.Lower})
			uppers[i] = append(uppers[i], chart.Point{Day: start, Value: interval.Upper})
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
		plot.Dot("counts", p, s.when(p.Day.Format(time.DateOnly))+": "+plain.Rate(p.Value))
	}
}

// measureCharts draws stability and coherence over the site's whole history,
// since they move slowly. A chart is nil while there is no line to draw.
func (s *Server) measureCharts(d *siteDetail) (stability, coherence *chart.Chart) {
	var radii, correlations []chart.Point
	for _, p := range d.Periods {
		if p.Stability != nil {
			radii = append(radii, chart.Point{Day: day(p.Start), Value: p.Stability.SpectralRadius})
		}
		if p.Coherence != nil {
			correlations = append(correlations, chart.Point{Day: day(p.Start), Value: p.Coherence.R})
		}
	}
	stability = s.measureChart("Spectral radius", alerts.Stability, radii, d.Alerts)
	coherence = s.measureChart("Coherence", alerts.Coherence, correlations, d.Alerts)
	return stability, coherence
}

func (s *Server) measureChart(name, kind string, points []chart.Point, changes []alerts.Alert) *chart.Chart {
	if len(points) < 2 {
		return nil
	}
	first, last := points[0], points[len(points)-1]
	label := fmt.Sprintf("%s: %.2f in %d, %.2f at its highest and %.2f now.", name, first.Value, first.Day.Year(), highestOf(points), last.Value)
	plot := chart.New(label, first.Day, last.Day, chart.Unit())
	plot.Line("measure", points)
	for _, a := range changes {
		if a.Kind == kind && a.State == alerts.Firing {
			plot.Marker(day(a.Period), "Alert, "+s.when(a.Period))
		}
	}
	return plot
}
