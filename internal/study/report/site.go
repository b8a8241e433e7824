package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/study/analysis"
)

// site writes one site's sections.
type site struct {
	*outline
	*analysis.Result
	step config.Step
	// shown holds the species with rows and plots of their own.
	shown []*analysis.Univariate
}

// fewSpecies is the number of species up to which all are shown unasked.
const fewSpecies = 12

// choose fills in s.shown. Among many species it takes only the joint ones, unless all.
func (s *site) choose(all bool) {
	for _, u := range s.Univariate {
		if u.Lags != nil && (all || len(s.Univariate) <= fewSpecies || slices.Contains(s.Species, u.Species)) {
			s.shown = append(s.shown, u)
		}
	}
}

func (s *site) write() {
	s.heading(1, title(s.Result))
	if s.Periods > 0 {
		s.say("%s, counted in %s of %s from %s to %s.", plain.Count(len(s.Univariate), "species"), plain.Count(s.Periods, "period"), s.Step, s.Start, s.Origin)
	}
	if len(s.shown) > 0 {
		s.say("Rates are modelled %s. %s", s.preparation(), strings.Join(s.findings(), " "))
	}
	s.notes("species", "univariate")
	hidden := len(s.Univariate) - len(s.shown)
	if len(s.Univariate) > fewSpecies && hidden > 0 && len(s.shown) > 0 {
		s.say("The tables below leave out %s. --all shows each that can be modelled, and --json has them all.", plain.Count(hidden, "species"))
	}
	if n := len(s.Univariate); n > 1 && n <= fewSpecies {
		s.speciesNotes(slices.DeleteFunc(slices.Clone(s.Univariate), func(u *analysis.Univariate) bool { return u.Lags != nil }))
	}
	if len(s.shown) == 0 {
		return
	}
	s.onPage(s.speciesBySpecies)
	s.identification()
	s.univariate()
	s.section("Joint model (MAR)", s.MAR != nil, s.multivariate, "mar")
	s.section("The model at another site", s.Applied != nil, s.applied, "applied")
	s.section("Spectra", s.Spectra != nil, s.spectra, "spectra")
	s.section("Stability", s.Stability != nil, s.stability, "stability", "state_space", "recovery")
	s.section("Correlative coherence", s.CoherenceDetail != nil, s.coherence, "coherence")
	s.section("Structural model", s.Structural != nil, s.structural, "structural")
}

// section writes a heading, its body if present, and the notes on the parts
// named. With neither body nor notes it writes nothing.
func (s *site) section(heading string, present bool, body func(), parts ...string) {
	if !present && !slices.ContainsFunc(s.Notes, func(n analysis.Note) bool { return slices.Contains(parts, n.Part) }) {
		return
	}
	s.heading(2, heading)
	if present {
		body()
	}
	s.notes(parts...)
}

func (s *site) notes(parts ...string) {
	for _, n := range s.Notes {
		if slices.Contains(parts, n.Part) {
			s.note(n.Text)
		}
	}
}

// speciesNotes writes each note once, after the species that it is about.
func (s *site) speciesNotes(species []*analysis.Univariate) {
	var texts []string
	about := map[string][]string{}
	for _, u := range species {
		for _, text := range u.Notes {
			if about[text] == nil {
				texts = append(texts, text)
			}
			about[text] = append(about[text], u.Species)
		}
	}
	for _, text := range texts {
		s.note(commas(about[text]) + ": " + text)
	}
}

// preparation says in words how rates became the series that are modelled.
func (s *site) preparation() string {
	p := s.Preparation
	steps := []string{map[string]string{
		"log": "as ln(1 + rate)", "none": "as they are", "power": fmt.Sprintf("as (1 + rate) to the power %g", p.Power),
	}[p.Transform]}
	if p.Detrend {
		steps = append(steps, "less a linear trend")
	}
	removed := len(slices.DeleteFunc(slices.Clone(s.shown), func(u *analysis.Univariate) bool { return !u.SeasonRemoved }))
	switch {
	case p.Season == "difference":
		steps = append(steps, "less their value a year before")
	case removed == len(s.shown):
		steps = append(steps, "less a seasonal mean")
	case removed > 0:
		steps = append(steps, "less a seasonal mean where one is called for")
	}
	if p.Difference > 0 {
		steps = append(steps, []string{"differenced once", "differenced twice"}[p.Difference-1])
	}
	return strings.Join(steps, ", ")
}

// unit names the step's unit, in which lengths of time are given.
func (s *site) unit() string {
	return map[string]string{"d": "days", "w": "weeks", "mo": "months", "y": "years"}[s.step.Unit]
}

// length gives a number of periods in the step's unit.
func (s *site) length(periods float64) string {
	units := periods * float64(s.step.N)
	if units < 100 {
		return fmt.Sprintf("%.1f", units)
	}
	return plain.Significant(units)
}
