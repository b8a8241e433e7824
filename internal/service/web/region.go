package web

import (
	"context"
	"math"
	"net/http"
	"slices"
	"time"
	"unique"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/web/chart"
)

const (
	// earlierYears is the number of years that this one is set against.
	earlierYears = 5
	// recentPeriods is the number of rows in a species' table.
	recentPeriods = 4
	regionSpecies = 8
)

// regionView is the content of a region's page.
type regionView struct {
	paging
	Region  string
	Regions []string
	// Year names the season year shown, which is that of the latest count.
	Year    string
	Sites   int
	Species []*regionSeries
}

// regionSeries is one species over a region's sites.
type regionSeries struct {
	Species string
	Unit    alerts.Unit
	// LeftOut is the number of sites whose rates cannot be put in that unit.
	LeftOut int
	// Verdict sets the year so far against the usual.
	Verdict string
	Recent  []comparison
	Chart   *chart.Chart

	key shared
	// rateUnit is that of the sites' own rates, which Unit is converted from.
	rateUnit shared
	totals   map[int]*total
}

// total sums the rates of the sites counted in a period, in the series' unit.
type total struct {
	Sites, Caught int
	sum           float64
}

func (t *total) mean() float64 { return t.sum / float64(t.Sites) }

// comparison sets a period against those that hold its middle day in earlier years.
type comparison struct {
	Start string
	// Now is nil if no site was counted.
	Now  *total
	Mean float64
	// Years is the number of earlier years with a count then.
	Years                  int
	Usual, Lowest, Highest float64
}

func (s *Server) regionPage(w http.ResponseWriter, r *http.Request) error {
	p, err := readPaging(r, regionSpecies)
	if err != nil {
		return err
	}
	all, err := s.everySite(r.Context())
	if err != nil {
		return err
	}
	described := &s.network().Registry
	view := &regionView{paging: p, Region: p.query.Get("region"), Regions: regionNames(described)}
	// Retired sites have no forecast, but where traps move they are most of the past.
	ids := described.InRegion(view.Region)
	if view.Region == "" {
		ids, err = s.siteIDs(r.Context())
	} else if len(ids) == 0 {
		err = refuse(http.StatusNotFound, "no site is in the region %.60q", view.Region)
	}
	if err != nil {
		return err
	}
	sites := slices.DeleteFunc(all, func(site *summary) bool {
		_, inRegion := slices.BinarySearch(ids, site.id)
		return !inRegion
	})
	if len(sites) > 0 {
		if err := s.fillRegion(r.Context(), view, ids, sites); err != nil {
			return err
		}
	}
	return s.render(w, r, http.StatusOK, "region", "This year against the last five", view)
}

func (s *Server) fillRegion(ctx context.Context, view *regionView, ids []string, sites []*summary) error {
	species := speciesOf(sites)
	view.Total = len(species)
	for _, name := range pageOf(view.paging, species) {
		view.Species = append(view.Species, newRegionSeries(name, sites))
	}
	newest := s.period(newestOrigin(sites))
	start := s.seasonYear(s.middle(newest), ids)
	view.Year = start.Format("2006")
	if start.Month() != time.January {
		view.Year += start.AddDate(1, 0, 0).Format("–06")
	}
	first := s.calendar.Period(ingest.LocalTime(start))
	last := max(newest, s.calendar.Period(ingest.LocalTime(start.AddDate(1, 0, -1))))
	byID := make(map[string]*summary, len(sites))
	for _, site := range sites {
		byID[site.id] = site
	}
	keys := map[string]string{} // Folding a name costs more than looking it up.
	err := s.readPeriods(ctx, ids, s.yearsBefore(first, earlierYears), newest, func(site string, periods []ingest.Observation) {
		if len(periods) > 0 && periods[len(periods)-1].Period >= first {
			view.Sites++
		}
		for _, series := range view.Species {
			series.add(byID[site], periods, keys)
		}
	})
	for _, series := range view.Species {
		s.compareYears(series, first, last, newest)
	}
	return err
}

// seasonYear returns the first day of the season year that holds a day: 1 January,
// or 1 July where most sites are south of the equator.
func (s *Server) seasonYear(day time.Time, ids []string) time.Time {
	described := &s.network().Registry
	south := 0
	for _, id := range ids {
		if latitude := described.Site(id).Latitude; latitude != nil {
			south -= int(math.Copysign(1, *latitude))
		}
	}
	return degreedays.YearStart(weather.DateOf(day), south > 0).Time()
}

func (s *Server) middle(period int) time.Time {
	start := s.calendar.Start(period)
	return start.Add(s.calendar.Start(period+1).Sub(start) / 2)
}

func (s *Server) yearsBefore(period, years int) int {
	return s.calendar.Period(ingest.LocalTime(s.middle(period).AddDate(-years, 0, 0)))
}

// newRegionSeries takes the commonest unit of the species' thresholds, or else of its rates.
func newRegionSeries(species string, sites []*summary) *regionSeries {
	series := &regionSeries{Species: species, key: unique.Make(names.Key(species)), totals: map[int]*total{}}
	tally := map[string]int{}
	examples := map[string]*summary{}
	for _, site := range sites {
		if latest := site.latestOf(series.key); latest != nil {
			name := latest.unit.Value().Name
			tally[name]++
			if name != latest.rateUnit.Value() {
				tally[name] += len(sites)
			}
			if examples[name] == nil || site.id < examples[name].id {
				examples[name] = site
			}
		}
	}
	example := examples[commonest(tally)].latestOf(series.key)
	series.Unit, series.rateUnit = example.unit.Value(), example.rateUnit
	return series
}

// add takes in a site's periods. A site with no forecast is taken to count as most do.
func (r *regionSeries) add(site *summary, periods []ingest.Observation, keys map[string]string) {
	unit := r.Unit
	if site != nil {
		switch latest := site.latestOf(r.key); {
		case latest == nil:
		case latest.unit.Value().Name == r.Unit.Name:
			unit = latest.unit.Value()
		case latest.rateUnit != r.rateUnit:
			r.LeftOut++
			return
		}
	}
	for _, p := range periods {
		for _, c := range p.Catches {
			if keys[c.Species] == "" {
				keys[c.Species] = names.Key(c.Species)
			}
			if keys[c.Species] == r.key.Value() {
				r.count(p.Period, unit.Convert(c.Rate()))
			}
		}
	}
}

func (r *regionSeries) count(period int, rate float64) {
	t := r.totals[period]
	if t == nil {
		t = &total{}
		r.totals[period] = t
	}
	t.Sites++
	t.sum += rate
	if rate > 0 {
		t.Caught++
	}
}
