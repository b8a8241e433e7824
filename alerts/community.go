package alerts

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/internal/base/wire"
)

const (
	// minWeight is the number of recent periods that a species needs to be measured.
	minWeight = 10
	// maxInnovation bounds an innovation, in its own standard deviations, so that one week
	// of swarms does not make a site coherent for a year.
	maxInnovation = 2.5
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
	// previous is each species' latest anomaly, and caught says what that count was:
	// neverCounted, caughtNone or caughtSome.
	previous, caught []float64
}

// The values of sums.caught, which are stored among the moments.
const (
	neverCounted = -1
	caughtNone   = 0
	caughtSome   = 1
)

// momentsLength is the size of the three matrices and four vectors of [sums].
func momentsLength(n int) int { return 3*n*n + 4*n }

func (c *community) sums() sums {
	n := len(c.names)
	square := n * n
	matrices, vectors := c.moments[:3*square], c.moments[3*square:]
	return sums{
		lag0:     matrices[:square],
		lag1:     matrices[square : 2*square],
		noise:    matrices[2*square:],
		pairs:    vectors[:n],
		periods:  vectors[n : 2*n],
		previous: vectors[2*n : 3*n],
		caught:   vectors[3*n:],
	}
}

// regroup admits and drops species, keeping what is known of those that stay.
func (c *community) regroup(members []member) {
	names := c.names
	for _, m := range members {
		at, found := slices.BinarySearch(names, m.name)
		if m.joint && !found {
			names = slices.Insert(slices.Clone(names), at, m.name)
		} else if found && !m.joint {
			names = slices.Delete(slices.Clone(names), at, at+1)
		}
	}
	if slices.Equal(names, c.names) {
		return
	}
	next := community{names, make([]float64, momentsLength(len(names)))}
	to, from := next.sums(), c.sums()
	for i, name := range names {
		oldI, stays := slices.BinarySearch(c.names, name)
		if !stays {
			to.caught[i] = neverCounted
			continue
		}
		to.pairs[i] = from.pairs[oldI]
		to.periods[i] = from.periods[oldI]
		to.previous[i] = from.previous[oldI]
		to.caught[i] = from.caught[oldI]
		for j, other := range names {
			oldJ, stays := slices.BinarySearch(c.names, other)
			if !stays {
				continue
			}
			cell := i*len(names) + j
			oldCell := oldI*len(c.names) + oldJ
			to.lag0[cell] = from.lag0[oldCell]
			to.lag1[cell] = from.lag1[oldCell]
			to.noise[cell] = from.noise[oldCell]
		}
	}
	*c = next
}

// term is a species' part in one update of the sums. What is unknown is zero.
type term struct {
	// now, before and innovation are the x, p and e of [sums].
	now, before, innovation float64
	// pair is 1 if now and before are known, and period is 1 if innovation is.
	pair, period float64
}

// observe adds a period to the sums, and reports whether it had anything to add.
// Each sum becomes retention·sum + its new term.
func (c *community) observe(retention float64, members []member) bool {
	c.regroup(members)
	s := c.sums()
	n := len(c.names)
	informative := false
	terms := make([]term, n)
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
		s.pairs[i] = retention*s.pairs[i] + a.pair
		s.periods[i] = retention*s.periods[i] + a.period
		for j, b := range terms {
			cell := i*n + j
			s.lag0[cell] = retention*s.lag0[cell] + (a.now*b.now+a.before*b.before)/2
			s.lag1[cell] = retention*s.lag1[cell] + a.now*b.before
			s.noise[cell] = retention*s.noise[cell] + a.innovation*b.innovation
		}
	}
	return true
}

// advance notes species i's anomaly and returns its term. The innovation is
//
//	e = (x − φ·p) · (f + 1)/(f + 1 + evenCount)
//
// where φ is the species' own lag-one autocorrelation and f its forecast count.
func (s *sums) advance(i int, m member) term {
	before := s.previous[i]
	wasCaught := s.caught[i] == caughtSome
	follows := m.follows && s.caught[i] != neverCounted
	s.previous[i] = m.anomaly
	s.caught[i] = caughtNone
	if m.caught {
		s.caught[i] = caughtSome
	} else if !wasCaught {
		// A run of zeros only traces the norm, which would pass for persistence.
		return term{}
	}
	t := term{innovation: m.anomaly, period: 1}
	diagonal := i*len(s.pairs) + i
	if follows {
		persistence := youngPersistence
		if s.pairs[i] >= minWeight/2 && s.lag0[diagonal] > 0 {
			persistence = s.lag1[diagonal] / s.lag0[diagonal]
		}
		t.innovation -= persistence * before
		if m.seasoned {
			t.now = m.anomaly
			t.before = before
			t.pair = 1
		}
	}
	t.innovation *= 1 - evenCount/(m.forecast+1+evenCount)
	if s.periods[i] >= minWeight/2 && s.noise[diagonal] > 0 {
		bound := maxInnovation * math.Sqrt(s.noise[diagonal]/s.periods[i])
		t.innovation = max(-bound, min(bound, t.innovation))
	}
	return t
}

// layout stores the names as indexes of the site's species.
func (c *community) layout(codec *wire.Codec, site *State) {
	wire.Slice(codec, &c.names, func(name *string) {
		at, _ := site.find(*name)
		codec.Int(&at)
		if at < 0 || at >= len(site.species) {
			codec.Fail()
		} else if codec.Reading() {
			*name = site.species[at].name
		}
	})
	codec.Floats(&c.moments)
	if len(c.moments) != momentsLength(len(c.names)) {
		codec.Fail()
	}
}
