package ledger

import (
	"cmp"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// Rules are the settings that say how entries become observations.
type Rules struct {
	Calendar   ingest.Calendar
	absentZero bool
	controls   []string
	leads      int
}

// NewRules returns the rules of a configuration.
func NewRules(cfg config.Config) (*Rules, error) {
	cal, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	return &Rules{cal, cfg.Absent == "zero", cfg.Controls, cfg.Leads}, nil
}

// Tally sums a site's periods, oldest first. Under absent = "zero" it remembers
// which species each trap has held. The zero value is ready, and a copy is
// independent of the original.
type Tally struct {
	// held is sorted by trap. Its slices are replaced, never written to.
	held []trapSpecies
}

type trapSpecies struct {
	trap    string
	species []string
}

// Code describes the tally's stored layout.
func (t *Tally) Code(c *wire.Codec) {
	wire.Slice(c, &t.held, func(h *trapSpecies) {
		c.String(&h.trap)
		wire.Slice(c, &h.species, c.String)
	})
}

// observe sums the next period, which must be settled.
func (t *Tally) observe(rules *Rules, p *Period) ingest.Observation {
	sums := sums{catches: make([]ingest.Catch, 0, min(len(p.Entries), 4))}
	for rest := p.Entries; len(rest) > 0; {
		n := 1
		for n < len(rest) && compareVisit(rules.Calendar, &rest[0], &rest[n]) == 0 {
			n++
		}
		visit := rest[:n]
		rest = rest[n:]
		for i := range visit {
			sums.add(&visit[i])
		}
		if rules.absentZero {
			t.addZeros(&sums, visit)
		}
	}
	for i := range sums.covariates {
		if v := &sums.covariates[i]; !slices.Contains(rules.controls, v.Name) {
			v.Value /= sums.readings[i]
		}
	}
	return ingest.Observation{Period: p.Number, Catches: sums.catches, Covariates: sums.covariates}
}

// addZeros counts a zero for each species that the trap has held and the visit
// does not list. Its effort is the greatest among the visit's counts, which
// does not depend on the order in which they came.
func (t *Tally) addZeros(sums *sums, visit []Entry) {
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
				t.remember(e.Trap, e.Name)
			}
		case Covariate:
		}
	}
	at, known := t.find(visit[0].Trap)
	if !known || effort == 0 {
		return
	}
	for _, species := range t.held[at].species {
		if _, found := slices.BinarySearch(listed, species); !found {
			sums.add(&Entry{Kind: Count, Name: species, Effort: effort})
		}
	}
}

func (t *Tally) find(trap string) (int, bool) {
	return slices.BinarySearchFunc(t.held, trap, func(h trapSpecies, trap string) int { return strings.Compare(h.trap, trap) })
}

func (t *Tally) remember(trap, species string) {
	at, known := t.find(trap)
	if !known {
		t.held = slices.Insert(slices.Clip(t.held), at, trapSpecies{trap: trap})
	}
	if i, found := slices.BinarySearch(t.held[at].species, species); !found {
		t.held = slices.Clone(t.held)
		t.held[at].species = slices.Insert(slices.Clip(t.held[at].species), i, species)
	}
}

// sums holds a period's running totals, sorted by name.
type sums struct {
	catches    []ingest.Catch
	covariates []ingest.Value
	readings   []float64
}

func (s *sums) add(e *Entry) {
	switch {
	case e.null():
	case e.Kind == Count:
		i, found := slices.BinarySearchFunc(s.catches, e.Name, func(c ingest.Catch, name string) int { return cmp.Compare(c.Species, name) })
		if !found {
			s.catches = slices.Insert(s.catches, i, ingest.Catch{Species: e.Name})
		}
		s.catches[i].Count = bounded(s.catches[i].Count + e.Value)
		s.catches[i].Effort = bounded(s.catches[i].Effort + e.Effort)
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

func bounded(x float64) float64 { return max(-limits.Magnitude, min(x, limits.Magnitude)) }
