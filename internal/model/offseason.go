package model

import "github.com/forecastd/forecastd/internal/model/distribution"

// Lead is the forecast of one species in one period.
type Lead struct {
	distribution.Distribution
	// OutOfSeason says that the species has never been counted at that time of
	// year, so the forecast is a guess.
	OutOfSeason bool
}

// Risk returns the chance of passing a rate as far as an alert may rest on it:
// out of season, none.
func (l *Lead) Risk(rate float64) float64 {
	if l.OutOfSeason {
		return 0
	}
	return l.Exceedance(rate)
}

// nearLeads returns how many leads are in season whatever has been counted: four
// weeks' worth, and at least two. So a first season is still warned of.
func (m *Model) nearLeads() int { return max(2, int(m.perYear*28.01/365.2425)) }

// outOfSeason reports whether a lead is beyond the near ones, at a time of year
// at which the species has never been counted.
func (s *Site) outOfSeason(sp *species, lead int) bool {
	m := s.model
	return lead > m.nearLeads() && !sp.times.Holds(s.now+lead, m.perYear)
}

// holdDown keeps a prediction from rising above the one before it. Where nothing
// has been counted, a rise of the seasonal curve is only the echo of its harmonics.
func (p *prediction) holdDown(before *prediction) {
	if p.center > before.center {
		p.center, p.nominal, p.height = before.center, before.nominal, before.height
	}
}
