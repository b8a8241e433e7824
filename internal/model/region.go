package model

import (
	"maps"
	"math"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
)

// Region is what a region's past years lend to its sites. A period borrows only
// from calendar years before its own, so no forecast sees the future, and a
// count never moves a neighbour's forecasts of the same year.
//
// It is immutable and safe for concurrent use. A nil *Region lends nothing.
type Region struct {
	digest string
	// loans holds, by [names.Key] of the species, one for each year counted, oldest first.
	loans func() map[string][]loan
}

// NewRegion returns the region whose sites have the periods that the function
// returns, in a fixed order of sites. It is called once, when they are first
// needed. digest must change whenever they do.
func (m *Model) NewRegion(digest string, sites func() [][]ingest.Observation) *Region {
	return &Region{digest: digest, loans: sync.OnceValue(func() map[string][]loan { return m.lend(sites()) })}
}

// Digest returns a text that changes whenever the region does. It is empty for nil.
func (r *Region) Digest() string {
	if r == nil {
		return ""
	}
	return r.digest
}

// MarshalText returns the digest, which stands for the region in a fingerprint.
func (r *Region) MarshalText() ([]byte, error) { return []byte(r.digest), nil }

// loansBefore returns a species' loans from the years before one.
func (r *Region) loansBefore(species string, year int) []loan {
	all := r.loans()[names.Key(species)]
	return all[:sort.Search(len(all), func(i int) bool { return all[i].year >= year })]
}

// loan returns what the site's region lends a species in a period, or nil.
func (s *Site) loan(species string, period int) *loan {
	if s.model.setup.Region == nil {
		return nil
	}
	loans := s.model.setup.Region.loansBefore(species, s.model.year(period))
	if len(loans) == 0 {
		return nil
	}
	return &loans[len(loans)-1]
}

// borrow gives a species that has just started its region's season, and what is
// known of how new sites' forecasts err. A region whose rate has never changed
// has neither to lend.
func (sp *species) borrow(m *Model, period int, l *loan) {
	if l == nil || !l.typical.varied {
		return
	}
	typical, p := &l.typical, &m.params.Region
	sp.probation = &probation{alone: sp.filter, counts: int(p.ProbationYears * m.perYear)}
	sp.filter, sp.profile = typical.filter, typical.profile
	sp.filter.Borrow(m.dynamics, p, period, l.pivot.MeanOrZero())
	sp.blends, sp.spread, sp.extent.Tails = typical.blends, typical.spread, typical.extent.Tails
	sp.spread.Limit(float32(p.Weight))
	sp.varied = true
	sp.first -= m.borrowedAge()
	sp.logRecord = max(sp.logRecord, typical.logRecord)
}

// borrowedAge returns the periods by which a loan makes a series seem older.
func (m *Model) borrowedAge() int { return int(m.params.Region.Age * m.perYear) }

// lentSpecies returns the keys of the species of the site's region, in order.
func (s *Site) lentSpecies() []string {
	if s.model.setup.Region == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(s.model.setup.Region.loans()))
}

// StandIn returns a state from which a site with no count can be forecast for a
// period and those after it, with the species of its region. It is nil if the
// region has nothing to lend by then. The result must not observe.
//
// Its origin lies a year before the period, so that its intervals are those of a
// forecast with no recent count, and no flight rises in a time never counted.
func (s *Site) StandIn(period int) (standIn *Site, origin int) {
	m := s.model
	origin = period - 1 - int(math.Ceil(m.perYear))
	standIn = m.NewSite(s.id)
	standIn.now, standIn.origin = origin, origin
	w := borrowWorkspace()
	defer w.release()
	var borrowed []sighting
	for _, key := range s.lentSpecies() {
		l := s.loan(key, period)
		if l == nil || !l.typical.varied {
			continue
		}
		place, _ := standIn.findSpecies(l.typical.name)
		i := standIn.addSpecies(ingest.Catch{Species: l.typical.name, Effort: l.effort}, place, l)
		sp := &standIn.species[i]
		sp.times, sp.leastCatch, sp.fractional = l.typical.times, l.unit, l.unit < 1
		sp.extent.Update(&m.params.Distribution, sp.unit(), sp.effort, float64(sp.logRecord), 0)
		borrowed = append(borrowed, sighting{species: i})
	}
	if len(borrowed) == 0 {
		return nil, 0
	}
	standIn.refit(w)
	standIn.leavePredictions(borrowed, w)
	return standIn, origin
}

// RegionPeriods returns the counts of a typical site of the site's region, in the
// calendar years before that of a period, oldest first.
func (s *Site) RegionPeriods(before int) []ingest.Observation {
	catches := map[int][]ingest.Catch{}
	for _, key := range s.lentSpecies() {
		loans := s.model.setup.Region.loansBefore(key, s.model.year(before))
		for i := range loans {
			for _, c := range loans[i].counts {
				catches[c.period] = append(catches[c.period], c.Catch)
			}
		}
	}
	periods := make([]ingest.Observation, 0, len(catches))
	for _, period := range slices.Sorted(maps.Keys(catches)) {
		slices.SortFunc(catches[period], func(a, b ingest.Catch) int { return strings.Compare(a.Species, b.Species) })
		periods = append(periods, ingest.Observation{Period: period, Catches: catches[period]})
	}
	return periods
}
