package model

import (
	"time"

	"github.com/forecastd/forecastd/alerts"
)

// judgeAlerts shows the alert rules the period that the model has just learned.
func (s *Site) judgeAlerts(seen []sighting, w *workspace) {
	m := s.model
	rule := &m.cfg.Alerts.Threshold
	forecastsMade := false                   // Only a threshold needs them.
	readings := make([]alerts.Reading, 0, 8) // Up to 8 stay on the stack.
	for i := range seen {
		sighting := &seen[i]
		r := alerts.Reading{
			Catch:    sighting.catch,
			Anomaly:  sighting.anomaly,
			Joint:    s.mar.IsJoint(sighting.species),
			Expected: sighting.lead > 0,
		}
		if r.Expected {
			r.Median, r.Ceiling = sighting.forecast.At(0), sighting.forecast.At(m.outbreakLogit)
		}
		if threshold, ok := s.threshold(r.Species); ok && rule.Enabled {
			if !forecastsMade {
				w.distributions = s.forecasts(w.distributions, rule.Within, w)
				forecastsMade = true
			}
			r.Threshold, r.Exceedances = threshold, make([]float64, rule.Within)
			for k := range r.Exceedances {
				r.Exceedances[k] = w.distributions[sighting.species*rule.Within+k].Risk(threshold)
			}
		}
		readings = append(readings, r)
	}
	s.alerts.Observe(m.rules, s.origin, readings)
}

// Changes is [alerts.State.Changes] for this site.
func (s *Site) Changes(firing []alerts.Alert, now, heard time.Time) []alerts.Alert {
	return s.alerts.Changes(s.model.rules, s.id, firing, now, heard)
}

// NextReview is [alerts.State.NextReview] for this site.
func (s *Site) NextReview(now, heard time.Time) time.Time {
	return s.alerts.NextReview(s.model.rules, now, heard)
}
