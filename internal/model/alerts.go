package model

import (
	"time"

	"github.com/forecastd/forecastd/alerts"
)

// judgeAlerts shows the alert rules the period that the model has just learned.
// visitDays is that of its observation.
func (s *Site) judgeAlerts(seen []sighting, visitDays []float64, w *workspace) {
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
			Rules:    s.Threshold(sighting.catch.Species),
		}
		if i < len(visitDays) {
			r.Per = alerts.Effort(visitDays[i])
		}
		r.Shown = r.Per.UnitOf(r.Rules)
		if r.Expected {
			r.Median, r.Ceiling = sighting.forecast.At(0), sighting.forecast.At(m.outbreakLogit)
		}
		if r.Rules != nil && rule.Enabled {
			if !forecastsMade {
				w.distributions = s.forecasts(w.distributions, rule.Within, w)
				forecastsMade = true
			}
			leads := w.distributions[sighting.species*rule.Within:]
			r.Exceedance = func(period int, rate float64) float64 { return leads[period-s.origin-1].Risk(rate) }
		}
		readings = append(readings, r)
	}
	s.alerts.Observe(m.rules, s.origin, readings)
}

// Changes is [alerts.State.Changes] for this site.
func (s *Site) Changes(firing []alerts.Alert, now, heard time.Time) []alerts.Alert {
	return s.alerts.Changes(s.model.rules, s.id, firing, now, heard)
}

// Review is [alerts.State.Review] for this site.
func (s *Site) Review(firing []alerts.Alert, now, heard time.Time, judged []alerts.Alert) (changes, present []alerts.Alert) {
	return s.alerts.Review(s.model.rules, s.id, firing, now, heard, judged)
}

// NextReview is [alerts.State.NextReview] for this site.
func (s *Site) NextReview(now, heard time.Time) time.Time {
	return s.alerts.NextReview(s.model.rules, now, heard)
}

// JudgeThreshold is [alerts.State.JudgeThreshold] for this site.
func (s *Site) JudgeThreshold(species string, first int, limit float64, exceedance alerts.Exceedance) (alerts.Alert, bool) {
	return s.alerts.JudgeThreshold(s.model.rules, species, s.Threshold(species), first, limit, exceedance)
}

// ThresholdAt returns the lowest rate that a species' threshold names for a period.
func (s *Site) ThresholdAt(species string, period int) (rate float64, ok bool) {
	rules := s.Threshold(species)
	if rules == nil {
		return 0, false
	}
	return s.model.rules.ThresholdAt(rules, s.Effort(species), period)
}

// Watched is [alerts.State.Watched] for this site.
func (s *Site) Watched() (stability, coherence alerts.Watched) { return s.alerts.Watched() }

// Unit is [alerts.State.Unit] for this site.
func (s *Site) Unit() string { return s.alerts.Unit() }

// Effort is [alerts.State.Effort] for this site.
func (s *Site) Effort(species string) alerts.Effort { return s.alerts.Effort(species) }

// UnitOf returns the unit in which to tell people of a species' rates.
func (s *Site) UnitOf(species string) alerts.Unit {
	return s.Effort(species).UnitOf(s.Threshold(species))
}
