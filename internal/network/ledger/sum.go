package ledger

import (
	"cmp"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// SpeciesSeen is all that the sum of a period needs from earlier ones: when each
// trap was visited and, under absent = "zero", which species it has held. The
// zero value is ready, and a copy is independent of the original.
type SpeciesSeen struct {
	// held is sorted by trap. Its slices are replaced, never written to.
	held []trapSpecies
	// rounds is copied before a period writes to it.
	rounds rounds
}

type trapSpecies struct {
	trap    string
	species []string
}

// Code describes the stored layout.
func (s *SpeciesSeen) Code(c *wire.Codec) {
	wire.Slice(c, &s.held, func(h *trapSpecies) {
		c.String(&h.trap)
		wire.Slice(c, &h.species, c.String)
	})
	s.rounds.Code(c)
}

// sumPeriod adds up a settled period over its traps and visits, and notes its
// species in seen. Counts, efforts and controls are totals; other covariates are means.
func sumPeriod(rules *Rules, p *Period, seen *SpeciesSeen) ingest.Observation {
	species := min(len(p.Entries), 4)
	sums := sums{catches: make([]ingest.Catch, 0, species), shares: make([]share, 0, species)}
	seen.rounds = slices.Clone(seen.rounds)
	for rest := p.Entries; len(rest) > 0; {
		n := 1
		for n < len(rest) && compareVisit(rules.Calendar, &rest[0], &rest[n]) == 0 {
			n++
		}
		visit := rest[:n]
		rest = rest[n:]
		sums.measure = seen.rounds.visit(rules, visit)
		for i := range visit {
			sums.add(&visit[i])
		}
		if rules.absentZero {
			seen.addZeros(&sums, visit)
		}
	}
	for i := range sums.covariates {
		v := &sums.covariates[i]
		if !slices.Contains(rules.controls, v.Name) {
			v.Value /= sums.readings[i]
		}
	}
	return ingest.Observation{Period: p.Number, Catches: sums.catches, Covariates: sums.covariates, VisitDays: visitDays(sums.catches, sums.shares)}
}

// addZeros counts a zero for each species that the trap has held and the visit
// does not list. Its effort is the greatest among the visit's counts, which
// does not depend on the order in which they came.
func (s *SpeciesSeen) addZeros(sums *sums, visit []Entry) {
	var (
		effort float64
		listed []string
	)
	for i := range visit {
		switch e := &visit[i]; e.Kind {
		case Visit:
			effort = e.Effort
		case Count:
			if listed == nil || e.Effort > effort {
				effort = e.Effort
			}
			listed = append(listed, e.Name)
			if !e.null() {
				s.remember(e.Trap, e.Name)
			}
		case Covariate:
		}
	}
	at, known := s.find(visit[0].Trap)
	if !known || effort == 0 {
		return
	}
	for _, species := range s.held[at].species {
		if _, found := slices.BinarySearch(listed, species); !found {
			sums.add(&Entry{Kind: Count, Name: species, Effort: effort})
		}
	}
}

func (s *SpeciesSeen) find(trap string) (int, bool) {
	return slices.BinarySearchFunc(s.held, trap, func(h trapSpecies, trap string) int { return strings.Compare(h.trap, trap) })
}

func (s *SpeciesSeen) remember(trap, species string) {
	at, known := s.find(trap)
	if !known {
		s.held = slices.Insert(slices.Clip(s.held), at, trapSpecies{trap: trap})
	}
	if i, found := slices.BinarySearch(s.held[at].species, species); !found {
		s.held = slices.Clone(s.held)
		s.held[at].species = slices.Insert(slices.Clip(s.held[at].species), i, species)
	}
}

// sums holds a period's running totals, sorted by name.
type sums struct {
	// measure is that of the visit being added.
	measure measure
	catches []ingest.Catch
	// shares has an element for each catch.
	shares     []share
	covariates []ingest.Value
	// readings counts the values in each covariate's total.
	readings []float64
}

func (s *sums) add(e *Entry) {
	switch {
	case e.null():
	case e.Kind == Count:
		i, found := slices.BinarySearchFunc(s.catches, e.Name, func(c ingest.Catch, name string) int { return cmp.Compare(c.Species, name) })
		if !found {
			s.catches = slices.Insert(s.catches, i, ingest.Catch{Species: e.Name})
			s.shares = slices.Insert(s.shares, i, share{})
		}
		s.catches[i].Count = bounded(s.catches[i].Count + e.Value)
		s.catches[i].Effort = bounded(s.catches[i].Effort + s.measure.effort(e.Effort))
		if days := s.measure.visitDays; days > 0 {
			s.shares[i].visits = bounded(s.shares[i].visits + e.Effort)
			s.shares[i].days = bounded(s.shares[i].days + e.Effort*days)
		}
	case e.Kind == Covariate:
		i, found := slices.BinarySearchFunc(s.covariates, e.Name, func(v ingest.Value, name string) int { return cmp.Compare(v.Name, name) })
		if !found {
			s.covariates = slices.Insert(s.covariates, i, ingest.Value{Name: e.Name})
			s.readings = slices.Insert(s.readings, i, 0)
		}
		s.covariates[i].Value = bounded(s.covariates[i].Value + e.Value)
		s.readings[i]++
	}
}

// bounded keeps a total small enough for its square to be finite.
func bounded(x float64) float64 { return max(-limits.Magnitude, min(x, limits.Magnitude)) }
