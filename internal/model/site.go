package model

import (
	"cmp"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model/forcing"
	"github.com/forecastd/forecastd/internal/model/mar"
	"github.com/forecastd/forecastd/internal/model/track"
)

// Site is the state of one site after some of its periods. Methods other than
// Observe may be called concurrently.
type Site struct {
	model *Model
	id    string
	// origin is the latest period with a count, and periods the number of those.
	origin, periods int
	// now is the latest period folded, and folded the number of those.
	now, folded int

	// species and inputs are in order of arrival, as they are in the MAR.
	species []species
	inputs  []input
	// byName indexes species. Clones share it, so it is replaced, never changed.
	byName []int

	weather weather
	mar     mar.MAR
	record  track.Record
	alerts  alerts.State
	// atOrigin is the site as it stood at its origin, kept while later periods
	// hold covariates alone: those must not move the forecast.
	atOrigin *Site
}

// NewSite returns the state of a site with no periods.
func (m *Model) NewSite(id string) *Site {
	return &Site{model: m.forID(id), id: id, mar: mar.New(&m.mar)}
}

// Model returns the model that made the site.
func (s *Site) Model() *Model { return s.model }

// Clone returns a copy that shares nothing that changes.
func (s *Site) Clone() *Site {
	c := *s
	c.species = slices.Clone(s.species)
	c.inputs = slices.Clone(s.inputs)
	c.mar = s.mar.Clone()
	c.alerts = s.alerts.Clone()
	return &c
}

// Observe folds in the next period. Periods must ascend, and may leave gaps; one
// that is empty or out of order is ignored.
func (s *Site) Observe(o ingest.Observation) { s.ObserveInWeather(o, &forcing.Reading{}) }

// ObserveInWeather is [Site.Observe] with the weather up to the period's last day,
// which counts only where the period has catches.
func (s *Site) ObserveInWeather(o ingest.Observation, reading *forcing.Reading) {
	empty := len(o.Catches)+len(o.Covariates) == 0
	if empty || s.folded > 0 && o.Period <= s.now {
		return
	}
	if len(o.Catches) == 0 && s.periods > 0 && s.atOrigin == nil {
		s.atOrigin = s.Clone()
	}
	w := borrowWorkspace()
	defer w.release()

	if s.folded > 0 {
		s.mar.Advance(o.Period-s.now, s.noMoreDoses, &w.mar)
	}
	s.now = o.Period
	s.folded++
	s.readInputs(o.Covariates)
	seen := s.readCatches(o.Catches, w)
	s.mar.Roll()
	s.refit(w)
	s.creditDoses(w)
	if len(seen) > 0 {
		s.weather.note(s.now, reading)
		s.leavePredictions(seen, w)
		s.judgeAlerts(seen, o.VisitDays, w)
	}
}

// AtOrigin returns the site as it stood at its latest count, which is what its
// forecasts are read from. The result must not observe.
func (s *Site) AtOrigin() *Site { return cmp.Or(s.atOrigin, s) }

// fitted reports whether the site has enough counts for the MAR to be in use.
func (s *Site) fitted() bool { return float64(s.periods) >= s.model.params.MAR.LeastPeriods }

func (s *Site) refit(w *workspace) {
	dosed := slices.ContainsFunc(s.inputs, func(in input) bool { return in.control && in.unit != 0 })
	s.mar.Refit(s.fitted(), dosed, &w.mar)
}

// findSpecies returns a species' index or, failing that, its place in byName.
func (s *Site) findSpecies(name string) (index int, found bool) {
	place, found := slices.BinarySearchFunc(s.byName, name, func(i int, name string) int {
		return strings.Compare(s.species[i].name, name)
	})
	if found {
		return s.byName[place], true
	}
	return place, false
}

// addSpecies starts a species from its first catch, and from a loan unless that is nil.
func (s *Site) addSpecies(c ingest.Catch, place int, l *loan) (index int) {
	index = len(s.species)
	s.species = append(s.species, species{})
	s.species[index].start(s.model, s.now, c)
	s.species[index].borrow(s.model, s.now, l)
	s.byName = slices.Insert(slices.Clone(s.byName), place, index)
	s.mar.AddSpecies()
	return index
}

// ranked returns the species' indexes, those caught most often first, and ties by name.
func (s *Site) ranked() []int {
	order := slices.Clone(s.byName)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.species[j].caught, s.species[i].caught) })
	return order
}
