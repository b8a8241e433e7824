package atlas

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/tidwall/gjson"
)

// Outline is the lines of a GeoJSON file, its polygons' edges among them.
type Outline [][]Point

// ParseOutline reads GeoJSON of any type. It passes over points.
func ParseOutline(text []byte) (Outline, error) {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	if !gjson.ValidBytes(text) {
		return nil, errors.New("it is not JSON in UTF-8; convert a shapefile or KML to GeoJSON first")
	}
	var o Outline
	if err := o.addObject(gjson.ParseBytes(text)); err != nil {
		return nil, err
	}
	if len(o) == 0 {
		return nil, errors.New("it has no GeoJSON lines or polygons")
	}
	return o, nil
}

func (o *Outline) addObject(object gjson.Result) error {
	for _, member := range []string{"features", "geometries", "geometry"} {
		for _, inner := range object.Get(member).Array() {
			if err := o.addObject(inner); err != nil {
				return err
			}
		}
	}
	if strings.HasSuffix(object.Get("type").Str, "Point") {
		return nil
	}
	return o.addCoordinates(object.Get("coordinates"))
}

// addCoordinates takes a list of positions, or lists of those to any depth.
func (o *Outline) addCoordinates(list gjson.Result) error {
	if !list.IsArray() {
		return nil
	}
	var line []Point
	for _, element := range list.Array() {
		position := element.Array()
		if len(position) < 2 || position[0].Type != gjson.Number {
			if err := o.addCoordinates(element); err != nil {
				return err
			}
			continue
		}
		longitude, latitude := position[0].Num, position[1].Num
		if math.Abs(longitude) > 360 || math.Abs(latitude) > 90 {
			return fmt.Errorf("the position %.60s is not a longitude and a latitude; save the file in WGS 84 (EPSG:4326)", element.Raw)
		}
		line = append(line, Project(latitude, longitude))
	}
	if len(line) > 1 {
		*o = append(*o, line)
	}
	return nil
}

// Path returns the SVG path of what the view shows, in no finer detail than it can.
func (o Outline) Path(v View) string {
	const finest = 2
	var path strings.Builder
	for _, line := range o {
		from, drawing := v.Spot(line[0]), false
		for i, p := range line[1:] {
			to := v.Spot(p)
			if math.Hypot(to.X-from.X, to.Y-from.Y) < finest && i < len(line)-2 {
				continue
			}
			// A step of half the world went round its back.
			visible := mayCross(from, to) && math.Abs(to.X-from.X) < v.scale()/2
			if visible && !drawing {
				fmt.Fprintf(&path, "M%.0f %.0f", from.X, from.Y)
			}
			if visible {
				fmt.Fprintf(&path, " %.0f %.0f", to.X, to.Y)
			}
			from, drawing = to, visible
		}
	}
	return path.String()
}

func mayCross(a, b Spot) bool {
	return max(a.X, b.X) >= 0 && min(a.X, b.X) <= Width && max(a.Y, b.Y) >= 0 && min(a.Y, b.Y) <= Height
}
