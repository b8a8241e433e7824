package web

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/web/chart"
)

// compareYears sets the periods from first to last against earlier years'.
func (s *Server) compareYears(series *regionSeries, first, last, newest int) {
	var year []comparison
	for period := first; period <= last; period++ {
		c := s.comparePeriod(series, period)
		year = append(year, c)
		if c.Now != nil && period <= newest {
			series.Recent = append(series.Recent, c)
		}
	}
	series.Verdict = verdict(series.Recent)
	series.Recent = series.Recent[max(0, len(series.Recent)-recentPeriods):]
	slices.Reverse(series.Recent)
	series.Chart = s.yearChart(series, year)
}

func (s *Server) comparePeriod(series *regionSeries, period int) comparison {
	c := comparison{Start: s.date(period), Now: series.totals[period]}
	if c.Now != nil {
		c.Mean = c.Now.mean()
	}
	var means []float64
	for back := 1; back <= earlierYears; back++ {
		if then := series.totals[s.yearsBefore(period, back)]; then != nil {
			means = append(means, then.mean())
		}
	}
	c.Years = len(means)
	if c.Years > 0 {
		c.Usual, c.Lowest, c.Highest = stat.Mean(means, nil), slices.Min(means), slices.Max(means)
	}
	return c
}

// verdict compares the sums over the periods that were counted both this year and before.
func verdict(counted []comparison) string {
	var now, usual float64
	compared := 0
	for _, c := range counted {
		if c.Years > 0 {
			now += c.Mean
			usual += c.Usual
			compared++
		}
	}
	const alike = 1.2
	switch {
	case len(counted) == 0:
		return "Not counted this year."
	case compared == 0:
		return "No earlier year was counted at these dates."
	case now == 0 && usual == 0:
		return "None caught so far, as usual."
	case usual == 0:
		return "Caught this year, but never by now in the years before."
	case now == 0:
		return "None caught so far, though there usually are some by now."
	case now > alike*usual:
		return fmt.Sprintf("So far, %s times the usual catch.", plain.Rate(now/usual))
	case alike*now < usual:
		return fmt.Sprintf("So far, %s of the usual catch.", plain.Percent(now/usual))
	default:
		return "So far, about the usual catch."
	}
}

// yearChart draws the part of the year in which anything has been counted, or nothing.
func (s *Server) yearChart(series *regionSeries, year []comparison) *chart.Chart {
	uncounted := func(c comparison) bool { return c.Now == nil && c.Years == 0 }
	for len(year) > 0 && uncounted(year[0]) {
		year = year[1:]
	}
	for len(year) > 0 && uncounted(year[len(year)-1]) {
		year = year[:len(year)-1]
	}
	if len(year) < 2 {
		return nil
	}
	line := func(value func(comparison) (float64, bool)) []chart.Point {
		points := make([]chart.Point, len(year))
		for i, c := range year {
			points[i] = chart.Point{Day: day(c.Start), Value: math.NaN()}
			if x, known := value(c); known {
				points[i].Value = x
			}
		}
		return points
	}
	now := line(func(c comparison) (float64, bool) { return c.Mean, c.Now != nil })
	usual := line(func(c comparison) (float64, bool) { return c.Usual, c.Years > 0 })
	lowest := line(func(c comparison) (float64, bool) { return c.Lowest, c.Years > 0 })
	highest := line(func(c comparison) (float64, bool) { return c.Highest, c.Years > 0 })

	label := fmt.Sprintf("%s, %s: this year and the five before. %s", series.Species, series.Unit.Name, series.Verdict)
	plot := chart.New(label, now[0].Day, now[len(now)-1].Day, chart.Rates(highestOf(now, highest)))
	plot.Unit = series.Unit.Name
	plot.Band("fan", lowest, highest)
	plot.Line("median", usual)
	plot.Line("counts", now)
	s.dotCounts(plot, now)
	return plot
}
