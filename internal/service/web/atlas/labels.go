package atlas

import (
	"image"
	"slices"
	"unicode/utf8"
)

// Side is where a label stands beside its marker.
type Side string

// The sides, as values of SVG's text-anchor. A label with no room has none.
const (
	NoRoom Side = ""
	Right  Side = "start"
	Left   Side = "end"
)

// PlaceLabels finds each label a side on which it covers no marker and no
// earlier label.
func PlaceLabels(spots []Spot, labels []string) []Side {
	// In the box's units, for a map somewhat narrower than the box.
	const marker, letter, line = 12, 8, 8
	var taken []image.Rectangle
	for _, s := range spots {
		taken = append(taken, image.Rect(-marker/2, -marker/2, marker/2, marker/2).Add(image.Pt(int(s.X), int(s.Y))))
	}
	sides := make([]Side, len(spots))
	for i, s := range spots {
		reach := marker + letter*utf8.RuneCountInString(labels[i])
		for _, side := range []Side{Right, Left} {
			box := image.Rect(marker, -line, reach, line)
			if side == Left {
				box = image.Rect(-reach, -line, -marker, line)
			}
			box = box.Add(image.Pt(int(s.X), int(s.Y)))
			if box.In(image.Rect(0, 0, Width, Height)) && !slices.ContainsFunc(taken, box.Overlaps) {
				sides[i] = side
				taken = append(taken, box)
				break
			}
		}
	}
	return sides
}
