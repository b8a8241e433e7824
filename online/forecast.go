package online

import (
	"slices"
	"strings"
	"time"
)

// Forecast returns the site's forecast message, or nil before its first count.
// name is the site's display name.
func (s *Site) Forecast(name string) *Forecast {
	if s = s.reported(); s.periods == 0 {
		return nil
	}
	w := borrow()
	defer w.release()
	return s.message(name, s.outlook(s.model.cfg.Leads, w), w)
}

// outlook returns the forecasts at leads 1 to leads: that of species i at lead l
// is element i*leads + l − 1. It lasts until w is used again.
func (s *Site) outlook(leads int, w *workspace) []distribution {
	paths := s.iterate(leads, false, w)
	w.outlook = resize(w.outlook, leads*len(s.species))
	w.predictions = resize(w.predictions, leads)
	for i := range s.species {
		sp := &s.species[i]
		w.leads = w.leads[:0]
		for lead := 1; lead <= leads; lead++ {
			if anchor, ok := anchorAt(lead); ok && sp.filter.last == s.now {
				w.predictions[lead-1] = *sp.slot(anchor, s.now+lead)
			} else {
				w.leads = append(w.leads, lead)
			}
		}
		for some := range slices.Chunk(w.leads, batch) {
			predictions := s.predict(i, some, paths)
			for k, lead := range some {
				w.predictions[lead-1] = predictions[k]
			}
		}
		sp.distributions(w.outlook[i*leads:], s.now+1, w.predictions)
	}
	return w.outlook
}

// message writes out an outlook of the configured leads.
func (s *Site) message(name string, outlook []distribution, w *workspace) *Forecast {
	m, n := s.model, len(s.species)
	leads, levels := m.cfg.Leads, len(m.cfg.Levels)
	dates := m.dates(s.origin, leads+1, w)
	f := &Forecast{
		Schema: 1, Site: s.id, Origin: dates[0], Step: m.step, Model: s.describe(),
		Forecasts: make([]Prediction, n*leads), Observed: make([]Observed, n),
		Record: s.tally.record(m.cfg.Levels),
	}
	if name != s.id {
		f.Name = name
	}
	intervals := make([]Interval, n*leads*levels)
	for k, i := range s.byName {
		sp, observed := &s.species[i], &f.Observed[k]
		*observed = Observed{Species: sp.name, Start: f.Origin, Rate: sp.rate}
		if sp.filter.last != s.origin {
			observed.Start = m.dates(sp.filter.last, 1, w)[0]
		}
		if threshold, ok := m.cfg.Threshold(s.id, sp.name); ok {
			observed.Threshold = new(threshold)
		}
		for l := range leads {
			p := &f.Forecasts[k*leads+l]
			p.Species, p.Lead, p.Start = sp.name, l+1, dates[l+1]
			p.Intervals, intervals = intervals[:levels:levels], intervals[levels:]
			m.summarize(&outlook[i*leads+l], observed.Threshold, p)
		}
	}
	f.Stability, f.Coherence = s.measures(w)
	f.fitMessage(w)
	f.ID = f.digest(w)
	return f
}

// summarize takes all the quantiles through each stage together, so that their
// exponentials and divisions do not wait for each other.
func (m *Model) summarize(d *distribution, threshold *float64, p *Prediction) {
	var room [len(meanNodes) + 1 + 2*maxLevels]float64
	all := room[:len(m.quantiles)]
	d.quantiles(all, m.quantiles)
	published := all[len(meanNodes):]
	p.Mean = roundRate(d.mean(all))
	for i, rate := range published {
		published[i] = roundRate(rate)
	}
	p.Median = published[0]
	lower, upper := p.Median, p.Median
	for i, level := range m.cfg.Levels {
		// Intervals must nest even where they differ by less than the arithmetic's error.
		lower, upper = min(lower, published[1+2*i]), max(upper, published[2+2*i])
		p.Intervals[i] = Interval{Level: level, Lower: lower, Upper: upper}
	}
	if threshold != nil {
		p.Exceedance = new(roundShare(d.exceedance(*threshold)))
	}
}

func (s *Site) describe() Fit {
	if !s.fitted() {
		return Fit{Kind: "level", Periods: s.periods}
	}
	fit := Fit{Kind: "mar", Periods: s.periods}
	for i := range s.species {
		fit.Order = max(fit.Order, s.equations[i].order)
	}
	return fit
}

// dates returns the first days of count periods from first on.
func (m *Model) dates(first, count int, w *workspace) []string {
	dates := make([]string, count)
	w.text = w.text[:0]
	for k := range dates {
		w.text = append(appendDate(w.text, m.calendar.Start(first+k)), ' ')
	}
	all := string(w.text)
	for k := range dates {
		dates[k], all, _ = strings.Cut(all, " ")
	}
	return dates
}

func appendDate(dst []byte, t time.Time) []byte {
	year, month, day := t.Date()
	if year < 0 || year > 9999 {
		return t.AppendFormat(dst, time.DateOnly)
	}
	digit := func(n int) byte { return '0' + byte(n%10) }
	return append(dst, digit(year/1000), digit(year/100), digit(year/10), digit(year), '-',
		digit(int(month)/10), digit(int(month)), '-', digit(day/10), digit(day))
}

// Norm returns a species' usual rate at the time of year of a period, and
// whether the site has counted that species.
func (s *Site) Norm(species string, period int) (rate float64, ok bool) {
	i, ok := s.find(species)
	if !ok {
		return 0, false
	}
	sp := &s.species[i]
	return sp.usualRate(sp.norm(s.model.dynamics, period)), true
}
