package web

import (
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/service/web/atlas"
)

const (
	// Past maxMarkers sites in view, each square of side crowdCell shows its most urgent.
	maxMarkers = 300
	crowdCell  = 32
	// maxLabels is the number of markers past which none is named.
	maxLabels = 80
	// leastChanceDrawn keeps remote chances from cluttering the map.
	leastChanceDrawn = 0.05
)

// mapView is the content of the map's page.
type mapView struct {
	*survey
	paging
	// Rows is a page of the sites in view, and Tally counts them all by status.
	Rows    []*finding
	Tally   map[string]int
	Markers []marker
	Crowded bool

	Tiles                []atlas.Tile
	Outline, Credit      string
	Meridians, Parallels []atlas.Mark
	ScaleBar             atlas.Mark
	Moves                []move
	// Before and After are the first days of the periods on either side.
	Before, After string
	// Present is the first day of the present period.
	Present string
	// Over says that the present is past the period, by more than a report is usually late.
	Over bool
}

// A move is a link that changes the view.
type move struct{ Sign, Label, View string }

type marker struct {
	*finding
	atlas.Spot
	Link, Title string
	// Radius is that of a catch's disc, and Chance the share of its ring that is drawn, in percent.
	Radius string
	Chance int
	Side   atlas.Side

	// others is the number of sites that it also stands for.
	others int
}

func (s *Server) mapPage(w http.ResponseWriter, r *http.Request) error {
	p, err := readPaging(r, sitesPerPage)
	if err != nil {
		return err
	}
	v, err := s.readSurvey(r.Context(), p.query)
	if err != nil {
		return err
	}
	page := &mapView{survey: v, paging: p, Tally: map[string]int{}, Before: s.date(v.period - 1), After: s.date(v.period + 1)}
	page.Present = s.date(s.presentPeriod())
	page.Over = v.Start == v.Newest && v.period < s.presentPeriod()-2
	if len(v.Findings) > 0 {
		view, err := viewOf(v, p.query.Get("view"))
		if err != nil {
			return err
		}
		s.drawGround(page, view)
		s.drawSites(page, view)
	}
	if origin := s.opts.Config.Map.TileOrigin(); origin != "" {
		w.Header().Set("Content-Security-Policy", strings.Replace(contentPolicy, "img-src 'self'", "img-src 'self' "+origin, 1))
	}
	return s.render(w, r, http.StatusOK, "map", "Map", page)
}

func viewOf(v *survey, asked string) (atlas.View, error) {
	if asked != "" {
		view, err := atlas.ParseView(asked)
		if err != nil {
			return view, refuse(http.StatusBadRequest, "view=%v", err)
		}
		return view, nil
	}
	points := make([]atlas.Point, len(v.Findings))
	for i := range v.Findings {
		points[i] = v.Findings[i].point
	}
	return atlas.Fit(points), nil
}

func (s *Server) drawGround(page *mapView, view atlas.View) {
	settings := s.opts.Config.Map
	switch {
	case settings.TileOrigin() != "":
		page.Tiles = view.Tiles(settings.Tiles)
	case settings.Tiles != "":
		page.Tiles = view.Tiles("/map/tiles/{z}/{x}/{y}")
	}
	page.Outline = s.outline.Path(view)
	page.Credit = settings.Credit
	page.Meridians, page.Parallels = view.Graticule()
	page.ScaleBar = view.ScaleBar()
	const stride = 0.4
	page.Moves = []move{
		{"+", "Zoom in", view.Zoomed(view.Center, 1).String()},
		{"−", "Zoom out", view.Zoomed(view.Center, -1).String()},
		{"←", "West", view.Panned(-stride, 0).String()},
		{"↑", "North", view.Panned(0, -stride).String()},
		{"↓", "South", view.Panned(0, stride).String()},
		{"→", "East", view.Panned(stride, 0).String()},
	}
}

func (s *Server) drawSites(page *mapView, view atlas.View) {
	var inView []*finding
	for i := range page.Findings {
		if f := &page.Findings[i]; view.Spot(f.point).Inside() {
			inView = append(inView, f)
			page.Tally[f.Status]++
		}
	}
	slices.SortFunc(inView, byUrgency)
	page.Total = len(inView)
	page.Rows = pageOf(page.paging, inView)
	page.Crowded = len(inView) > maxMarkers

	highest := 0.0
	cells := map[[2]int]int{}
	for _, f := range inView {
		spot := view.Spot(f.point)
		cell := [2]int{int(spot.X / crowdCell), int(spot.Y / crowdCell)}
		if at, taken := cells[cell]; taken && page.Crowded {
			page.Markers[at].others++
			continue
		}
		cells[cell] = len(page.Markers)
		page.Markers = append(page.Markers, marker{finding: f, Spot: spot})
		highest = max(highest, f.Rate)
	}
	for i := range page.Markers {
		s.dress(&page.Markers[i], page, view, highest)
	}
	nameMarkers(page.Markers)
	slices.Reverse(page.Markers) // The most urgent are drawn last, on top.
}

func (s *Server) dress(m *marker, page *mapView, view atlas.View, highest float64) {
	const smallest, largest = 3.5, 9
	m.Title = m.Name + ": " + m.Status
	if m.Status == someFound {
		m.Radius = fmt.Sprintf("%.1f", smallest+(largest-smallest)*math.Sqrt(m.Rate/highest))
		m.Title = m.Name + ": " + m.Unit.Rate(m.Rate)
	}
	if m.Risk != nil {
		m.Title += fmt.Sprintf("; %s chance of passing %s, %s", plain.Chance(m.Risk.Exceedance), wordThreshold(m.Unit, m.Risk.Threshold), s.when(m.Risk.Start))
		if m.Risk.Exceedance >= leastChanceDrawn {
			m.Chance = int(math.Round(100 * m.Risk.Exceedance))
		}
	}
	if len(m.Alerts) > 0 {
		m.Title += "; alert: " + strings.Join(m.Alerts, ", ")
	}
	switch {
	case m.others > 0:
		m.Title += " (and " + plain.Count(m.others, "more site") + " near it)"
		m.Link = page.With("view", view.Zoomed(m.point, 2).String())
	case m.Counted:
		m.Link = "/sites/" + url.PathEscape(m.Site)
	}
}

func nameMarkers(markers []marker) {
	if len(markers) > maxLabels {
		return
	}
	spots := make([]atlas.Spot, len(markers))
	labels := make([]string, len(markers))
	for i, m := range markers {
		spots[i], labels[i] = m.Spot, m.Name
	}
	for i, side := range atlas.PlaceLabels(spots, labels) {
		markers[i].Side = side
	}
}

// Keeping returns a link with one parameter changed, and the species and period
// as they are now even if they were not asked for.
func (v *mapView) Keeping(name, value string) string {
	query := maps.Clone(v.query)
	query.Set("species", v.Species)
	query.Set("period", v.Start)
	return paging{query: query}.With(name, value)
}
