package outlook

import (
	"maps"
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/outlook/season"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// anyInsect is the warmth of a species with no [pests] table. Few insects develop
// below 5 °C, and the dates move little with that choice.
var anyInsect = degreedays.Formula{Lower: 5}

// leastPerYear is the number of periods in a year with which counts can date an event.
const leastPerYear = 12

// species is one species at a site, as known on a day.
type species struct {
	*view
	name string
	// counts holds those of the years that are learned from, oldest first.
	counts []season.Count
	// pest is nil with no [pests] table, and warmth with no station.
	pest    *degreedays.Pest
	formula degreedays.Formula
	warmth  *weather.Series
}

// view is what a site's species share on a day.
type view struct {
	site     *Site
	today    weather.Date
	southern bool
	// ahead holds the forecasts to the end of the coming year, once they are asked for.
	ahead *model.Outlook
	// region is that of [view.regionCounts].
	region map[string][]season.Count
}

// species returns the site's species, sorted by name. Before its first count,
// they are those of its region, and those with a [pests] table.
func (s *Site) species(today weather.Date) []*species {
	v := &view{site: s, today: today, southern: s.Southern()}
	counts := s.countsOf(s.Periods, today.AddYears(-season.Years-1))
	if len(s.Periods) == 0 {
		for name := range v.regionCounts() {
			counts[name] = nil
		}
		for _, pest := range s.Pests {
			if _, listed := names.Find(counts, pest.Name); !listed {
				counts[pest.Name] = nil
			}
		}
	}
	station := s.Station.Through(today + weather.ForecastDays)
	var all []*species
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		sp := &species{view: v, name: name, counts: counts[name], pest: s.Pests.For(name), formula: anyInsect}
		if sp.pest != nil {
			sp.formula = sp.pest.Formula
		}
		if station != nil {
			sp.warmth = station.Series(sp.formula)
		}
		all = append(all, sp)
	}
	return all
}

// countsOf returns each species' counts from a date on, which may be none.
func (s *Site) countsOf(periods []ingest.Observation, from weather.Date) map[string][]season.Count {
	counts := map[string][]season.Count{}
	for _, period := range periods {
		first, end := s.firstDay(period.Period), s.firstDay(period.Period+1)
		for _, c := range period.Catches {
			held := counts[c.Species]
			if first >= from {
				held = append(held, season.Count{First: first, End: end, Rate: c.Rate()})
			}
			counts[c.Species] = held
		}
	}
	return counts
}

// visits returns the days on which the species was counted, if its pest needs them.
func (sp *species) visits() []degreedays.Visit { return sp.site.Visits[names.Key(sp.name)] }

// datesByCounts reports whether the network's periods are short enough to date an event.
func (sp *species) datesByCounts() bool { return sp.site.calendar().PerYear() >= leastPerYear }

// years returns the season to speak of: the one that holds today or, once that is
// over, the next. pestYear begins the year of the stages, which is always the
// hemisphere's. A species that is caught all year is not seasonal.
func (sp *species) years() (s *season.Season, pestYear weather.Date, seasonal bool) {
	counts := sp.counts
	if isYoung := len(counts) == 0 || counts[0].First > sp.today.AddYears(-1); isYoung {
		counts = slices.Concat(sp.lent(), counts)
	}
	month, seasonal := season.FirstMonth(counts, sp.southern)
	s = sp.season(season.StartOf(sp.today, month))
	pestYear = degreedays.YearStart(sp.today, sp.southern)
	if !seasonal || !s.Over(sp.today) {
		return s, pestYear, seasonal
	}
	if !slices.ContainsFunc(sp.stages(pestYear), Event.coming) {
		pestYear = max(pestYear, degreedays.YearStart(s.Start.AddYears(1), sp.southern))
	}
	return sp.season(s.Start.AddYears(1)), pestYear, true
}

// events returns all that can be told of the species' season.
func (sp *species) events() []Event {
	s, pestYear, seasonal := sp.years()
	events := sp.stages(pestYear)
	if !sp.datesByCounts() {
		return events
	}
	peak, peaks := s.ExpectPeak(sp.today)
	if onset, known := s.ExpectOnset(); known && seasonal {
		events = append(events, sp.event(Onset, s.Start, onset))
		if peaks {
			peak = s.AfterOnset(peak, onset)
		}
	}
	if peaks {
		events = append(events, sp.event(Peak, s.Start, peak))
	}
	return append(events, sp.threshold(s)...)
}

// onset returns that event, or none. So do the other events' methods.
func (sp *species) onset(s *season.Season) []Event {
	f, known := s.ExpectOnset()
	if !known || !sp.datesByCounts() {
		return nil
	}
	return []Event{sp.event(Onset, s.Start, f)}
}

// firstPeak returns that of the season's first flight, however small.
func (sp *species) firstPeak(s *season.Season) []Event {
	f, known := s.ExpectPeak(s.Start)
	if !known || !sp.datesByCounts() {
		return nil
	}
	return []Event{sp.event(Peak, s.Start, f)}
}

// event writes a forecast whose days count from start as dates.
func (sp *species) event(name string, start weather.Date, f season.Forecast) Event {
	date := func(p float64) weather.Date { return start + weather.Date(f.Chances.Quantile(p)) }
	median := date(0.5)
	e := Event{Species: sp.name, Event: name, Median: median.String(), Past: median < sp.today, Basis: FromCalendar}
	for _, level := range sp.site.state().Model().Config().Levels {
		e.Intervals = append(e.Intervals, Interval{level, date((1 - level) / 2).String(), date((1 + level) / 2).String()})
	}
	if f.HasUsual {
		e.Usual = (start + weather.Date(f.Usual)).String()
	}
	switch {
	case f.Seen:
		e.Basis = FromCounts
	case f.Borrowed:
		e.Basis = FromRegion
	case f.ByWarmth:
		e.Basis = FromDegreeDays
	}
	return e
}

// coming reports whether the event is more likely than not still to come.
func (e Event) coming() bool { return !e.Past && e.likely() }

func (e Event) likely() bool { return e.Probability == nil || *e.Probability >= 0.5 }

// rounded keeps some decimal places. More would only make messages differ.
func rounded(x float64, places int) float64 {
	return math.Round(x*math.Pow10(places)) / math.Pow10(places)
}
