package model

import (
	"github.com/forecastd/forecastd/internal/model/anchor"
	"github.com/forecastd/forecastd/internal/model/blend"
	"github.com/forecastd/forecastd/internal/model/distribution"
	"github.com/forecastd/forecastd/internal/model/filter"
	"github.com/forecastd/forecastd/internal/model/forcing"
	"github.com/forecastd/forecastd/internal/model/mar"
	"github.com/forecastd/forecastd/internal/model/spread"
	"github.com/forecastd/forecastd/internal/model/yearly"
)

// prediction is a forecast with what is needed to learn from its error.
type prediction struct {
	period int32
	// base is the center before its corrections. variance is the filter's, and
	// zero in an empty slot.
	base, variance float32
	corrections    blend.Corrections
	weather        forcing.Terms
	center         float32
	// nominal and height are those of package spread.
	nominal, height float32
}

// slot returns where the prediction of a period at an anchor is kept. An anchor
// with lead l has l predictions pending, in a ring that starts at l − 1.
func (sp *species) slot(at, period int) *prediction {
	lead := anchor.Lead(at)
	inRing := period & (lead - 1) // period mod lead, also where period is negative
	return &sp.pending[lead-1+inRing]
}

// due returns the prediction of a period at an anchor's lead, if one was made.
func (sp *species) due(at, period int) (p *prediction, ok bool) {
	p = sp.slot(at, period)
	return p, p.variance > 0 && int(p.period) == period
}

// leavePredictions makes, for each species just counted, the predictions that
// later counts will check.
func (s *Site) leavePredictions(seen []sighting, w *workspace) {
	var leads [anchor.Count]int
	for at := range leads {
		leads[at] = anchor.Lead(at)
	}
	paths := s.mar.Iterate(anchor.LastLead, s.noMoreDoses, &w.mar)
	w.predictions = resize(w.predictions, anchor.LastLead)
	for k := range seen {
		i := seen[k].species
		s.predict(w.predictions, i, leads[:], paths)
		for at, lead := range leads {
			*s.species[i].slot(at, s.now+lead) = w.predictions[lead-1]
		}
	}
}

// predict writes species i's prediction at each of the leads into dst[lead−1].
func (s *Site) predict(dst []prediction, i int, leads []int, paths *mar.Paths) {
	sp, own, full := &s.species[i], paths.Own(i), paths.Full(i)
	for len(leads) > 0 {
		batch := leads[:min(len(leads), filter.Batch)]
		leads = leads[len(batch):]
		var projected [filter.Batch]filter.Projection
		for k, lead := range batch {
			projected[k].Period = s.now + lead
		}
		sp.filter.Project(s.model.dynamics, projected[:len(batch)])
		for k, lead := range batch {
			s.complete(&dst[lead-1], sp, &projected[k], own[lead], full[lead])
		}
	}
}

// predictBetween writes into p the prediction of species i, which was just counted,
// at a lead between two anchors. The filter's variance is costly and smooth, so it
// is interpolated between theirs.
func (s *Site) predictBetween(p *prediction, i, lead int, paths *mar.Paths) {
	sp := &s.species[i]
	projected := filter.Projection{Period: s.now + lead}
	sp.filter.ProjectCenter(s.model.dynamics, &projected)
	lower, upper, share := anchor.Around(lead)
	before, after := sp.slot(lower, s.now+anchor.Lead(lower)), sp.slot(upper, s.now+anchor.Lead(upper))
	projected.Variance = (1-share)*before.variance + share*after.variance
	s.complete(p, sp, &projected, paths.Own(i)[lead], paths.Full(i)[lead])
}

// maxTurn, in logs, is the most that the season's rise or fall counts for in the center.
const maxTurn = 1.5

// complete writes into p a species' prediction for the period of the filter's projection:
//
//	base   = filter's center − SlowReturn·slow excess − SeasonReturn·season
//	center = base + Σ weight·correction + the response to the weather
//
// The corrections and their weights are those of package blend. own and full are
// the anomalies that the species' own lags and the whole MAR forecast, and count
// only where the MAR is fitted.
func (s *Site) complete(p *prediction, sp *species, projected *filter.Projection, own, full float64) {
	m := s.model
	f, d, c := &sp.filter, m.dynamics, &m.params.Center
	lead := projected.Period - f.Last()
	fade := m.fade(lead)
	norm := f.Level() + projected.Season
	turn := (projected.Season - sp.season) * fade
	fine := sp.profile.At(&m.params.Profile, yearly.SpotOf(projected.Period, m.perYear))

	p.period, p.variance = int32(projected.Period), projected.Variance
	p.base = projected.Center - (float32(c.SlowReturn)*f.SlowExcess(d, lead) + float32(c.SeasonReturn)*projected.Season)
	p.corrections = blend.Corrections{
		blend.Recent:    f.Recent() * fade,
		blend.LastNoise: sp.white * fade,
		blend.Profile:   fine - float32(c.Absorbed)*sp.fine*d.MediumLeft(lead),
		blend.Turn:      f.Recent() * min(max(turn, -maxTurn), maxTurn),
		blend.Bias:      1,
	}
	if s.fitted() {
		p.corrections[blend.OwnPast] = norm + float32(own) - projected.Center
		p.corrections[blend.OtherPast] = float32(full - own)
	}
	lower, upper, share := anchor.Around(lead)
	center := p.base + (1-share)*sp.blends[lower].Apply(&p.corrections) + share*sp.blends[upper].Apply(&p.corrections)
	p.weather = forcing.Terms{}
	if s.weather.ever {
		p.weather = sp.weatherTerms(m, &s.weather, projected)
		center += sp.response.Apply(&p.weather)
	}
	p.center = min(max(center, sp.logRecord-maxFall), sp.logRecord+float32(c.MaxRise))

	young := spread.Youth(&m.params.Spread, f.Last()-sp.first, m.perYear)
	p.nominal = float32(spread.Nominal(&m.params.Spread, sp.expected(float64(p.center)), float64(p.variance), float64(turn), young))
	p.height = spread.Height(&m.params.Spread, p.center-norm, projected.Season)
}

// fade returns what is left at a lead of the origin's corrections. The weights
// of the last anchor hold beyond it, so what they weigh must fade.
func (m *Model) fade(lead int) float32 {
	if lead <= anchor.LastLead {
		return 1
	}
	return m.dynamics.MediumLeft(lead) / m.dynamics.MediumLeft(anchor.LastLead)
}

// forecast returns the distribution that a prediction at a lead stands for.
func (sp *species) forecast(m *Model, factors *spread.Factors, lead int, p *prediction) distribution.Distribution {
	return sp.around(m, sp.expected(float64(p.center)), factors.Scale(lead, p.nominal, p.height))
}

// climatology returns the distribution of the rate given only the time of year,
// and its nominal scale.
func (sp *species) climatology(m *Model, norm float64) (d distribution.Distribution, nominal float64) {
	expected := sp.expected(norm)
	nominal = spread.NominalOfNorm(&m.params.Spread, expected)
	ratio := sp.climateError.Mean(1, float32(m.params.Track.ClimateWeight))
	return sp.around(m, expected, nominal*float64(ratio)), nominal
}

// around returns the distribution of the species' rate with an expected count and a scale.
func (sp *species) around(m *Model, expected, scale float64) distribution.Distribution {
	p := &m.params
	// A rate that has never changed is forecast as itself, ever more surely.
	exact := !sp.varied && sp.rate > 0
	if exact {
		expected = sp.extent.X(sp.rate)
		scale /= sp.sureness(p.Constant.PositiveRun)
	} else if !sp.varied {
		expected /= sp.sureness(p.Constant.ZeroRun)
		scale /= sp.sureness(p.Constant.ZeroRun)
	}
	scale *= p.Spread.Margin - p.Spread.SparseMargin/(1+expected)
	if sp.varied && !sp.fractional {
		// Whole counts that vary at all vary by one. The stabilized count's slope is about 1/(1 + x).
		scale = max(scale, p.Spread.LeastError*p.Distribution.CountScale/(1+expected))
	}
	return m.family.New(expected, scale, &sp.extent, exact)
}

// sureness returns 1 + (counts/run)², which is 2 once a constant rate has lasted run counts.
func (sp *species) sureness(run float64) float64 {
	runs := float64(sp.counted) / run
	return 1 + runs*runs
}
