package model

import (
	"github.com/forecastd/forecastd/internal/model/anchor"
	"github.com/forecastd/forecastd/internal/model/track"
)

// Outlook is a site's forecasts from its origin, unrounded.
type Outlook struct {
	Site string
	// Origin is the latest period with a count, and Periods the number of those.
	Origin, Periods int
	// Order is the MAR's, or 0 while there is too little data to fit one.
	Order int
	// Species is sorted by name.
	Species []SpeciesOutlook

	leads []Lead
}

// SpeciesOutlook is one species' latest count and its forecasts.
type SpeciesOutlook struct {
	Name string
	// Rate is that of the latest count, which was in Period.
	Period int
	Rate   float64
	// Leads holds the forecast at lead l, counted from the site's origin, at l − 1.
	Leads []Lead
}

// Outlook writes the forecasts at leads 1 to leads into dst, whose memory it
// reuses. A lead's forecast is the same however many are asked for. It reports
// false before the site's first count.
func (s *Site) Outlook(dst *Outlook, leads int) bool {
	s = s.AtOrigin()
	if len(s.species) == 0 {
		return false
	}
	w := borrowWorkspace()
	defer w.release()
	dst.Site, dst.Origin, dst.Periods, dst.Order = s.id, s.origin, s.periods, 0
	if s.fitted() {
		dst.Order = s.mar.Order()
	}
	dst.leads = s.forecasts(dst.leads, leads, w)
	dst.Species = resize(dst.Species, len(s.species))
	for k, i := range s.byName {
		sp, out := &s.species[i], &dst.Species[k]
		out.Name, out.Period, out.Rate = sp.name, sp.filter.Last(), sp.rate
		out.Leads = dst.leads[i*leads:][:leads]
	}
	return true
}

// forecasts returns, in dst's memory, those at leads 1 to leads: that of species
// i at lead l is element i·leads + l − 1.
func (s *Site) forecasts(dst []Lead, leads int, w *workspace) []Lead {
	paths := s.mar.Iterate(leads, s.noMoreDoses, &w.mar)
	dst = resize(dst, leads*len(s.species))
	w.predictions = resize(w.predictions, leads)
	for i := range s.species {
		sp := &s.species[i]
		sinceCount := s.now - sp.filter.Last()
		// A species that was just counted has its predictions at the anchors already.
		w.leads = w.leads[:0]
		for lead := 1; lead <= leads; lead++ {
			switch at, isAnchor := anchor.At(lead); {
			case sinceCount > 0 || lead > anchor.LastLead:
				w.leads = append(w.leads, lead)
			case isAnchor:
				w.predictions[lead-1] = *sp.slot(at, s.now+lead)
			default:
				s.predictBetween(&w.predictions[lead-1], i, lead, paths)
			}
		}
		s.predict(w.predictions, i, w.leads, paths)
		near, times := s.season(sp, leads)
		factors := sp.spread.Factors(&s.model.params.Spread)
		for k := range w.predictions {
			out, p := &dst[i*leads+k], &w.predictions[k]
			out.OutOfSeason = k >= near && !times.Holds(s.now+k+1, s.model.perYear)
			if out.OutOfSeason && k > 0 {
				p.holdDown(&w.predictions[k-1])
			}
			out.Distribution = sp.forecast(s.model, &factors, sinceCount+k+1, p)
		}
	}
	return dst
}

// Record returns the site's track record and the number of forecasts in it, or
// nil while those are too few.
func (s *Site) Record() (record *track.Record, forecasts int) {
	forecasts, enough := s.record.Checked(&s.model.params.Track)
	if !enough {
		return nil, forecasts
	}
	return &s.record, forecasts
}

// Norm returns a species' usual rate at the time of year of a period, and
// whether the site has counted that species.
func (s *Site) Norm(species string, period int) (rate float64, ok bool) {
	i, ok := s.findSpecies(species)
	if !ok {
		return 0, false
	}
	sp := &s.species[i]
	return sp.usualRate(sp.norm(s.model, period)), true
}
