package web

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
	"unique"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/service/web/atlas"
)

// What a site's traps say of a species in a period.
const (
	someFound  = "found"
	noneFound  = "not found"
	notTrapped = "not trapped"
)

// A survey is one species in one period, at the sites that have coordinates.
type survey struct {
	Species, Region string
	// Start is the period's first day, and Newest that of the last one counted anywhere.
	Start, Newest string
	// AllSpecies and Regions are the choices.
	AllSpecies, Regions []string
	Findings            []finding
	// Unplaced is the number of sites with counts and no coordinates.
	Unplaced int

	period int
}

// A finding is one site's part of a survey.
type finding struct {
	Site, Name, Region  string
	Latitude, Longitude float64
	Status              string
	Rate                float64
	Unit                alerts.Unit
	// Risk is that of the first period forecast from the survey's on. Like Alerts, it
	// is of the present, so a period before the site's last count has neither.
	Risk   *risk
	Alerts []string
	// Counted says that the site has a page.
	Counted bool

	point  atlas.Point
	latest *latestCount
}

// chanceOrLess orders findings with no risk last.
func (f *finding) chanceOrLess() float64 {
	if f.Risk == nil {
		return -1
	}
	return f.Risk.Exceedance
}

// byUrgency puts first the findings that most call for a look.
func byUrgency(a, b *finding) int {
	likely := func(f *finding) float64 { return max(f.chanceOrLess(), leastChanceDrawn) }
	return cmp.Or(trueFirst(len(a.Alerts) > 0, len(b.Alerts) > 0), cmp.Compare(likely(b), likely(a)), cmp.Compare(b.Rate, a.Rate),
		trueFirst(a.Status != notTrapped, b.Status != notTrapped), strings.Compare(a.Name, b.Name))
}

// readSurvey makes the survey that a query's species, period and region ask for.
func (s *Server) readSurvey(ctx context.Context, query url.Values) (*survey, error) {
	summaries, err := s.everySite(ctx)
	if err != nil {
		return nil, err
	}
	described := &s.network().Registry
	v := &survey{Region: query.Get("region"), Regions: regionNames(described), Unplaced: len(summaries)}
	byID := make(map[string]*summary, len(summaries))
	for _, site := range summaries {
		byID[site.id] = site
	}
	var placed []*summary
	ids := described.Described()
	v.Findings = make([]finding, 0, len(ids))
	for _, id := range ids {
		d, site := described.Site(id), byID[id]
		if d.Latitude == nil || d.Longitude == nil {
			continue
		}
		if site != nil {
			v.Unplaced--
		}
		if v.Region != "" && !names.Same(d.Region, v.Region) {
			continue
		}
		f := finding{Site: id, Name: cmp.Or(d.Name, id), Region: d.Region, Latitude: *d.Latitude, Longitude: *d.Longitude, Status: notTrapped}
		f.point = atlas.Project(f.Latitude, f.Longitude)
		if site != nil {
			f.Name, f.Counted = site.name, true
			placed = append(placed, site)
		}
		v.Findings = append(v.Findings, f)
	}
	if err := s.choose(v, query, placed); err != nil {
		return nil, err
	}
	return v, s.fillSurvey(ctx, v, byID)
}

// choose settles the species and the period: by default the species that leads at
// most of the sites counted last, and the period in which they were.
func (s *Server) choose(v *survey, query url.Values, sites []*summary) error {
	v.Newest = newestOrigin(sites)
	v.AllSpecies = speciesOf(sites)
	leading := map[string]int{}
	for _, site := range sites {
		if site.origin.Value() == v.Newest {
			leading[site.species.Value()]++
		}
	}
	v.Species = cmp.Or(query.Get("species"), commonest(leading))
	if at := slices.IndexFunc(v.AllSpecies, func(name string) bool { return names.Same(name, v.Species) }); at >= 0 {
		v.Species = v.AllSpecies[at]
	} else if v.Species != "" {
		v.AllSpecies = append(v.AllSpecies, v.Species)
	}
	t, err := ingest.ParseTime(cmp.Or(query.Get("period"), v.Newest, s.today().Format(time.DateOnly)))
	if err != nil {
		return refuse(http.StatusBadRequest, "period=%v", err)
	}
	v.period = s.calendar.Period(t)
	v.Start = s.date(v.period)
	return nil
}

// fillSurvey takes what it can from the sites' forecasts, and reads the counts of
// only those that have been counted since the period.
func (s *Server) fillSurvey(ctx context.Context, v *survey, byID map[string]*summary) error {
	key := unique.Make(names.Key(v.Species))
	kinds := map[string][]string{}
	for _, a := range s.opts.Network.Firing() {
		if (a.Species == "" || names.Key(a.Species) == key.Value()) && !slices.Contains(kinds[a.Site], a.Kind) {
			kinds[a.Site] = append(kinds[a.Site], a.Kind)
			slices.Sort(kinds[a.Site])
		}
	}
	unread := map[string]*finding{}
	var unreached []*finding
	for i := range v.Findings {
		f := &v.Findings[i]
		site := byID[f.Site]
		if site == nil || v.Start >= site.origin.Value() {
			f.Alerts = kinds[f.Site]
		}
		if site == nil { // It may be retired, with a past.
			unread[f.Site] = f
			unreached = append(unreached, f)
			continue
		}
		latest := site.latestOf(key)
		if latest == nil {
			continue
		}
		f.latest, f.Unit = latest, latest.unit.Value()
		f.Risk = s.riskFrom(site, latest, v.period)
		if v.Start > site.horizon.Value() {
			unreached = append(unreached, f)
		}
		if counted := latest.counted.Value(); counted == v.Start {
			f.note(latest.rate)
		} else if counted > v.Start || counted == "" {
			unread[f.Site] = f
		}
	}
	if err := s.addComingRisks(ctx, v, unreached); err != nil {
		return err
	}
	return s.readPeriods(ctx, slices.Sorted(maps.Keys(unread)), v.period, v.period, func(site string, periods []ingest.Observation) {
		for _, p := range periods {
			for _, c := range p.Catches {
				if names.Same(c.Species, v.Species) {
					unread[site].note(c.Rate())
				}
			}
		}
	})
}

// readPeriods is [Office.Periods] for one request at a time, since a large
// network's history takes a core for seconds.
func (s *Server) readPeriods(ctx context.Context, sites []string, first, last int, visit func(string, []ingest.Observation)) error {
	if len(sites) == 0 {
		return nil
	}
	if err := s.surveys.Acquire(ctx, 1); err != nil {
		return fmt.Errorf("wait to read the counts: %w", err)
	}
	defer s.surveys.Release(1)
	return s.opts.Office.Periods(ctx, sites, first, last, visit)
}

func (f *finding) note(rate float64) {
	f.Rate, f.Status = rate, noneFound
	if rate > 0 {
		f.Status = someFound
	}
}

// riskFrom returns the risk in the first period forecast from a period on, or nil
// if that is before the site's origin or after its forecast.
func (s *Server) riskFrom(site *summary, latest *latestCount, period int) *risk {
	if len(latest.risks) == 0 {
		return nil
	}
	origin := s.period(site.origin.Value())
	ahead := period - origin
	lead := max(ahead, 1)
	if ahead < 0 || lead > len(latest.risks) || latest.risks[lead-1].chance < 0 {
		return nil
	}
	return latest.risks[lead-1].in(s.date(origin + lead))
}

func newestOrigin(sites []*summary) (newest string) {
	for _, site := range sites {
		newest = max(newest, site.origin.Value())
	}
	return newest
}

// speciesOf returns one spelling of each of some sites' species, sorted.
func speciesOf(sites []*summary) []string {
	spellings := map[shared]string{}
	for _, site := range sites {
		for i := range site.latest {
			l := &site.latest[i]
			if known, ok := spellings[l.key]; !ok || l.species.Value() < known {
				spellings[l.key] = l.species.Value()
			}
		}
	}
	return slices.SortedFunc(maps.Values(spellings), compareNames)
}

func compareNames(a, b string) int { return strings.Compare(names.Key(a), names.Key(b)) }

// regionNames returns one spelling of each region, sorted.
func regionNames(described *registry.Registry) []string {
	spellings := map[string]bool{}
	for _, id := range described.Described() {
		spellings[described.Site(id).Region] = true
	}
	delete(spellings, "")
	sorted := slices.Sorted(maps.Keys(spellings))
	slices.SortStableFunc(sorted, compareNames)
	return slices.CompactFunc(sorted, names.Same)
}

// commonest returns the key with the highest tally, the first in order among equals.
func commonest(tally map[string]int) (best string) {
	for _, key := range slices.Sorted(maps.Keys(tally)) {
		if best == "" || tally[key] > tally[best] {
			best = key
		}
	}
	return best
}
