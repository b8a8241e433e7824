package outlook

import (
	"slices"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/outlook/season"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

// regionCounts returns the counts of a typical site of the site's region, by
// species, in the years before today's. They are worked out when first asked for.
func (v *view) regionCounts() map[string][]season.Count {
	if v.region == nil {
		periods := v.site.state().RegionPeriods(v.site.periodOf(v.today))
		v.region = v.site.countsOf(periods, v.today.AddYears(-season.Years-1))
	}
	return v.region
}

// lent returns the species' counts at a typical site of the region, if any.
func (sp *species) lent() []season.Count {
	counts, _ := names.Find(sp.regionCounts(), sp.name)
	return counts
}

// season returns the species' year from start. Until the site has an earlier year
// with an onset, its region's years stand in for its own.
func (sp *species) season(start weather.Date) *season.Season {
	own := season.New(sp.counts, start, sp.warmth)
	if len(own.Onsets()) > 0 || len(sp.lent()) == 0 {
		return own
	}
	earlier := slices.DeleteFunc(slices.Clone(sp.lent()), func(c season.Count) bool { return c.First >= start })
	borrowed := season.New(append(earlier, own.Counts...), start, sp.warmth)
	if len(borrowed.Earlier()) <= len(own.Earlier()) {
		return own
	}
	borrowed.Borrowed = true
	return borrowed
}

// regionForecasts returns those of a site with no count, whose first lead is the
// period that holds today.
func (s *Site) regionForecasts(today weather.Date, leads int) []online.Prediction {
	present := s.periodOf(today)
	standIn, origin := s.state().StandIn(present)
	if standIn == nil {
		return nil
	}
	predictions := (*online.Site)(standIn).Predictions(present-origin, leads)
	for i := range predictions {
		p := &predictions[i]
		p.Lead -= present - origin - 1
		// Only a site's own counts say whether its rates are per trap-day or per visit.
		if slices.ContainsFunc(standIn.Threshold(p.Species), func(rule config.ThresholdRule) bool { return rule.Over.Per != "" }) {
			p.Exceedance, p.Threshold = nil, nil
		}
	}
	return predictions
}
