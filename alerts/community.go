package alerts

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/linalg"
	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/models"
)

const (
	// usualSpecies is how many species' workspace fits on the stack.
	usualSpecies = 5
	// minWeight is the number of recent periods that a species needs to be measured.
	minWeight = 10
	// crossPrior is the weight, in periods for each other species, of the belief
	// that species do not act on each other. Without it the largest eigenvalue of
	// a large community is mostly noise.
	crossPrior = 4
	// clip bounds an innovation, in its own standard deviations, so that one week
	// of swarms does not make a site coherent for a year.
	clip = 2.5
	// evenCount is the count whose sampling variance on the log scale, 1/count,
	// equals a typical population's own. An innovation is weighted by the
	// population's share of the two, or the low season would dilute the coherence.
	evenCount = 10
	// youngPersistence stands in for a species' own until that is known. It is high
	// so as to take out a season that the norm has yet to learn.
	youngPersistence = 0.9
)

// member is one counted species' part in a period.
type member struct {
	name string
	// forecast is the count that had been forecast for it.
	anomaly, forecast float64
	// joint says whether it belongs in the community, caught whether its count is
	// above zero, and follows whether it was counted in the period before.
	joint, caught, follows bool
	// seasoned says whether its norm has seen a whole year. Until then the season
	// itself is in the anomaly.
	seasoned bool
}

// community holds the recent covariances of the species modelled together.
type community struct {
	// names is sorted, and replaced rather than changed.
	names []string
	// moments is laid out as the fields of [sums].
	moments []float64
}

// sums is a view of a community's moments. Matrices are n×n, by rows.
type sums struct {
	// lag0 is Σ(xx' + pp')/2 and lag1 is Σxp', over the seasoned anomalies x that
	// follow anomalies p. As in Burg's method, the fit to these is never explosive.
	lag0, lag1 []float64
	// noise is Σee', where e is x less what persists of p. Persistent anomalies
	// correlate by chance; what is new in them does not.
	noise []float64
	// pairs and periods are each species' weights in lag0 and in noise.
	pairs, periods []float64
	// previous is each species' latest anomaly, and caught is 1 if that count was
	// above zero, 0 if not, and -1 before its first.
	previous, caught []float64
}

func momentsLength(n int) int { return 3*n*n + 4*n }

func (c *community) sums() sums {
	n, m := len(c.names), c.moments
	square, rest := n*n, m[3*n*n:]
	return sums{m[:square], m[square : 2*square], m[2*square : 3*square], rest[:n], rest[n : 2*n], rest[2*n : 3*n], rest[3*n:]}
}

// regroup admits and drops species, keeping what is known of those that stay.
func (c *community) regroup(members []member) {
	names := c.names
	for _, m := range members {
		if at, found := slices.BinarySearch(names, m.name); m.joint && !found {
			names = slices.Insert(slices.Clone(names), at, m.name)
		} else if found && !m.joint {
			names = slices.Delete(slices.Clone(names), at, at+1)
		}
	}
	if slices.Equal(names, c.names) {
		return
	}
	next := community{names, make([]float64, momentsLength(len(names)))}
	to, from, n := next.sums(), c.sums(), len(names)
	for i, name := range names {
		a, stays := slices.BinarySearch(c.names, name)
		if to.caught[i] = -1; !stays {
			continue
		}
		to.pairs[i], to.periods[i], to.previous[i], to.caught[i] = from.pairs[a], from.periods[a], from.previous[a], from.caught[a]
		for j, other := range names {
			if b, stays := slices.BinarySearch(c.names, other); stays {
				cell := a*len(c.names) + b
				to.lag0[i*n+j], to.lag1[i*n+j], to.noise[i*n+j] = from.lag0[cell], from.lag1[cell], from.noise[cell]
			}
		}
	}
	*c = next
}

// term is a species' part in one update of the sums. What is unknown is zero.
type term struct{ now, before, innovation, pair, period float64 }

// observe adds a period to the sums, and reports whether it had anything to add.
func (c *community) observe(keep float64, members []member) bool {
	c.regroup(members)
	s, n, informative := c.sums(), len(c.names), false
	terms := slices.Grow(make([]term, 0, usualSpecies), n)[:n]
	for _, m := range members {
		if i, found := slices.BinarySearch(c.names, m.name); found {
			terms[i] = s.advance(i, m)
			informative = informative || terms[i].period > 0
		}
	}
	if !informative {
		return false
	}
	for i, a := range terms {
		s.pairs[i], s.periods[i] = keep*s.pairs[i]+a.pair, keep*s.periods[i]+a.period
		for j, b := range terms {
			cell := i*n + j
			s.lag0[cell] = keep*s.lag0[cell] + (a.now*b.now+a.before*b.before)/2
			s.lag1[cell] = keep*s.lag1[cell] + a.now*b.before
			s.noise[cell] = keep*s.noise[cell] + a.innovation*b.innovation
		}
	}
	return true
}

// advance notes species i's anomaly and returns its term.
func (s *sums) advance(i int, m member) term {
	before, wasCaught, follows := s.previous[i], s.caught[i] > 0, m.follows && s.caught[i] >= 0
	s.previous[i], s.caught[i] = m.anomaly, 0
	if m.caught {
		s.caught[i] = 1
	} else if !wasCaught {
		// A run of zeros only traces the norm, which would pass for persistence.
		return term{}
	}
	t, own := term{innovation: m.anomaly, period: 1}, i*len(s.pairs)+i
	if follows {
		persistence := youngPersistence
		if s.pairs[i] >= minWeight/2 && s.lag0[own] > 0 {
			persistence = s.lag1[own] / s.lag0[own]
		}
		if t.innovation -= persistence * before; m.seasoned {
			t.now, t.before, t.pair = m.anomaly, before, 1
		}
	}
	t.innovation *= 1 - evenCount/(m.forecast+1+evenCount)
	if s.periods[i] >= minWeight/2 && s.noise[own] > 0 {
		bound := clip * math.Sqrt(s.noise[own]/s.periods[i])
		t.innovation = max(-bound, min(bound, t.innovation))
	}
	return t
}

// measurable appends the species with enough weight and some variance to dst.
func measurable(dst []int, weights, squares []float64) []int {
	for i, weight := range weights {
		if weight >= minWeight && squares[i*len(weights)+i] > 1e-12 {
			dst = append(dst, i)
		}
	}
	return dst
}

// radius returns the spectral radius of the order-1 fit to the recent anomalies.
func (c *community) radius() (float64, bool) {
	s, size := c.sums(), len(c.names)
	kept := measurable(make([]int, 0, usualSpecies), s.pairs, s.lag0)
	n := len(kept)
	if n == 0 {
		return 0, false
	}
	var weight float64
	for _, i := range kept {
		weight += s.pairs[i] / float64(n)
	}
	trust := weight / (weight + crossPrior*float64(n-1))
	work := slices.Grow(make([]float64, 0, 2*usualSpecies*usualSpecies), 2*n*n)[:2*n*n]
	lag0, b := work[:n*n], work[n*n:]
	for row, i := range kept {
		for column, j := range kept {
			share := trust
			if i == j {
				share = 1
			}
			lag0[row*n+column], b[row*n+column] = share*s.lag0[i*size+j], share*s.lag1[i*size+j]
		}
	}
	if !linalg.Factor(lag0, lag0, n) {
		return 0, false
	}
	for row := range n {
		linalg.Solve(b[row*n:][:n], lag0)
	}
	radius := models.SpectralRadius(b, n)
	return min(radius, 1), !math.IsNaN(radius)
}

// coherence returns r for the recent innovations, and the number of species in it.
func (c *community) coherence() (r float64, species int, ok bool) {
	s, size := c.sums(), len(c.names)
	kept := measurable(make([]int, 0, usualSpecies), s.periods, s.noise)
	noise := make([]float64, 0, usualSpecies*usualSpecies)
	for _, i := range kept {
		for _, j := range kept {
			noise = append(noise, s.noise[i*size+j])
		}
	}
	coherence, ok := models.MeasureCoherence(noise, len(kept))
	return coherence.R, len(kept), ok
}

// layout stores the names as indexes of the site's species.
func (c *community) layout(codec *wire.Codec, site *State) {
	wire.Slice(codec, &c.names, func(name *string) {
		at, _ := site.find(*name)
		if codec.Int(&at); at < 0 || at >= len(site.species) {
			codec.Fail()
		} else if codec.Reading() {
			*name = site.species[at].name
		}
	})
	if codec.Floats(&c.moments); len(c.moments) != momentsLength(len(c.names)) {
		codec.Fail()
	}
}
