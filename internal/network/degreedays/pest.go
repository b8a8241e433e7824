package degreedays

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// Pest is a species' degree-day model, from its [pests] table.
type Pest struct {
	// Name is the species, as the table spells it.
	Name    string
	Formula Formula
	// Stages are in the order in which they are reached.
	Stages []Stage

	start config.Start
	// biofixes holds the starts that were set by hand, by the key of the site's id.
	// Of several in one year, the first holds.
	biofixes map[string][]weather.Date
}

// Stage is a named sum of degree-days, in the formula's unit.
type Stage struct {
	Name string
	Sum  float64
}

// Pests holds a network's degree-day models, by the [names.Key] of their species.
type Pests map[string]*Pest

// NewPests returns the models of validated settings.
func NewPests(tables map[string]config.Pest) Pests {
	pests := make(Pests, len(tables))
	for species, table := range tables {
		pests[names.Key(species)] = newPest(species, table)
	}
	return pests
}

// FollowRenames gives each site the starts that were set by hand for its former
// ids, in the years for which it has none of its own. It is for models not yet in use.
func (p Pests) FollowRenames(former map[string][]string) {
	for _, pest := range p {
		written := maps.Clone(pest.biofixes)
		for site, ids := range former {
			key := names.Key(site)
			for _, id := range ids {
				pest.biofixes[key] = slices.Concat(pest.biofixes[key], written[names.Key(id)])
			}
		}
	}
}

// For returns a species' model, however it is spelt, or nil.
func (p Pests) For(species string) *Pest { return p[names.Key(species)] }

func newPest(species string, table config.Pest) *Pest {
	pest := &Pest{
		Name: species,
		Formula: Formula{
			Lower:      table.Lower.Celsius(),
			Upper:      table.Upper.Celsius(),
			Method:     cmp.Or(Method(table.Method), SingleSine),
			Cutoff:     cmp.Or(Cutoff(table.Cutoff), Horizontal),
			Fahrenheit: table.Lower.Scale == "F",
		},
		start:    table.Start,
		biofixes: map[string][]weather.Date{},
	}
	for name, sum := range table.Stages {
		pest.Stages = append(pest.Stages, Stage{name, sum})
	}
	slices.SortFunc(pest.Stages, func(a, b Stage) int {
		return cmp.Or(cmp.Compare(a.Sum, b.Sum), cmp.Compare(a.Name, b.Name))
	})
	for site, dates := range table.Biofix {
		key := names.Key(ingest.SiteID(site))
		for _, date := range dates {
			pest.biofixes[key] = append(pest.biofixes[key], weather.NewDate(date.Year, date.Month, date.Day))
		}
		slices.Sort(pest.biofixes[key])
	}
	return pest
}

// YearStart returns the first day of the season year that holds a date: 1 January,
// or 1 July south of the equator.
func YearStart(date weather.Date, southern bool) weather.Date {
	year, month, _ := date.Time().Date()
	switch {
	case !southern:
		return weather.NewDate(year, time.January, 1)
	case month < time.July:
		return weather.NewDate(year-1, time.July, 1)
	}
	return weather.NewDate(year, time.July, 1)
}

// Visit is a day on which a species was counted at a site.
type Visit struct {
	Date   weather.Date
	Caught bool
}

// StartsByCatch reports whether the sum waits for a catch.
func (p *Pest) StartsByCatch() bool { return p.start.Catch != "" }

// Start returns the first day summed at a site, in the season year that begins on
// yearStart. Visits are oldest first, and may be of any years. A start by catch is
// not known until that catch, and a sustained one not until the visit after.
func (p *Pest) Start(site string, yearStart weather.Date, visits []Visit) (start weather.Date, known bool) {
	nextYear := yearStart.AddYears(1)
	for _, date := range p.biofixes[names.Key(site)] {
		if date >= yearStart && date < nextYear {
			return date, true
		}
	}
	if !p.StartsByCatch() {
		return p.fixedStart(yearStart), true
	}
	for i, visit := range visits {
		if !visit.Caught || visit.Date < yearStart || visit.Date >= nextYear {
			continue
		}
		sustained := i+1 < len(visits) && visits[i+1].Caught && visits[i+1].Date < nextYear
		if sustained || p.start.Catch == config.FirstCatch {
			return visit.Date, true
		}
	}
	return 0, false
}

// fixedStart returns the pest's starting date in a season year. One in the year's
// last quarter, such as 1 October in the north, sums the winter before the season.
func (p *Pest) fixedStart(yearStart weather.Date) weather.Date {
	if p.start.Month == 0 {
		return yearStart
	}
	lastQuarterBefore := weather.DateOf(yearStart.Time().AddDate(0, -3, 0))
	start := weather.NewDate(lastQuarterBefore.Year(), p.start.Month, p.start.Day)
	if start < lastQuarterBefore {
		return start.AddYears(1)
	}
	return start
}
