package model

import (
	"github.com/forecastd/forecastd/internal/model/distribution"
	"github.com/forecastd/forecastd/internal/model/yearly"
)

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

// season returns the times of year at which a species has been counted, at the
// site or in its region, as far as some leads need them. The near leads are in
// season all the same: four weeks' worth, and at least two. So a first season is
// still warned of.
func (s *Site) season(sp *species, leads int) (near int, counted yearly.Times) {
	if s.periods > 0 {
		near = max(2, int(s.model.perYear*28.01/daysPerYear))
	}
	if leads > near {
		if l := s.loan(sp.name, s.origin); l != nil {
			counted = l.typical.times
		}
	}
	return near, counted | sp.times
}

// holdDown keeps a prediction from rising above the one before it. Where nothing
// has been counted, a rise of the seasonal curve is only the echo of its harmonics.
func (p *prediction) holdDown(before *prediction) {
	if p.center > before.center {
		p.center, p.nominal, p.height = before.center, before.nominal, before.height
	}
}
