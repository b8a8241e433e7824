package web

import (
	"fmt"
	"math"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/service/web/chart"
)

// measureView is the chart of stability or of coherence.
type measureView struct {
	*chart.Chart
	// Watched is the alert's last reading. If it is not OK the alert has made
	// none, and the chart is of the measure in the site's forecasts.
	Watched alerts.Watched
}

// measureCharts draws stability and coherence over the site's whole history,
// since they move slowly. A chart is nil while there is no line to draw.
func (s *Server) measureCharts(d *siteDetail) (stability, coherence *measureView) {
	var radius, r measureLines
	for _, p := range d.Periods {
		radius.addWatched(p.Start, p.watchedStability)
		r.addWatched(p.Start, p.watchedCoherence)
		if p.Stability != nil {
			radius.published = append(radius.published, chart.Point{Day: day(p.Start), Value: p.Stability.SpectralRadius})
		}
		if p.Coherence != nil {
			r.published = append(r.published, chart.Point{Day: day(p.Start), Value: p.Coherence.R})
		}
	}
	return s.measureChart("Spectral radius", alerts.Stability, radius, d.Alerts), s.measureChart("Coherence", alerts.Coherence, r, d.Alerts)
}

type measureLines struct {
	watched, limits, published []chart.Point
	last                       alerts.Watched
}

func (m *measureLines) addWatched(start string, w alerts.Watched) {
	if w.OK {
		m.watched = append(m.watched, chart.Point{Day: day(start), Value: w.Value})
		m.limits = append(m.limits, chart.Point{Day: day(start), Value: w.Limit})
		m.last = w
	}
}

func (s *Server) measureChart(name, kind string, lines measureLines, changes []alerts.Alert) *measureView {
	if len(lines.watched) < 2 {
		lines = measureLines{watched: lines.published}
	}
	points := lines.watched
	if len(points) < 2 {
		return nil
	}
	first, last := points[0], points[len(points)-1]
	label := fmt.Sprintf("%s: %.2f in %d, %.2f at its highest and %.2f now.", name, first.Value, first.Day.Year(), highestOf(points), last.Value)
	plot := chart.New(label, first.Day, last.Day, chart.Quarters(math.Max(1, highestOf(points))))
	plot.Line("rule", lines.limits)
	plot.Line("measure", points)
	for _, a := range changes {
		if a.Kind == kind && a.State == alerts.Firing {
			plot.Marker(day(a.Period), "Alert, "+s.when(a.Period))
		}
	}
	return &measureView{plot, lines.last}
}
