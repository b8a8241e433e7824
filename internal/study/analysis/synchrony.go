package analysis

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/forecastd/forecastd/models/coherence"
)

// Synchrony is the coherence of one species across sites, with no delay.
type Synchrony struct {
	Species string `json:"species"`
	// Sites are the ids of those compared, and Candidates the number at which the
	// species was caught.
	Sites      []string `json:"sites"`
	Candidates int      `json:"candidates"`
	Coherence
	// MeanCorrelation is over the pairs of sites. Unlike r it keeps their signs.
	MeanCorrelation float64 `json:"mean_correlation"`
	Matrix          Matrix  `json:"-"`
}

// SiteSynchrony is a Synchrony as one site's result gives it.
type SiteSynchrony struct {
	*Synchrony
	// Correlations are this site's with each of Sites, if it is among them.
	Correlations []float64 `json:"correlations,omitempty"`
}

// mostSites bounds the sites compared, as the cost grows with their square.
const mostSites = 40

// Synchrony compares sites for each of the species that the most sites caught,
// as many as are modelled jointly. It starts from the site with the id first,
// if any, and goes on to those where the species was caught most often. A
// species without two sites that share enough periods is left out.
func (a *Analyzer) Synchrony(sites []*Site, first string) []*Synchrony {
	type presence struct {
		site   *Site
		caught int
	}
	where := map[string][]presence{}
	for _, site := range sites {
		for species, caught := range catches(site) {
			if site.ID == first {
				caught = math.MaxInt
			}
			where[species] = append(where[species], presence{site, caught})
		}
	}
	names := slices.Sorted(maps.Keys(where))
	slices.SortStableFunc(names, func(x, y string) int { return cmp.Compare(len(where[y]), len(where[x])) })
	var all []*Synchrony
	for _, species := range names {
		slices.SortStableFunc(where[species], func(x, y presence) int { return cmp.Compare(y.caught, x.caught) })
		var candidates []*Site
		for _, p := range where[species] {
			candidates = append(candidates, p.site)
		}
		hasFirst := first == "" || candidates[0].ID == first
		if len(all) < a.cfg.Model.JointSpecies && len(candidates) > 1 && hasFirst {
			if s := a.synchrony(species, candidates); s != nil {
				all = append(all, s)
			}
		}
	}
	slices.SortFunc(all, func(x, y *Synchrony) int { return cmp.Compare(x.Species, y.Species) })
	return all
}

// catches returns the number of periods in which each species was caught.
func catches(site *Site) map[string]int {
	caught := map[string]int{}
	for _, o := range site.Observations {
		for _, c := range o.Catches {
			if c.Count > 0 {
				caught[c.Species]++
			}
		}
	}
	return caught
}

// placed is a site's series of one species, which starts at the period first.
type placed struct {
	site   string
	first  int
	x      []float64
	season coherence.Season
}

// overlap returns the number of periods in which both have a value.
func (p placed) overlap(q placed) (n int) {
	for t := max(p.first, q.first); t < min(p.first+len(p.x), q.first+len(q.x)); t++ {
		if !math.IsNaN(p.x[t-p.first] + q.x[t-q.first]) {
			n++
		}
	}
	return n
}

// synchrony takes, in turn, each candidate that shares enough periods with all
// those taken before it, and compares them. It returns nil with fewer than two.
func (a *Analyzer) synchrony(species string, candidates []*Site) *Synchrony {
	var chosen []placed
	for _, site := range candidates[:min(len(candidates), 4*mostSites)] {
		t := a.tabulate(site, []string{species})
		v := t.species[0]
		p := placed{site.ID, t.first, v.x, a.seasonOf(v)}
		usable := v.lack == "" || v.scattered
		if !usable || slices.ContainsFunc(chosen, func(q placed) bool { return p.overlap(q) < leastValues }) {
			continue
		}
		chosen = append(chosen, p)
		if len(chosen) == mostSites {
			break
		}
	}
	if len(chosen) < 2 {
		return nil
	}
	slices.SortFunc(chosen, func(p, q placed) int { return cmp.Compare(p.site, q.site) })
	x, first := align(chosen)
	of := coherence.New(x, 0)
	s := &Synchrony{Species: species, Candidates: len(candidates)}
	var set []int
	for i, p := range chosen {
		set = append(set, i)
		s.Sites = append(s.Sites, p.site)
		row := slices.Repeat([]float64{1}, len(chosen))
		for j := range row {
			if j == i {
				continue
			}
			// A species that is constant while two sites overlap is unrelated there.
			row[j] = of.Correlations(i, j)[0]
			if math.IsNaN(row[j]) {
				row[j] = 0
			}
			s.MeanCorrelation += row[j] / float64(len(row)*(len(row)-1))
		}
		s.Matrix = append(s.Matrix, row)
	}
	seasons := coherence.Seasons{TimeOfYear: a.timesOfYear(first, len(x[0]))}
	for _, p := range chosen {
		seasons.Of = append(seasons.Of, coherence.Season{
			Removed: append(make([]float64, p.first-first), p.season.Removed...),
			Absent:  append(make([]bool, p.first-first), p.season.Absent...),
		})
	}
	null := of.Null(seasons, a.random())
	s.Coherence = withChance(of.Measure(set), null.Chance(set))
	return s
}

// align lays the series on one axis, and returns its first period too.
func align(all []placed) (x [][]float64, first int) {
	first, end := math.MaxInt, math.MinInt
	for _, p := range all {
		first, end = min(first, p.first), max(end, p.first+len(p.x))
	}
	for _, p := range all {
		row := slices.Repeat([]float64{math.NaN()}, end-first)
		copy(row[p.first-first:], p.x)
		x = append(x, row)
	}
	return x, first
}

// AddSynchrony gives r the network's synchrony of each species it has.
func (r *Result) AddSynchrony(network []*Synchrony) {
	for _, s := range network {
		if i := slices.Index(s.Sites, r.Site); i >= 0 {
			r.Synchrony = append(r.Synchrony, SiteSynchrony{s, s.Matrix[i]})
		} else if slices.Contains(r.Species, s.Species) {
			r.Synchrony = append(r.Synchrony, SiteSynchrony{Synchrony: s})
		}
	}
}
