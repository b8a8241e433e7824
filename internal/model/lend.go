package model

// A region is summed up, for each species, as one typical series: the mean of its
// sites on the scale of ln(1 + insects). The ordinary filter learns that series'
// season. Some of each year's sites are also replayed as if they were new, each
// carrying on from the one before, which trains the blends and the spread on
// just the errors that a borrower makes.

import (
	"maps"
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/model/rolling"
)

// loan is what a region knows of one species at the end of a year.
type loan struct {
	year    int
	typical species
	// counts holds the typical series of that year.
	counts []datedCatch
	// pivot is the seasonal curve's mean over the typical series' informative counts.
	pivot rolling.Average
	// effort is the geometric mean of that year's, and unit the smallest catch so far, up to 1.
	effort, unit float64
}

type datedCatch struct {
	period int
	ingest.Catch
}

// siteYear is one site's counts of one species in one year.
type siteYear []datedCatch

// lend returns the loans of a region with the given sites.
func (m *Model) lend(sites [][]ingest.Observation) map[string][]loan {
	loans := map[string][]loan{}
	for key, years := range m.bySpeciesAndYear(sites) {
		l := loan{unit: 1}
		for _, year := range slices.Sorted(maps.Keys(years)) {
			l.train(m, key, year, years[year])
			l.learnYear(m, year, years[year])
			loans[key] = append(loans[key], l)
		}
	}
	return loans
}

// bySpeciesAndYear files the sites' counts by [names.Key] and year, and keeps the order of sites.
func (m *Model) bySpeciesAndYear(sites [][]ingest.Observation) map[string]map[int][]siteYear {
	type speciesYear struct {
		key  string
		year int
	}
	all := map[string]map[int][]siteYear{}
	for _, periods := range sites {
		own := map[speciesYear]siteYear{}
		for _, o := range periods {
			year := m.year(o.Period)
			for _, c := range o.Catches {
				at := speciesYear{names.Key(c.Species), year}
				own[at] = append(own[at], datedCatch{o.Period, c})
			}
		}
		for at, counts := range own {
			if all[at.key] == nil {
				all[at.key] = map[int][]siteYear{}
			}
			all[at.key][at.year] = append(all[at.key][at.year], counts)
		}
	}
	return all
}

// train replays some of a year's sites as borrowers of the years before. Which
// sites they are turns from year to year.
func (l *loan) train(m *Model, key string, year int, sites []siteYear) {
	if !l.typical.varied {
		return
	}
	trials := min(len(sites), int(m.params.Region.Trials))
	for k := range trials {
		lent := map[string][]loan{key: {*l}}
		trial := m.ForSite(Setup{Region: &Region{loans: func() map[string][]loan { return lent }}}).NewSite("")
		for _, c := range sites[(k*len(sites)/trials+max(year, 0))%len(sites)] {
			trial.Observe(ingest.Observation{Period: c.period, Catches: []ingest.Catch{c.Catch}})
		}
		sp := &trial.species[0]
		l.typical.blends, l.typical.spread, l.typical.extent.Tails = sp.blends, sp.spread, sp.extent.Tails
	}
}

// learnYear carries the typical series on through a year.
func (l *loan) learnYear(m *Model, year int, sites []siteYear) {
	sp := &l.typical
	name := sp.name
	if sp.counted == 0 {
		name = sites[0][0].Species
	}
	l.year = year
	l.measure(sites)
	l.counts = l.pool(name, sites)
	for _, c := range l.counts {
		if sp.counted == 0 {
			sp.start(m, c.period, c.Catch)
		}
		u := sp.observe(m, c.period, c.Catch, sp.measure(m, c.Catch))
		l.pivot.Add(u.Season, u.Information, rolling.Keep(m.params.Spread.Memory))
	}
}

// measure notes a year's effort, and its smallest catch.
func (l *loan) measure(sites []siteYear) {
	var logEfforts, counts float64
	for _, site := range sites {
		for _, c := range site {
			logEfforts += math.Log(boundedEffort(c.Catch))
			counts++
			if c.Count > 0 {
				l.unit = max(min(l.unit, c.Count), tiny)
			}
		}
	}
	l.effort = math.Exp(logEfforts / counts)
}

// pool returns a year's typical series. With r the rate of one insect, its rate is
//
//	r·(exp(mean of ln(1 + rate/r)) − 1)
//
// so that no one site rules it. Its effort is that of all the sites counted.
func (l *loan) pool(name string, sites []siteYear) []datedCatch {
	type total struct{ logs, sites float64 }
	oneInsect := l.unit / l.effort
	totals := map[int]total{}
	for _, site := range sites {
		for _, c := range site {
			t := totals[c.period]
			totals[c.period] = total{t.logs + math.Log1p(c.Rate()/oneInsect), t.sites + 1}
		}
	}
	pooled := make([]datedCatch, 0, len(totals))
	for _, period := range slices.Sorted(maps.Keys(totals)) {
		t := totals[period]
		rate, effort := oneInsect*math.Expm1(t.logs/t.sites), l.effort*t.sites
		pooled = append(pooled, datedCatch{period, ingest.Catch{Species: name, Count: rate * effort, Effort: effort}})
	}
	return pooled
}
