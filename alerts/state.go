package alerts

import (
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// Reading is a species' count in a period, and what the forecaster made of it.
type Reading struct {
	ingest.Catch
	// Anomaly is ln(1 + rate) less the seasonal norm learned before this count.
	Anomaly float64
	// Joint says whether the species is among those modelled together.
	Joint bool
	// Expected says whether the count had been forecast. If so, Median is that
	// forecast's median rate and Ceiling its quantile for the outbreak rule.
	Expected        bool
	Median, Ceiling float64
	// Exceedances holds the chance of passing Threshold at each lead that the
	// threshold rule looks at. It is empty for a species with no threshold.
	Exceedances []float64
	Threshold   float64
	// Rules, where set, take the place of those two, and Exceedance gives their chances.
	Rules      config.Threshold
	Exceedance Exceedance
	// Per says what the rate is a count per, and Shown how summaries word it.
	Per   Effort
	Shown Unit
}

// State is what the rules remember of one site. The zero value is that of a site
// with no counts.
type State struct {
	visits visits
	// species is sorted by name.
	species              []species
	community            community
	stability, coherence shift
}

// species is what the rules remember of one species at a site.
type species struct {
	name string
	// first and last are periods in which it was counted, and counted their number.
	first, last, counted int
	threshold, outbreak  latch
	watch                watch
	// per and shown are those of its latest reading.
	per   Effort
	shown Unit
}

// Clone returns a copy that shares nothing that changes.
func (s *State) Clone() State {
	c := *s
	c.species = slices.Clone(s.species)
	c.visits.spells = slices.Clone(s.visits.spells)
	c.community.moments = slices.Clone(s.community.moments)
	return c
}

// Observe folds in a counted period, whose readings are sorted by species.
// Periods must ascend.
func (s *State) Observe(r *Rules, period int, readings []Reading) {
	s.dropLapsed(r, period)
	members := make([]member, 0, len(readings))
	for i := range readings {
		reading := &readings[i]
		at, known := s.find(reading.Species)
		if !known {
			s.species = slices.Insert(s.species, at, species{name: reading.Species, first: period})
		}
		sp := &s.species[at]
		sp.per, sp.shown = reading.Per, reading.Shown
		sp.judgeOutbreak(&r.cfg.Outbreak, period, reading)
		members = append(members, member{
			name:     sp.name,
			anomaly:  reading.Anomaly,
			forecast: reading.Median * reading.Effort,
			joint:    reading.Joint,
			caught:   reading.Count > 0,
			follows:  sp.last == period-1,
			seasoned: sp.counted >= minCounted && period-sp.first >= int(r.calendar.PerYear()),
		})
		sp.last = period
		sp.counted++
		sp.judgeThreshold(r, period, max(s.visits.interval, 1), reading)
	}
	if r.cfg.Stability.Enabled || r.cfg.Coherence.Enabled {
		informative := s.community.observe(r.retention, members)
		if informative {
			s.judgeCommunity(r, period)
		}
	}
	s.visits.observe(r, period)
}

// judgeCommunity applies the two rules that are about the site as a whole.
func (s *State) judgeCommunity(r *Rules, period int) {
	if rule := &r.cfg.Stability; rule.Enabled {
		if radius, ok := s.community.radius(); ok {
			s.stability.judge(r, rule, stabilityPrior, period, radius)
		}
	}
	if rule := &r.cfg.Coherence; rule.Enabled {
		if coherence, species, ok := s.community.coherence(); ok {
			s.coherence.judge(r, rule, coherencePrior(species), period, coherence)
		}
	}
}

// dropLapsed ends the alerts that have gone too long without evidence by the
// given period: through a winter, or because their species is no longer counted.
func (s *State) dropLapsed(r *Rules, period int) {
	oldest := period - s.visits.longestGap(r)
	for i := range s.species {
		if sp := &s.species[i]; sp.last < oldest {
			sp.threshold.release()
			sp.outbreak.release()
			clear(sp.watch.rates[:])
		}
	}
	for _, shift := range []*shift{&s.stability, &s.coherence} {
		if shift.lastMeasured < oldest {
			shift.release()
		}
	}
}

// named returns a species' state under any spelling, or nil.
func (s *State) named(name string) *species {
	at, known := s.find(name)
	if !known {
		key := names.Key(name)
		at = slices.IndexFunc(s.species, func(sp species) bool { return names.Key(sp.name) == key })
	}
	if at < 0 {
		return nil
	}
	return &s.species[at]
}

func (s *State) find(name string) (index int, found bool) {
	return slices.BinarySearchFunc(s.species, name, func(sp species, name string) int {
		return strings.Compare(sp.name, name)
	})
}

// Layout writes or reads the exact state, as part of its site's.
func (s *State) Layout(c *wire.Codec) {
	s.visits.layout(c)
	wire.Slice(c, &s.species, func(sp *species) {
		c.String(&sp.name)
		c.Int(&sp.first)
		c.Int(&sp.last)
		c.Int(&sp.counted)
		sp.threshold.layout(c)
		sp.outbreak.layout(c)
		sp.watch.layout(c)
		c.Float((*float64)(&sp.per))
		c.String(&sp.shown.Name)
		c.Float(&sp.shown.Factor)
	})
	s.community.layout(c, s)
	s.stability.layout(c)
	s.coherence.layout(c)
}
