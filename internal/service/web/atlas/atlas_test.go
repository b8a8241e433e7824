package atlas

import (
	"math"
	"strings"
	"testing"
)

func TestTheCentreIsOnItsTile(t *testing.T) {
	// By the slippy-map formulas, x = ⌊2^z (λ+180)/360⌋ and y = ⌊2^z (1 − ln(tan φ + sec φ)/π)/2⌋.
	v, _ := ParseView("51.5074,-0.1278,10")
	for _, tile := range v.Tiles("{z}/{x}/{y}") {
		if tile.URL == "10/511/340" {
			return
		}
	}
	t.Errorf("London is not among %v", v.Tiles("{z}/{x}/{y}"))
}

func TestFitGoesTheShortWayRound(t *testing.T) {
	fiji := []Point{Project(-17.8, 177.4), Project(-18.2, -178.8), Project(-16.5, 179.4)}
	v := Fit(fiji)
	for _, p := range fiji {
		if !v.Spot(p).Inside() || v.Zoom < 7 {
			t.Errorf("%v is at %v in %v", p, v.Spot(p), v)
		}
	}
	again, err := ParseView(v.String())
	if moved := again.Spot(v.Center); err != nil || math.Hypot(moved.X-Width/2, moved.Y-Height/2) > 1 {
		t.Errorf("%v reads back as %v, %v", v, again, err)
	}
}

func TestOutline(t *testing.T) {
	o, err := ParseOutline([]byte(`{"type": "FeatureCollection", "features": [
		{"type": "Feature", "geometry": null},
		{"type": "Feature", "geometry": {"type": "MultiPoint", "coordinates": [[0, 0], [1, 1]]}},
		{"type": "Feature", "geometry": {"type": "MultiPolygon", "coordinates": [[[[0, 0], [90, 0], [0, 0]]]]}}]}`))
	v, _ := ParseView("0,0,2")
	if got := o.Path(v); err != nil || got != "M512 360 768 360 512 360" {
		t.Errorf("path %q, %v", got, err)
	}
	for text, want := range map[string]string{
		`<kml>`: "not JSON",
		`{}`:    "no GeoJSON lines",
		`{"type": "LineString", "coordinates": [[583000, 4507000], [584000, 4508000]]}`: "WGS 84",
	} {
		if _, err := ParseOutline([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
