package online

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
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

	// species and inputs are in order of arrival. Together, species first, they
	// are the site's series, and a series' number is its place among them all.
	species []species
	inputs  []input
	// byName and joint index species. Clones share them, so they are replaced, never changed.
	byName, joint []int
	// between holds the covariances of joint[a] and joint[b], a > b, at a(a−1)/2 + b.
	between []pair
	// equations has an element for each series. It follows from the rest, and clones share it.
	equations []equation

	tally  tally
	alerts alerts.State
	// atOrigin is the site as it stood at its origin, kept while later periods
	// hold covariates alone: those must not move the forecast.
	atOrigin *Site
}

// sighting is what the fold made of one species' count.
type sighting struct {
	// species indexes Site.species.
	species int
	catch   ingest.Catch
	// anomaly is ln(1 + rate) less that of the seasonal norm learned before this
	// count. It is 0 at a species' first count.
	anomaly float64
	// expected is the forecast for this period from the species' previous count,
	// which is lead periods back. lead is 0 where there was none.
	expected distribution
	lead     int
}

// NewSite returns the state of a site with no periods.
func (m *Model) NewSite(id string) *Site { return &Site{model: m, id: id} }

// Clone returns a copy that shares nothing that changes.
func (s *Site) Clone() *Site {
	c := *s
	c.species, c.between, c.inputs = slices.Clone(s.species), slices.Clone(s.between), slices.Clone(s.inputs)
	for i := range c.inputs {
		c.inputs[i] = s.inputs[i].clone()
	}
	c.alerts = s.alerts.Clone()
	return &c
}

// Observe folds in the next period. Periods must ascend, and may leave gaps; one
// that is empty or out of order is ignored.
func (s *Site) Observe(o ingest.Observation) {
	if len(o.Catches)+len(o.Covariates) == 0 || s.folded > 0 && o.Period <= s.now {
		return
	}
	if len(o.Catches) == 0 && s.periods > 0 && s.atOrigin == nil {
		s.atOrigin = s.Clone()
	}
	w := borrow()
	defer w.release()

	s.advance(o.Period, w)
	s.readInputs(o.Covariates)
	seen := s.readCatches(o.Catches, w)
	s.rollCovariances()
	s.refit(w)
	s.creditDoses(w)
	if len(seen) > 0 {
		s.leavePredictions(seen, w)
		s.review(seen, w)
	}
}

// reported returns the site as it stood at its origin.
func (s *Site) reported() *Site { return cmp.Or(s.atOrigin, s) }

func (s *Site) series(number int) *series {
	if number < len(s.species) {
		return &s.species[number].series
	}
	return &s.inputs[number-len(s.species)].series
}

// lags returns the longest lag that a series remembers.
func (s *Site) lags() int {
	if len(s.inputs) > 0 {
		return max(s.model.order, inputLags)
	}
	return s.model.order
}

// find returns a species' index or, failing that, its place in byName.
func (s *Site) find(name string) (index int, found bool) {
	at, found := slices.BinarySearchFunc(s.byName, name, func(i int, name string) int {
		return strings.Compare(s.species[i].name, name)
	})
	if found {
		return s.byName[at], true
	}
	return at, false
}

func (s *Site) findInput(name string) (index int, found bool) {
	for i := range s.inputs {
		if s.inputs[i].name == name {
			return i, true
		}
	}
	return 0, false
}

func (s *Site) addInput(name string, control bool) int {
	s.inputs = append(s.inputs, input{
		series: series{name: name}, control: control,
		withSpecies: make([]pair, len(s.species)), withInputs: make([]pair, len(s.inputs)),
	})
	return len(s.inputs) - 1
}

// readInputs takes in the latest period's covariates. A control that is not
// among them was not applied.
func (s *Site) readInputs(values []ingest.Value) {
	d := s.model.dynamics
	if s.folded == 1 {
		for _, name := range s.model.cfg.Controls {
			if _, found := s.findInput(name); !found {
				s.addInput(name, true)
			}
		}
	}
	for _, v := range values {
		if math.IsNaN(v.Value) {
			continue
		}
		i, found := s.findInput(v.Name)
		if !found {
			i = s.addInput(v.Name, false)
		}
		s.inputs[i].observe(d, s.now, v.Value)
	}
	for i := range s.inputs {
		if in := &s.inputs[i]; in.control && (in.counted == 0 || in.filter.last < s.now) {
			in.observe(d, s.now, 0)
		}
	}
}

// readCatches takes in the latest period's counts.
func (s *Site) readCatches(catches []ingest.Catch, w *workspace) []sighting {
	if len(catches) == 0 {
		return nil
	}
	if year := s.model.year(s.now); len(s.species) > len(s.joint) && year != s.model.year(s.origin) {
		s.reviewJoint()
	}
	s.tally.age(s.model)
	w.seen = w.seen[:0]
	for _, c := range catches {
		i, found := s.find(c.Species)
		if !found {
			i = s.addSpecies(c, i)
		}
		w.seen = append(w.seen, sighting{species: i, catch: c})
		s.readCatch(&w.seen[len(w.seen)-1])
	}
	s.admitJoint()
	s.origin, s.atOrigin = s.now, nil
	s.periods++
	return w.seen
}

func (s *Site) addSpecies(c ingest.Catch, place int) (index int) {
	index = len(s.species)
	s.species = append(s.species, species{series: series{name: c.Species}})
	s.species[index].start(s.model.dynamics, s.now, c)
	s.byName = slices.Insert(slices.Clone(s.byName), place, index)
	for i := range s.inputs {
		s.inputs[i].withSpecies = append(s.inputs[i].withSpecies, pair{})
	}
	return index
}

// readCatch checks the forecasts of a count, and then learns from it.
func (s *Site) readCatch(seen *sighting) {
	sp, d, rate := &s.species[seen.species], s.model.dynamics, seen.catch.Rate()
	if seen.lead = s.now - sp.filter.last; seen.lead == 0 {
		sp.observe(d, s.now, seen.catch, sp.measure(seen.catch))
		return
	}
	var newest prediction
	if anchor, ok := anchorAt(seen.lead); ok {
		newest = *sp.slot(anchor, s.now)
	} else {
		standIn := float64(sp.history.anomaly[0])
		filtered := []projection{{period: s.now}}
		sp.filter.project(d, filtered)
		var made [1]prediction
		sp.predict(d, &filtered[0], standIn, standIn, s.fitted(), &made[0])
		sp.size(d, filtered, made[:])
		newest = made[0]
	}
	norm := sp.norm(d, s.now)
	climate, nominal := sp.climatology(norm)
	seen.expected, seen.anomaly = sp.distribution(s.now, &newest), math.Log((1+rate)/(1+sp.usualRate(norm)))
	if seen.lead <= lastAnchor {
		s.tally.check(s.model, &seen.expected, &climate, rate)
		if sp.varied {
			sp.tails.learn(&seen.expected, rate)
		}
	}
	size, weight := relativeError(rate/climate.resolution, climate.expected, nominal)
	sp.climate.add(size, weight, errorKeep)

	count := sp.measure(seen.catch)
	sp.grade(s.now, &newest, count)
	sp.observe(d, s.now, seen.catch, count)
}

// leavePredictions makes, for each species just counted, the predictions that
// later counts will check.
func (s *Site) leavePredictions(seen []sighting, w *workspace) {
	paths := s.iterate(lastAnchor, false, w)
	for k := range seen {
		i := seen[k].species
		for anchor, p := range s.predict(i, []int{1, 2, 4, lastAnchor}, paths) {
			*s.species[i].slot(anchor, s.now+1<<anchor) = p
		}
	}
}

// predict returns species i's predictions at up to batch leads.
func (s *Site) predict(i int, leads []int, paths *paths) (predictions [batch]prediction) {
	sp, d := &s.species[i], s.model.dynamics
	var filtered [batch]projection
	for k, lead := range leads {
		filtered[k].period = s.now + lead
	}
	sp.filter.project(d, filtered[:len(leads)])
	for k, lead := range leads {
		sp.predict(d, &filtered[k], paths.own(i)[lead], paths.full(i)[lead], s.fitted(), &predictions[k])
	}
	sp.size(d, filtered[:], predictions[:len(leads)])
	return predictions
}

// rollCovariances adds the latest period to every covariance.
func (s *Site) rollCovariances() {
	lags := s.lags()
	for i := range s.species {
		h := &s.species[i].history
		s.species[i].auto.add(h, h, lags)
	}
	for a, i := range s.joint {
		for b, j := range s.joint[:a] {
			s.between[pairIndex(a, b)].add(&s.species[i].history, &s.species[j].history, s.model.order)
		}
	}
	for i := range s.inputs {
		in := &s.inputs[i]
		in.auto.add(&in.history, &in.history, lags)
		for j := range in.withSpecies {
			in.withSpecies[j].add(&in.history, &s.species[j].history, lags)
		}
		for j := range in.withInputs {
			in.withInputs[j].add(&in.history, &s.inputs[j].history, lags)
		}
	}
}
