package model

import (
	"math"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model/anchor"
	"github.com/forecastd/forecastd/internal/model/distribution"
	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/filter"
	"github.com/forecastd/forecastd/internal/model/forcing"
	"github.com/forecastd/forecastd/internal/model/rolling"
	"github.com/forecastd/forecastd/internal/model/spread"
)

// sighting is what the fold made of one species' count.
type sighting struct {
	// species indexes Site.species.
	species int
	catch   ingest.Catch
	// anomaly is ln(1 + rate) less that of the seasonal norm learned before this
	// count. It is 0 at a species' first count.
	anomaly float64
	// norm is the logarithm of that norm.
	norm float64
	// forecast is that of this period from the species' previous count, which is
	// lead periods back. lead is 0 where there was none.
	forecast distribution.Distribution
	lead     int
}

// readCatches takes in the latest period's counts.
func (s *Site) readCatches(catches []ingest.Catch, w *workspace) []sighting {
	if len(catches) == 0 {
		return nil
	}
	m := s.model
	if !s.mar.AllJoint() && m.year(s.now) != m.year(s.origin) {
		s.mar.Reassign(s.ranked())
	}
	s.record.Age(&m.params.Track, m.perYear)
	w.seen = resize(w.seen, len(catches))
	for k, c := range catches {
		i, found := s.findSpecies(c.Species)
		if !found {
			i = s.addSpecies(c, i, s.loan(c.Species, s.now))
		}
		w.seen[k] = sighting{species: i, catch: c, lead: s.now - s.species[i].filter.Last()}
		s.readCatch(&w.seen[k])
	}
	if s.mar.FreePlaces() > 0 {
		s.mar.Admit(s.ranked())
	}
	s.origin, s.atOrigin = s.now, nil
	s.periods++
	return w.seen
}

// readCatch checks the forecasts of a count, and then learns from it.
func (s *Site) readCatch(seen *sighting) {
	m, sp := s.model, &s.species[seen.species]
	var newest prediction
	if seen.lead > 0 {
		// Before measure, so that the count cannot touch the forecast that it checks.
		newest = s.newestPrediction(seen.species, seen.lead)
		s.check(seen, &newest)
	}
	count := sp.measure(m, seen.catch)
	if seen.lead > 0 {
		sp.learnFromErrors(m, s.now, &newest, count)
	}
	u := sp.observe(m, s.now, seen.catch, count)
	s.mar.Note(seen.species, u.Anomaly, u.Information)
	if seen.lead > 0 && s.mar.IsJoint(seen.species) {
		s.noteDeparture(seen.species, count, seen.norm, float64(u.Value-u.Anomaly))
	}
}

// newestPrediction returns species i's prediction of the latest period from its
// previous count, which is lead periods back.
func (s *Site) newestPrediction(i, lead int) (p prediction) {
	sp := &s.species[i]
	if at, ok := anchor.At(lead); ok {
		return *sp.slot(at, s.now)
	}
	// None was kept at this lead. The MAR's forecast has stood in for the count since.
	projected := []filter.Projection{{Period: s.now}}
	sp.filter.Project(s.model.dynamics, projected)
	anomaly := s.mar.Latest(i)
	s.complete(&p, sp, &projected[0], anomaly, anomaly)
	return p
}

// check completes a sighting, and sets its count against the newest forecast and
// against climatology.
func (s *Site) check(seen *sighting, newest *prediction) {
	m, sp, rate := s.model, &s.species[seen.species], seen.catch.Rate()
	p := &m.params
	factors := sp.spread.Factors(&p.Spread)
	seen.forecast = sp.forecast(m, &factors, seen.lead, newest)
	norm := sp.norm(m, s.now)
	seen.norm = norm
	seen.anomaly = math.Log((1 + rate) / (1 + sp.usualRate(norm)))

	climate, nominal := sp.climatology(m, norm)
	if seen.lead <= anchor.LastLead {
		s.record.Check(m.levels, &seen.forecast, &climate, rate)
		if sp.varied {
			sp.extent.Tails.Learn(&p.Tails, &seen.forecast, rate)
		}
	}
	miss := spread.NewMiss(&p.Spread, sp.extent.X(rate), climate.Expected(), nominal)
	sp.climateError.Add(miss.Size, miss.Weight, rolling.Keep(p.Spread.Memory))
}

// learnFromErrors teaches the blends and the spread the errors of a period's
// predictions. newest is the one from the latest count, which stands in at the
// nearest anchor.
func (sp *species) learnFromErrors(m *Model, period int, newest *prediction, seen filter.Count) {
	nearest := anchor.Nearest(period - sp.filter.Last())
	countScale := m.params.Distribution.CountScale
	for at := range anchor.Count {
		p, ok := sp.due(at, period)
		if at == nearest {
			p, ok = newest, true
		}
		if !ok {
			continue
		}
		// The blend learns from the error that its present weights would have made,
		// and the spread from the error that was made.
		b, variance := &sp.blends[at], float64(p.variance)
		surprise, information := seen.Evidence(float64(p.base+b.Apply(&p.corrections)+sp.response.Apply(&p.weather)), variance)
		b.Learn(&m.params.Blend, &p.corrections, variance, surprise, information)
		if p.weather != (forcing.Terms{}) {
			sp.response.Learn(&m.params.Weather, &m.params.Blend, &p.weather, variance, surprise, information)
		}

		expected := countScale * seen.Exposure * fastmath.Exp(float64(p.center))
		miss := spread.NewMiss(&m.params.Spread, countScale*seen.Units, expected, float64(p.nominal))
		sp.spread.Learn(&m.params.Spread, at, miss, p.height, at == nearest)
	}
}
