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
	// Chance is the r of unrelated series like these.
	Chance float64 `json:"r_by_chance"`
}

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

// Difference is one r less another, with its jackknife error and p-value.
type Difference struct {
	Difference    float64 `json:"difference"`
	StandardError float64 `json:"standard_error"`
	P             float64 `json:"p"`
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
	variables []*variable
}

// coherence sets s.Coherence and its detail. Only if detailed does it add and
// drop series and search the subsets, which is most of the work.
func (s *study) coherence(detailed bool) {
	species := slices.Concat(s.joint, s.copies)
	slices.SortFunc(species, func(a, b *variable) int { return strings.Compare(a.name, b.name) })
	names, members := s.sets(species)
	if len(species) == 1 {
		s.note("coherence", "Coherence between species needs two that can be modelled together.")
	}
	var p pool
	for _, v := range slices.Concat(members...) {
		if !slices.Contains(p.variables, v) {
			p.variables = append(p.variables, v)
		}
	}
	if len(p.variables) == 0 {
		return
	}
	p.Analysis = coherence.New(seriesOf(p.variables), s.opt.MaxDelay)
	detail := &CoherenceDetail{MaxDelay: s.opt.MaxDelay, Pairs: p.pairs()}
	if unknown := len(p.variables)*(len(p.variables)-1)/2 - len(detail.Pairs); unknown > 0 {
		s.note("coherence", "A correlation needs %d periods in which both series vary; pairs that lack them, %d here, count as unrelated.", coherence.MinPairs, unknown)
	}
	var estimates []coherence.Estimate
	for i, name := range names {
		set := p.indices(members[i])
		estimate := p.Measure(set)
		one := Set{Name: name, Series: namesOf(members[i]), Coherence: s.withChance(p.Analysis, set, estimate)}
		if detailed {
			one.Changes = p.changes(set, estimate)
			one.Hierarchy = p.hierarchy(set)
		}
		for j, earlier := range estimates {
			detail.Tests = append(detail.Tests, SetTest{[2]string{names[j], name}, difference(earlier, estimate)})
		}
		estimates = append(estimates, estimate)
		detail.Sets = append(detail.Sets, one)
	}
	s.CoherenceDetail = finite(s, "coherence", detail)
	if s.CoherenceDetail != nil && len(species) > 1 {
		s.Coherence = &detail.Sets[0].Coherence
	}
}

func (a *Analyzer) withChance(of *coherence.Analysis, set []int, e coherence.Estimate) Coherence {
	return Coherence{e.Coherence, e.RError, e.EntropyError, of.Chance(set, a.random())}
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

func difference(first, second coherence.Estimate) (d Difference) {
	d.Difference, d.StandardError, d.P = coherence.Compare(first, second)
	return d
}

// changes drops each member of a set in turn, and adds each other series.
func (p pool) changes(set []int, before coherence.Estimate) (changes []Change) {
	for i, v := range p.variables {
		action := "add"
		changed := append(slices.Clone(set), i)
		if slices.Contains(set, i) {
			action = "drop"
			changed = slices.DeleteFunc(changed, func(member int) bool { return member == i })
		}
		if len(changed) > 1 {
			after := p.Measure(changed)
			changes = append(changes, Change{action, v.name, after.R, difference(after, before)})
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
