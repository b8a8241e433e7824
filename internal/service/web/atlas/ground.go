package atlas

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Tile is one square of a tiled map, placed in the box.
type Tile struct {
	URL        string
	X, Y, Side string
}

// Tiles returns those that cover the view. pattern has {z}, {x} and {y} in it.
func (v View) Tiles(pattern string) []Tile {
	zoom := int(math.Round(v.Zoom))
	across := 1 << zoom
	side := v.scale() / float64(across)
	left, top := v.Center.X*v.scale()-Width/2, v.Center.Y*v.scale()-Height/2
	var tiles []Tile
	for y := max(0, int(math.Floor(top/side))); y < across && float64(y)*side < top+Height; y++ {
		for x := int(math.Floor(left / side)); float64(x)*side < left+Width; x++ {
			tiles = append(tiles, Tile{
				URL: TileAddress(pattern, zoom, (x%across+across)%across, y),
				X:   fmt.Sprintf("%.1f", float64(x)*side-left),
				Y:   fmt.Sprintf("%.1f", float64(y)*side-top),
				// A little overlap hides the seams.
				Side: fmt.Sprintf("%.1f", side+0.5),
			})
		}
	}
	return tiles
}

// TileAddress fills in a pattern's {z}, {x} and {y}.
func TileAddress(pattern string, z, x, y int) string {
	return strings.NewReplacer("{z}", strconv.Itoa(z), "{x}", strconv.Itoa(x), "{y}", strconv.Itoa(y)).Replace(pattern)
}

// Mark is a labelled line or length, as a percentage of the box.
type Mark struct{ At, Label string }

// Graticule returns a few meridians and parallels at round degrees.
func (v View) Graticule() (meridians, parallels []Mark) {
	degrees := 360 * Width / v.scale()
	step := roundBelow(degrees / 3)
	west := 360*(v.Center.X-0.5) - degrees/2
	for i := math.Ceil(west / step); i*step < west+degrees; i++ {
		longitude := math.Remainder(i*step, 360)
		meridians = append(meridians, Mark{v.Spot(Project(0, longitude)).Left(), bearing(longitude, "E", "W")})
	}
	north := Point{Y: v.Center.Y - Height/2/v.scale()}.latitude()
	south := Point{Y: v.Center.Y + Height/2/v.scale()}.latitude()
	step = roundBelow((north - south) / 2.5)
	for i := math.Ceil(south / step); i*step < min(north, maxLatitude); i++ {
		parallels = append(parallels, Mark{v.Spot(Project(i*step, 0)).Top(), bearing(i*step, "N", "S")})
	}
	return meridians, parallels
}

func bearing(degrees float64, positive, negative string) string {
	side := positive
	if degrees < 0 {
		side = negative
	}
	return strconv.FormatFloat(math.Abs(degrees), 'g', 8, 64) + "°" + side
}

// ScaleBar returns a round distance, as it measures at the view's centre.
func (v View) ScaleBar() Mark {
	const equatorMetres = 40_075_017
	metresAcross := equatorMetres * math.Cos(v.Center.latitude()*math.Pi/180) * Width / v.scale()
	metres := roundBelow(metresAcross / 5)
	label := fmt.Sprintf("%.0f m", metres)
	if metres >= 1000 {
		label = fmt.Sprintf("%.0f km", metres/1000)
	}
	return Mark{fmt.Sprintf("%.2f%%", 100*metres/metresAcross), label}
}

// roundBelow returns the largest of 1, 2, 5, 10, 20... or their tenths that is at most x.
func roundBelow(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= x {
			return digit * power
		}
	}
	return power
}
