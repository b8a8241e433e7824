// Package chart lays out time series for a template to draw as SVG.
//
// Paths are in a square of side 1000 that the page stretches to any width.
// Labels and dots are placed by percentage, so they keep their size on a phone.
package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

const side = 1000

// Point is a value on a day. A value of NaN breaks a line.
type Point struct {
	Day   time.Time
	Value float64
}

// Chart is what there is to draw, back to front within each list.
type Chart struct {
	// Label describes the chart to someone who cannot see it.
	Label string
	// Unit names the unit of the values.
	Unit          string
	Days, Values  []Mark
	Shapes        []Shape
	Dots, Markers []Dot
	Rules         []Mark

	from, to time.Time
	scale    Scale
}

// Mark is a labelled place on an axis, as a percentage from the left or the top.
type Mark struct{ At, Label string }

// Shape is an SVG path with the class that styles it.
type Shape struct{ Class, Path string }

// Dot is one point, placed by percentages.
type Dot struct{ Class, X, Y, Title string }

// New returns the axes of a chart that spans two days.
func New(label string, from, to time.Time, scale Scale) *Chart {
	if !to.After(from) {
		from = to.AddDate(0, 0, -1)
	}
	c := &Chart{Label: label, from: from, to: to, scale: scale}
	for _, t := range dayTicks(from, to) {
		c.Days = append(c.Days, Mark{percent(c.x(t.day)), t.label})
	}
	for _, value := range scale.ticks {
		c.Values = append(c.Values, Mark{percent(c.y(value)), tickLabel(value)})
	}
	return c
}

// Line joins points in order. A point between two breaks shows as a speck.
func (c *Chart) Line(class string, points []Point) {
	var path strings.Builder
	drawing := false
	for _, p := range c.thin(points) {
		switch {
		case math.IsNaN(p.Value):
			drawing = false
		case drawing:
			fmt.Fprintf(&path, "L%.1f %.0f", c.x(p.Day), c.y(p.Value))
		default:
			fmt.Fprintf(&path, "M%.1f %.0fh0", c.x(p.Day), c.y(p.Value))
			drawing = true
		}
	}
	if path.Len() > 0 {
		c.Shapes = append(c.Shapes, Shape{class, path.String()})
	}
}

// Band fills the space between two lines that break on the same days.
func (c *Chart) Band(class string, lower, upper []Point) {
	for len(lower) > 0 {
		n := slices.IndexFunc(lower, func(p Point) bool { return math.IsNaN(p.Value) })
		if n < 0 {
			n = len(lower)
		}
		outline := slices.Clone(lower[:n])
		slices.Reverse(outline)
		c.Line(class, append(outline, upper[:n]...))
		n = min(n+1, len(lower))
		lower, upper = lower[n:], upper[n:]
	}
}

// Dot marks a point, with a title that shows under the pointer.
func (c *Chart) Dot(class string, p Point, title string) {
	c.Dots = append(c.Dots, Dot{class, percent(c.x(p.Day)), percent(c.y(p.Value)), title})
}

// Rule draws a labelled level across the chart.
func (c *Chart) Rule(value float64, label string) {
	c.Rules = append(c.Rules, Mark{percent(c.y(value)), label})
}

// Marker flags a day on the top edge, unless the day is outside the chart.
func (c *Chart) Marker(day time.Time, title string) {
	if !day.Before(c.from) && !day.After(c.to) {
		c.Markers = append(c.Markers, Dot{X: percent(c.x(day)), Title: title})
	}
}

// thin keeps the lowest and highest of each run of points too close to tell
// apart, so that a long history stays small and keeps its peaks.
func (c *Chart) thin(points []Point) []Point {
	size := len(points) / side
	if size < 3 {
		return points
	}
	kept := make([]Point, 0, 3*side)
	for run := range slices.Chunk(points, size) {
		low, high := 0, 0
		for i, p := range run {
			if p.Value < run[low].Value || math.IsNaN(run[low].Value) {
				low = i
			}
			if p.Value > run[high].Value || math.IsNaN(run[high].Value) {
				high = i
			}
		}
		kept = append(kept, run[min(low, high)], run[max(low, high)])
	}
	return kept
}

// x works in seconds because a time.Duration holds only 292 years.
func (c *Chart) x(day time.Time) float64 {
	return side * float64(day.Unix()-c.from.Unix()) / float64(c.to.Unix()-c.from.Unix())
}

func (c *Chart) y(value float64) float64 { return side * (1 - c.scale.share(value)) }

func percent(coordinate float64) string { return fmt.Sprintf("%.2f%%", 100*coordinate/side) }
