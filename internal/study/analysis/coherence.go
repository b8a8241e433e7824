package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/models"
	"github.com/forecastd/forecastd/models/coherence"
)

// Coherence is a set's correlative coherence, with jackknife standard errors.
type Coherence struct {
	models.Coherence
	RError       float64 `json:"r_error"`
	EntropyError float64 `json:"entropy_error"`
	// Chance is the r of unrelated series like these, with the same seasons.
	Chance float64 `json:"r_by_chance"`
	// P is the chance that such series reach this r. A brief analysis and
	// synchrony leave it at zero, which no test gives.
	P float64 `json:"p,omitzero"`
}

// Significant reports whether the series were tested, and move together more than
// 19 of 20 unrelated sets would.
func (c Coherence) Significant() bool { return c.P > 0 && c.P <= 0.05 }

// CoherenceDetail is the analysis behind [Result.Coherence].
type CoherenceDetail struct {
	MaxDelay int    `json:"max_delay"`
	Pairs    []Pair `json:"pairs"`
	// Sets holds the species, then the species with the covariates, then the
	// sets asked for.
	Sets  []Set     `json:"sets"`
	Tests []SetTest `json:"tests,omitempty"`
}

// Pair holds the cross-correlations of two series. At a positive delay the
// second leads.
type Pair struct {
	Series       [2]string     `json:"series"`
	Strongest    Correlation   `json:"strongest"`
	Correlations []Correlation `json:"correlations"`
}

// Correlation is that of one series with another Delay periods earlier.
type Correlation struct {
	Delay int     `json:"delay"`
	R     float64 `json:"r"`
}

// Set is the coherence of some series.
type Set struct {
	Name   string   `json:"name"`
	Series []string `json:"series"`
	Coherence
	Changes   []Change `json:"changes,omitempty"`
	Hierarchy []Subset `json:"hierarchy,omitempty"`
}

// Difference is one r less another, with its jackknife error and a p-value.
//
// Where one set is the other with some series added, P is that of Getz's test:
// the chance that unrelated series in their place give the larger set as high an
// r. Unrelated is the r that they typically give. Otherwise P is for no difference.
type Difference struct {
	Difference    float64  `json:"difference"`
	StandardError float64  `json:"standard_error"`
	P             float64  `json:"p"`
	Unrelated     *float64 `json:"r_if_unrelated,omitempty"`
}

// Change is what the Action "add" or "drop" of one series makes of a set's r.
type Change struct {
	Action string  `json:"action"`
	Series string  `json:"series"`
	R      float64 `json:"r"`
	Difference
}

// Subset is the most coherent of its size.
type Subset struct {
	Series []string `json:"series"`
	models.Coherence
	RError float64 `json:"r_error"`
}

// SetTest compares the first named set with the second.
type SetTest struct {
	Sets [2]string `json:"sets"`
	Difference
}

// pool is the series in play and their correlations.
type pool struct {
	*coherence.Analysis
	null      *coherence.Null
	variables []*variable
}

func (s *study) newPool(variables []*variable) pool {
	of := coherence.New(seriesOf(variables), s.opt.MaxDelay)
	return pool{Analysis: of, null: of.Null(s.seasons(variables), s.random()), variables: variables}
}

// coherence sets s.Coherence and its detail. Only if detailed does it make the
// tests and search the subsets, which is most of the work.
func (s *study) coherence(detailed bool) {
	species := slices.Concat(s.joint, s.copies)
	slices.SortFunc(species, func(a, b *variable) int { return strings.Compare(a.name, b.name) })
	names, members := s.sets(species)
	if len(species) == 1 {
		s.note("coherence", "Coherence between species needs two that can be modelled together.")
	}
	var variables []*variable
	for _, v := range slices.Concat(members...) {
		if !slices.Contains(variables, v) {
			variables = append(variables, v)
		}
	}
	if len(variables) == 0 {
		return
	}
	p := s.newPool(variables)
	detail := &CoherenceDetail{MaxDelay: s.opt.MaxDelay, Pairs: p.pairs()}
	if unknown := len(p.variables)*(len(p.variables)-1)/2 - len(detail.Pairs); unknown > 0 {
		s.note("coherence", "A correlation needs %d periods in which both series vary; pairs that lack them, %d here, count as unrelated.", coherence.MinPairs, unknown)
	}
	for i, name := range names {
		set := p.indices(members[i])
		one := Set{Name: name, Series: namesOf(members[i]), Coherence: withChance(p.Measure(set), p.null.Chance(set))}
		if detailed {
			one.P = p.null.Together(set)
			one.Changes = p.changes(set)
			one.Hierarchy = p.hierarchy(set)
			for j, earlier := range members[:i] {
				detail.Tests = append(detail.Tests, SetTest{[2]string{names[j], name}, p.difference(p.indices(earlier), set)})
			}
		}
		detail.Sets = append(detail.Sets, one)
	}
	s.CoherenceDetail = finite(s, "coherence", detail)
	if s.CoherenceDetail != nil && len(species) > 1 {
		s.Coherence = &detail.Sets[0].Coherence
	}
}

func withChance(e coherence.Estimate, chance float64) Coherence {
	return Coherence{Coherence: e.Coherence, RError: e.RError, EntropyError: e.EntropyError, Chance: chance}
}

// sets returns the names and members of the sets that have two usable series.
func (s *study) sets(species []*variable) (names []string, members [][]*variable) {
	add := func(name string, set []*variable) {
		if len(set) > 1 {
			names = append(names, name)
			members = append(members, set)
		}
	}
	add("species", species)
	covariates := slices.DeleteFunc(slices.Clone(s.covariates), func(v *variable) bool { return v.lack != "" })
	if len(covariates) > 0 && len(species) > 0 {
		add("species and covariates", slices.Concat(species, covariates))
	}
	for i, wanted := range s.opt.Sets {
		name := fmt.Sprintf("set %d", i+1)
		var set []*variable
		for _, member := range wanted {
			v, lack := s.usable(member, slices.Concat(s.species, s.covariates))
			if v == nil {
				s.note("coherence", "No coherence for %s: %s.", name, lack)
				set = nil
				break
			}
			set = append(set, v)
		}
		add(name, set)
	}
	return names, members
}

// usable returns the named variable, or else what is wrong with it.
func (s *study) usable(name string, among []*variable) (v *variable, lack string) {
	v = find(among, name)
	switch {
	case v == nil:
		return nil, "the site has no " + name
	case v.lack != "":
		return nil, name + " " + v.lack
	}
	return v, ""
}

func (p pool) indices(variables []*variable) (set []int) {
	for _, v := range variables {
		set = append(set, slices.Index(p.variables, v))
	}
	return set
}

func (p pool) pairs() []Pair {
	pairs := []Pair{}
	for i, first := range p.variables {
		for j := i + 1; j < len(p.variables); j++ {
			pair := Pair{Series: [2]string{first.name, p.variables[j].name}}
			byDelay := p.Correlations(i, j)
			for k, r := range byDelay {
				if math.IsNaN(r) {
					continue
				}
				c := Correlation{Delay: k - len(byDelay)/2, R: r}
				pair.Correlations = append(pair.Correlations, c)
				if math.Abs(r) >= math.Abs(pair.Strongest.R) {
					pair.Strongest = c
				}
			}
			if pair.Correlations != nil {
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs
}

// difference compares the first set with the second.
func (p pool) difference(first, second []int) (d Difference) {
	d.Difference, d.StandardError, d.P = coherence.Compare(p.Measure(first), p.Measure(second))
	if len(first) > len(second) {
		first, second = second, first
	}
	added := slices.DeleteFunc(slices.Clone(second), func(i int) bool { return slices.Contains(first, i) })
	if len(added) > 0 && len(first)+len(added) == len(second) {
		d.Unrelated = new(float64)
		*d.Unrelated, d.P = p.null.Add(first, added)
	}
	return d
}

// changes drops each member of a set in turn, and adds each other series.
func (p pool) changes(set []int) (changes []Change) {
	for i, v := range p.variables {
		action := "add"
		changed := append(slices.Clone(set), i)
		if slices.Contains(set, i) {
			action = "drop"
			changed = slices.DeleteFunc(changed, func(member int) bool { return member == i })
		}
		if len(changed) > 1 {
			changes = append(changes, Change{action, v.name, p.Measure(changed).R, p.difference(changed, set)})
		}
	}
	return changes
}

func (p pool) hierarchy(set []int) (subsets []Subset) {
	for _, level := range p.Hierarchy(set) {
		e := p.Measure(level)
		subset := Subset{Coherence: e.Coherence, RError: e.RError}
		for _, i := range level {
			subset.Series = append(subset.Series, p.variables[i].name)
		}
		subsets = append(subsets, subset)
	}
	return subsets
}
