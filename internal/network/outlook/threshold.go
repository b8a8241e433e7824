package outlook

import (
	"slices"

	"github.com/forecastd/forecastd/internal/base/chance"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/outlook/season"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// threshold dates the first period of a season whose rate passes the threshold:
// one that was counted, or else by the forecasts of all the rest.
func (sp *species) threshold(s *season.Season) []Event {
	state := sp.site.state()
	if state.Threshold(sp.name) == nil || !sp.datesByCounts() || len(sp.counts) == 0 {
		return nil
	}
	f := season.Forecast{Chances: season.NewChances(), Seen: true}
	history := sp.earlierPassings(s)
	if len(history) > 0 {
		f.Usual, f.HasUsual = season.Usual(history), true
	}
	spread := func(chance float64, first, end weather.Date) {
		f.Chances.Spread(chance, int(first-s.Start), int(end-s.Start))
	}
	probability := 0.0
	count, passed := sp.firstPassing(s.Year)
	if passed {
		probability = 1
		spread(1, count.First, count.End)
	} else {
		first, risks := sp.risks(s.Start, s.Start.AddYears(1))
		for i, byThen := range chance.OfAnySoFar(risks) {
			spread(byThen-probability, sp.site.firstDay(first+i), sp.site.firstDay(first+i+1))
			probability = byThen
		}
	}
	if probability == 0 {
		return nil
	}
	f.Chances.Normalized()
	if !passed && len(history) > 0 {
		// The forecast knows the present catch, and the earlier dates how warmth moves them.
		byDates := s.Expect(history)
		f.Chances.Average(byDates.Chances.From(s.CountedTo()))
		f.Seen, f.ByWarmth, f.Borrowed = false, byDates.ByWarmth, byDates.Borrowed
	}
	e := sp.event(Threshold, s.Start, f)
	e.Probability = new(rounded(probability, 3))
	return []Event{e}
}

// Passes reports whether a rate is above a threshold. One that equals it in the
// threshold's own unit must not pass it by rounding.
func Passes(rate, threshold float64) bool { return rate > threshold*(1+1e-9) }

// firstPassing returns the first count of a year that is above the threshold of its time.
func (sp *species) firstPassing(year *season.Year) (count season.Count, passed bool) {
	for _, c := range year.Counts {
		if c.Rate == 0 {
			continue
		}
		if rate, applies := sp.site.state().ThresholdAt(sp.name, sp.site.periodOf(c.First)); applies && Passes(c.Rate, rate) {
			return c, true
		}
	}
	return count, false
}

// earlierPassings returns the middle of the first passing in each earlier year that had one.
func (sp *species) earlierPassings(s *season.Season) (history []season.Dated) {
	for _, year := range s.Earlier() {
		if c, passed := sp.firstPassing(year); passed {
			history = append(history, season.Dated{Year: year, Day: (year.Day(c.First) + year.Day(c.End)) / 2})
		}
	}
	return history
}

// risks returns the chance of passing the threshold in each period from first on:
// those after the origin that begin from start up to end.
func (sp *species) risks(start, end weather.Date) (first int, risks []float64) {
	site := sp.site
	first = max(site.periodOf(start-1)+1, site.origin()+1)
	leads := sp.leads()
	for period := first; site.firstDay(period) < end && period-site.origin() <= len(leads); period++ {
		risk := 0.0
		if rate, applies := site.state().ThresholdAt(sp.name, period); applies {
			risk = leads[period-site.origin()-1].Risk(rate)
		}
		risks = append(risks, risk)
	}
	return first, risks
}

// leads returns the species' forecasts from the site's origin to two years after
// today, which holds the next season. A site long uncounted has none.
func (sp *species) leads() []model.Lead {
	site := sp.site
	if sp.ahead == nil {
		sp.ahead = new(model.Outlook)
		if site.firstDay(site.origin()) > sp.today.AddYears(-2) {
			site.state().Outlook(sp.ahead, max(site.periodOf(sp.today.AddYears(2))-site.origin(), 1))
		}
	}
	at := slices.IndexFunc(sp.ahead.Species, func(o model.SpeciesOutlook) bool { return o.Name == sp.name })
	if at < 0 {
		return nil
	}
	return sp.ahead.Species[at].Leads
}
