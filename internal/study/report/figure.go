package report

import (
	"bytes"
	"fmt"
	"html/template"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// Okabe and Ito's colours, which stay apart for colour-blind readers.
var (
	blue   = color.NRGBA{0x00, 0x72, 0xb2, 0xff}
	orange = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	green  = color.NRGBA{0x00, 0x9e, 0x73, 0xff}
	ink    = color.NRGBA{0x39, 0x42, 0x4b, 0xff}
	grey   = color.NRGBA{0x9a, 0xa3, 0xac, 0xff}
	pale   = color.NRGBA{0xe6, 0xea, 0xee, 0xff}
)

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// figure is a plot that is drawn only if a page is written. Its title and keys
// are HTML, where long names can wrap.
type figure struct {
	Title string
	Keys  []key
	Wide  bool
	// x and y label the axes, and height is in points, if not the usual.
	x, y   string
	height vg.Length
	draw   func(chart)
}

type key struct {
	Label string
	color color.NRGBA
}

func (k key) Hex() string { return hex(k.color) }

// SVG draws the figure.
func (f *figure) SVG() (template.HTML, error) {
	p := plot.New()
	p.BackgroundColor = color.Transparent
	p.X.Label.Text, p.Y.Label.Text = f.x, f.y
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans, sans
		axis.Color, axis.Tick.Color = grey, grey
		axis.Tick.Length = 3
		axis.Label.Padding, axis.Padding = 3, 3
		axis.Tick.Marker = roundTicks(0)
	}
	f.draw(chart{p})
	width, height := vg.Length(260), max(f.height, 150)
	if f.Wide {
		width = 534
	}
	canvas := vgsvg.New(width, height)
	p.Draw(draw.Crop(draw.New(canvas), 1, -4, 2, -4))
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return "", err
	}
	// The XML prologue has no place inside a page.
	_, element, _ := bytes.Cut(svg.Bytes(), []byte("<svg"))
	return template.HTML("<svg" + string(element)), nil //nolint:gosec // vgsvg escapes its text.
}

// chart adds marks to a plot, and leaves out those that are not finite.
type chart struct{ *plot.Plot }

// runs returns the unbroken runs of finite points.
func runs(x, y []float64) (all []plotter.XYs) {
	var run plotter.XYs
	for i := range x {
		finite := plotter.CheckFloats(x[i], y[i]) == nil
		if finite {
			run = append(run, plotter.XY{X: x[i], Y: y[i]})
		}
		if run != nil && (!finite || i == len(x)-1) {
			all = append(all, run)
			run = nil
		}
	}
	return all
}

// line joins the points, breaking at gaps. A point alone is a dot.
func (c chart) line(x, y []float64, hue color.NRGBA, width vg.Length) {
	for _, run := range runs(x, y) {
		if len(run) == 1 {
			c.dots([]float64{run[0].X}, []float64{run[0].Y}, hue, width)
		} else {
			c.Add(&plotter.Line{XYs: run, LineStyle: draw.LineStyle{Color: hue, Width: width}})
		}
	}
}

func (c chart) dots(x, y []float64, hue color.NRGBA, radius vg.Length) {
	if points := slices.Concat(runs(x, y)...); len(points) > 0 {
		c.Add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: hue, Radius: radius, Shape: draw.CircleGlyph{}}})
	}
}

func (c chart) segment(x0, y0, x1, y1 float64, hue color.NRGBA, width vg.Length) {
	c.line([]float64{x0, x1}, []float64{y0, y1}, hue, width)
}

// band fills the space between two curves.
func (c chart) band(x, lower, upper []float64, hue color.NRGBA) {
	back := slices.Concat(runs(x, upper)...)
	slices.Reverse(back)
	if edge := slices.Concat(append(runs(x, lower), back)...); len(edge) > 2 {
		c.Add(&plotter.Polygon{XYs: []plotter.XYs{edge}, Color: hue})
	}
}

// roundTicks marks about five multiples of 1, 2 or 5 times a power of ten, no
// closer than least.
func roundTicks(least float64) plot.TickerFunc {
	return func(from, to float64) (ticks []plot.Tick) {
		step := math.Pow(10, math.Floor(math.Log10((to-from)/6)))
		for _, factor := range []float64{2, 2.5, 2} {
			if (to-from)/step > 6 {
				step *= factor
			}
		}
		step = max(step, least)
		for i := range 8 {
			if v := (math.Ceil(from/step-1e-9) + float64(i)) * step; v <= to+1e-9*step {
				ticks = append(ticks, plot.Tick{Value: v, Label: tickLabel(v)})
			}
		}
		return ticks
	}
}

func tickLabel(v float64) string {
	if v == 0 {
		return "0"
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}

// scaleTicks marks round numbers on an axis that shows at(v) in place of v,
// where at rises like a logarithm. Powers of ten come first, and then their
// doubles and halves where there is room.
func scaleTicks(at func(float64) float64) plot.TickerFunc {
	return func(from, to float64) (ticks []plot.Tick) {
		try := func(v float64) {
			place := at(v)
			crowded := slices.ContainsFunc(ticks, func(t plot.Tick) bool { return math.Abs(t.Value-place) < (to-from)/9 })
			if place >= from-1e-9 && place <= to+1e-9 && !crowded {
				ticks = append(ticks, plot.Tick{Value: place, Label: tickLabel(v)})
			}
		}
		try(0)
		for _, digits := range [][]float64{{1}, {5, 2}, {3}} {
			if len(ticks) >= 4 {
				break
			}
			for _, digit := range digits {
				for exponent := -200; exponent <= 200; exponent++ {
					try(digit * math.Pow10(exponent))
				}
			}
		}
		if len(ticks) < 2 { // The axis is too short to hold round numbers.
			return []plot.Tick{{Value: from, Label: plain.Significant(invert(at, from))}, {Value: to, Label: plain.Significant(invert(at, to))}}
		}
		return ticks
	}
}

// invert finds where a rising function of a positive number reaches y.
func invert(f func(float64) float64, y float64) float64 {
	low, high := -300.0, 300.0
	for range 60 {
		if middle := (low + high) / 2; f(math.Pow(10, middle)) < y {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Pow(10, low)
}
