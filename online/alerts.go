package online

import (
	"time"

	"github.com/forecastd/forecastd/alerts"
)

// review shows the alert rules the period that the model has just learned.
func (s *Site) review(seen []sighting, w *workspace) {
	cfg := &s.model.cfg
	within := cfg.Alerts.Threshold.Within
	var outlook []distribution
	readings := make([]alerts.Reading, 0, 8)
	for i := range seen {
		sighting := &seen[i]
		r := alerts.Reading{Catch: sighting.catch, Anomaly: sighting.anomaly, Joint: s.species[sighting.species].joint}
		if r.Expected = sighting.lead > 0; r.Expected {
			r.Median, r.Ceiling = sighting.expected.at(0), sighting.expected.at(s.model.outbreakLogit)
		}
		if threshold, ok := cfg.Threshold(s.id, r.Species); ok && cfg.Alerts.Threshold.Enabled {
			if outlook == nil {
				outlook = s.outlook(within, w)
			}
			r.Threshold, r.Exceedances = threshold, make([]float64, within)
			for lead := range within {
				r.Exceedances[lead] = outlook[sighting.species*within+lead].exceedance(threshold)
			}
		}
		readings = append(readings, r)
	}
	s.alerts.Observe(s.model.rules, s.origin, readings)
}

// Changes returns the alert messages that take a subscriber from firing, the
// firing alerts last published for the site, to the site's present alerts: those
// resolved, also where their rule or species no longer exists, and those newly
// firing. A site with no counts resolves everything.
//
// now is the clock, and heard is when the site's newest count was stored. The
// clock raises the silent alert and lets the others lapse when counts stop; with a
// zero now it does neither.
func (s *Site) Changes(firing []alerts.Alert, now, heard time.Time) []alerts.Alert {
	return s.alerts.Changes(s.model.rules, s.id, firing, now, heard)
}

// NextReview returns when [Site.Changes] could next differ with no new count, or
// the zero time for never.
func (s *Site) NextReview(now, heard time.Time) time.Time {
	return s.alerts.NextReview(s.model.rules, now, heard)
}
