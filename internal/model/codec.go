package model

// A site's stored form. Each layout lists a part's fields once, and serves both
// to write and to read them, so the two cannot disagree. What follows from the
// rest, such as the MAR's equations, is not stored. Any change here, or to a
// part's Layout, needs a new Version.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/forcing"
)

// Encode appends the site's exact state to dst.
func (s *Site) Encode(dst []byte) []byte { return wire.Append(dst, s.layout) }

// DecodeSite returns the site that [Site.Encode] wrote under a model with the same fingerprint.
func (m *Model) DecodeSite(id string, data []byte) (*Site, error) {
	s := m.NewSite(id)
	err := wire.Read(data, s.layout)
	if err == nil && !s.restore() {
		err = wire.ErrMalformed
	}
	if err != nil {
		return nil, fmt.Errorf("state of site %q: %w", id, err)
	}
	return s, nil
}

// restore derives what is not stored, and reports whether the rest fits together.
func (s *Site) restore() bool {
	if s.atOrigin != nil && !s.atOrigin.restore() {
		return false
	}
	if s.periods > 0 && s.AtOrigin().now != s.origin {
		return false
	}
	if !s.mar.Restore(len(s.species), len(s.inputs)) {
		return false
	}
	for k := range s.inputs {
		if s.inputs[k].filter.Last() > s.now {
			return false
		}
	}
	s.byName = make([]int, len(s.species))
	for i := range s.species {
		if s.species[i].filter.Last() > s.now {
			return false
		}
		s.byName[i] = i
	}
	slices.SortFunc(s.byName, func(i, j int) int { return strings.Compare(s.species[i].name, s.species[j].name) })
	w := borrowWorkspace()
	defer w.release()
	s.refit(w)
	return true
}

func (s *Site) layout(c *wire.Codec) {
	s.layoutWithoutAlerts(c)
	s.alerts.Layout(c)
	pastOrigin := s.atOrigin != nil
	c.Bool(&pastOrigin)
	if pastOrigin {
		if c.Reading() {
			s.atOrigin = s.model.NewSite(s.id)
		}
		s.atOrigin.layoutWithoutAlerts(c)
		if c.Reading() {
			s.atOrigin.alerts = s.alerts.Clone() // Only counts move the alerts.
		}
	}
}

func (s *Site) layoutWithoutAlerts(c *wire.Codec) {
	for _, v := range [...]*int{&s.origin, &s.periods, &s.now, &s.folded} {
		c.Int(v)
	}
	s.weather.layout(c)
	wire.Slice(c, &s.inputs, func(in *input) { in.layout(c, s.model) })
	wire.Slice(c, &s.species, func(sp *species) { sp.layout(c, s.model, s.weather.ever) })
	s.mar.Layout(c)
	s.record.Layout(c, s.model.levels)
}

func (in *input) layout(c *wire.Codec, m *Model) {
	c.String(&in.name)
	c.Int(&in.counted)
	in.filter.Layout(c, m.dynamics)
	c.Bool(&in.control)
	c.Float(&in.offset)
	c.Float(&in.unit)
	c.Float(&in.value)
	if in.control {
		in.usualDose.Layout(c)
	}
}

func (sp *species) layout(c *wire.Codec, m *Model, weather bool) {
	c.String(&sp.name)
	sp.filter.Layout(c, m.dynamics)
	sp.layoutProbation(c, m)
	for _, v := range [...]*int{&sp.first, &sp.counted, &sp.caught} {
		c.Int(v)
	}
	c.Uint64((*uint64)(&sp.times))
	c.Bool(&sp.varied)
	c.Bool(&sp.fractional)
	for _, v := range [...]*float64{&sp.rate, &sp.leastCatch, &sp.usualCatch, &sp.effort} {
		c.Float(v)
	}
	for _, v := range [...]*float32{&sp.logRecord, &sp.white, &sp.season, &sp.slope, &sp.fine} {
		c.Single(v)
	}
	sp.extent.Layout(c)
	sp.profile.Layout(c)
	for i := range sp.blends {
		sp.blends[i].Layout(c)
	}
	if weather {
		sp.response.Layout(c)
	} else if c.Reading() {
		sp.response = forcing.New(&m.params.Weather)
	}
	sp.spread.Layout(c)
	for i := range sp.pending {
		sp.pending[i].layout(c, weather)
	}
	sp.climateError.Layout(c)
}

func (p *prediction) layout(c *wire.Codec, weather bool) {
	c.Single(&p.variance)
	if p.variance == 0 {
		return // The slot is empty.
	}
	wire.Int(c, &p.period)
	p.corrections.Layout(c)
	if weather {
		c.Singles(p.weather[:])
	}
	c.Single(&p.base)
	c.Single(&p.center)
	c.Single(&p.nominal)
	c.Single(&p.height)
}
