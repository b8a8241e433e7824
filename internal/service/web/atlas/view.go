// Package atlas lays out a map for a template to draw as SVG, in the Web Mercator
// projection that map tiles use.
//
// Lines are in a box of [Width] by [Height] that the page scales to fit. Markers
// and labels are placed by percentage, so they keep their size on a phone.
package atlas

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The size of the box, which is also about that of the map in pixels.
const (
	Width  = 1024
	Height = 720
)

const (
	tilePixels = 256
	// At zoom z the world is 2^z tiles across. It just fills the box at minZoom.
	minZoom = 2
	maxZoom = 19
	// loneZoom shows the country around a single site.
	loneZoom = 12
	// maxLatitude is where the projection's square ends.
	maxLatitude = 85.0511
)

// Point is a place in a world of side 1, from its north-west corner.
type Point struct{ X, Y float64 }

// Project returns the place of a latitude φ and a longitude λ, in degrees:
//
//	x = ½ + λ/360°,  y = ½ − asinh(tan φ)/2π
func Project(latitude, longitude float64) Point {
	phi := max(-maxLatitude, min(latitude, maxLatitude)) * math.Pi / 180
	return Point{0.5 + longitude/360, 0.5 - math.Asinh(math.Tan(phi))/(2*math.Pi)}
}

func (p Point) latitude() float64 { return math.Atan(math.Sinh((0.5-p.Y)*2*math.Pi)) * 180 / math.Pi }

func (p Point) longitude() float64 { return math.Remainder(360*(p.X-0.5), 360) }

// View is the part of the world that a map shows.
type View struct {
	Center Point
	Zoom   float64
}

// Fit returns the closest view that holds all the points, of which there is at
// least one, even if they lie across the 180th meridian.
func Fit(points []Point) View {
	xs := make([]float64, len(points))
	north, south := points[0].Y, points[0].Y
	for i, p := range points {
		xs[i] = p.X
		north, south = min(north, p.Y), max(south, p.Y)
	}
	slices.Sort(xs)
	// The map is what is left of the way round after the widest gap.
	west, gap := xs[0], 1-(xs[len(xs)-1]-xs[0])
	for i := 1; i < len(xs); i++ {
		if xs[i]-xs[i-1] > gap {
			west, gap = xs[i], xs[i]-xs[i-1]
		}
	}
	const margin = 1.2
	span := margin * max(1-gap, (south-north)*Width/Height)
	v := View{Center: Point{west + (1-gap)/2, (north + south) / 2}, Zoom: loneZoom}
	if span > 1e-9 {
		v.Zoom = max(minZoom, min(math.Log2(Width/(tilePixels*span)), maxZoom))
	}
	return v
}

// ParseView reads what [View.String] wrote.
func ParseView(text string) (View, error) {
	var numbers []float64
	for part := range strings.SplitSeq(text, ",") {
		x, err := strconv.ParseFloat(part, 64)
		if err != nil {
			x = math.NaN()
		}
		numbers = append(numbers, x)
	}
	usable := len(numbers) == 3 && math.Abs(numbers[0]) <= 90 && math.Abs(numbers[1]) <= 180 && numbers[2] >= minZoom && numbers[2] <= maxZoom
	if !usable {
		return View{}, fmt.Errorf("%.40q is unusable; use a latitude, a longitude and a zoom from %d to %d, as in 42.8,-76.5,8", text, minZoom, maxZoom)
	}
	return View{Project(numbers[0], numbers[1]), numbers[2]}, nil
}

// String returns the centre's latitude and longitude, and the zoom.
func (v View) String() string {
	return fmt.Sprintf("%.5f,%.5f,%.2f", v.Center.latitude(), v.Center.longitude(), v.Zoom)
}

// scale is the number of the box's units across the world.
func (v View) scale() float64 { return tilePixels * math.Exp2(v.Zoom) }

// Zoomed returns the view of a point, some steps closer. Each step doubles the scale.
func (v View) Zoomed(at Point, steps float64) View {
	return View{at, max(minZoom, min(v.Zoom+steps, maxZoom))}
}

// Panned returns the view moved east and south by shares of its width and height.
func (v View) Panned(east, south float64) View {
	v.Center.X += east * Width / v.scale()
	v.Center.Y = max(0, min(v.Center.Y+south*Height/v.scale(), 1))
	return v
}

// Spot is a place in the box.
type Spot struct{ X, Y float64 }

// Spot returns where a point is, going round the world the shorter way.
func (v View) Spot(p Point) Spot {
	return Spot{Width/2 + v.scale()*math.Remainder(p.X-v.Center.X, 1), Height/2 + v.scale()*(p.Y-v.Center.Y)}
}

// Inside reports whether the spot is on the map.
func (s Spot) Inside() bool { return s.X >= 0 && s.X <= Width && s.Y >= 0 && s.Y <= Height }

// Left returns the spot's distance from the left, as a percentage.
func (s Spot) Left() string { return fmt.Sprintf("%.2f%%", 100*s.X/Width) }

// Top returns the spot's distance from the top, as a percentage.
func (s Spot) Top() string { return fmt.Sprintf("%.2f%%", 100*s.Y/Height) }
