package online

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/wire"
)

// AppendBinary appends the site's exact state to dst.
func (s *Site) AppendBinary(dst []byte) ([]byte, error) { return wire.Append(dst, s.layout), nil }

// DecodeSite returns the site that [Site.AppendBinary] wrote under a model with
// the same fingerprint.
func (m *Model) DecodeSite(id string, data []byte) (*Site, error) {
	s := m.NewSite(id)
	err := wire.Read(data, s.layout)
	if err == nil && (!s.restore() || s.atOrigin != nil && !s.atOrigin.restore() || s.reported().now != s.origin && s.periods > 0) {
		err = wire.ErrMalformed
	}
	if err != nil {
		return nil, fmt.Errorf("state of site %q: %w", id, err)
	}
	return s, nil
}

func (s *Site) layout(c *wire.Codec) {
	s.layoutModel(c)
	s.alerts.Layout(c)
	waiting := s.atOrigin != nil
	if c.Bool(&waiting); waiting {
		if c.Reading() {
			s.atOrigin = s.model.NewSite(s.id)
		}
		s.atOrigin.layoutModel(c)
	}
}

func (s *Site) layoutModel(c *wire.Codec) {
	m := s.model
	for _, v := range [...]*int{&s.origin, &s.periods, &s.now, &s.folded} {
		c.Int(v)
	}
	wire.Slice(c, &s.inputs, func(in *input) { in.layout(c, m.dynamics, s.lags()) })
	wire.Slice(c, &s.species, func(sp *species) { sp.layout(c, m.dynamics, s.lags()) })
	wire.Slice(c, &s.joint, c.Int)
	wire.Slice(c, &s.between, func(p *pair) { p.layout(c, m.order) })
	s.tally.layout(c, len(m.cfg.Levels))
}

// restore derives what is not stored, and reports whether the rest fits together.
func (s *Site) restore() bool {
	n := len(s.species)
	ok := len(s.between) == pairIndex(len(s.joint), 0) && len(s.joint) == min(n, s.model.cfg.Model.JointSpecies)
	for _, i := range s.joint {
		if ok = ok && i >= 0 && i < n && !s.species[i].joint; ok {
			s.species[i].joint = true
		}
	}
	for k := range s.inputs {
		ok = ok && len(s.inputs[k].withSpecies) == n && len(s.inputs[k].withInputs) == k
	}
	for number := range n + len(s.inputs) {
		ok = ok && s.series(number).filter.last <= s.now
	}
	if !ok {
		return false
	}
	s.byName = make([]int, n)
	for i := range s.byName {
		s.byName[i] = i
	}
	slices.SortFunc(s.byName, func(i, j int) int { return strings.Compare(s.species[i].name, s.species[j].name) })
	w := borrow()
	defer w.release()
	s.refit(w)
	return true
}
