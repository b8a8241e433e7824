package alerts

import (
	"math"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// A prior is what is assumed of a measure until a site's own past says otherwise.
type prior struct {
	// deviation is its standard deviation on Fisher's scale, z = atanh(measure),
	// where the noise of a correlation does not depend on its level.
	deviation float64
	// blatant is the limit at a site whose usual level is not yet known.
	blatant float64
}

// stabilityPrior has a limit for a site's second year, as the first cannot be measured.
var stabilityPrior = prior{deviation: 0.13, blatant: 0.87}

// coherencePrior allows for r being the steadier the more species it is taken over.
func coherencePrior(species int) prior {
	return prior{deviation: 0.14 / math.Sqrt(float64(species)), blatant: 1}
}

const (
	// highest caps a measure, which keeps z finite for species that are copies.
	highest = 0.99
	// priorWeight is that of the prior deviation, and memory bounds that of a site's
	// past, both in half-lives of the recent covariances.
	priorWeight, memory = 4, 15
	// holdYears is the time in which a measure that stays high becomes the usual.
	holdYears = 3
)

// tally sums a measure on Fisher's scale.
type tally struct{ weight, sum, squares float64 }

// shift watches one measure for a rise above the site's usual level.
type shift struct {
	latch
	// judged is the last period with a measure.
	judged int
	// While hold, a number of measures, lasts, the alert resolves only at or below
	// the level clear, and not because the limit has risen to meet it.
	hold  int
	clear float64
	// A measure waits in newest and then in newer, a half-life in each, before it
	// joins usual. A limit that learned at once would run ahead of a slow rise.
	usual, newer, newest tally
}

func (s *shift) judge(r *Rules, rule *config.ShiftAlert, p prior, period int, measure float64) {
	halfLife := float64(r.cfg.HalfLife)
	measure = min(measure, highest)
	usual, limit := s.limits(rule, p, halfLife)
	if s.usual.weight > 0 {
		// An excursion counts only up to the limit, or one would hide the next for years.
		s.learn(min(measure, limit), halfLife)
	} else {
		s.learn(measure, halfLife)
	}
	e, wasFiring := evidence{period, measure, limit, usual}, s.firing
	if s.firing && s.hold > 0 {
		e.limit, e.reference = s.clear, s.reference
		s.hold--
	}
	if s.step(e, rule.FireAfter, rule.ClearAfter); s.firing && !wasFiring {
		// A short past is weak evidence of what is usual, so it holds for less time.
		s.hold = int(max(2*halfLife, min(s.usual.weight+halfLife, holdYears*r.calendar.PerYear())))
		s.clear = limit - min(max(0, limit-usual)/4, 0.1)
	}
	s.judged = period
}

// limits returns the site's usual level of the measure, 0 if unknown, and its limit.
func (s *shift) limits(rule *config.ShiftAlert, p prior, halfLife float64) (usual, limit float64) {
	limit = p.blatant
	if u := &s.usual; u.weight > 0 {
		mean := u.sum / u.weight
		scatter := max(0, u.squares-u.sum*mean)
		variance := (scatter + priorWeight*halfLife*p.deviation*p.deviation) / (u.weight + priorWeight*halfLife)
		variance *= 1 + halfLife/2/u.weight // The mean is an estimate too.
		usual, limit = math.Tanh(mean), math.Tanh(mean+rule.Margin*math.Sqrt(variance))
	}
	if rule.Margin == 0 {
		return usual, rule.Floor
	}
	return usual, max(limit, rule.Floor)
}

func (s *shift) learn(measure, halfLife float64) {
	z := math.Atanh(measure)
	s.newest = tally{s.newest.weight + 1, s.newest.sum + z, s.newest.squares + z*z}
	if s.newest.weight < halfLife {
		return
	}
	const keep = 1 - 1.0/memory
	u, n := s.usual, s.newer
	s.usual = tally{keep*u.weight + n.weight, keep*u.sum + n.sum, keep*u.squares + n.squares}
	s.newer, s.newest = s.newest, tally{}
}

func (s *shift) layout(c *wire.Codec) {
	s.latch.layout(c)
	c.Int(&s.judged)
	c.Int(&s.hold)
	c.Float(&s.clear)
	for _, t := range []*tally{&s.usual, &s.newer, &s.newest} {
		c.Float(&t.weight)
		c.Float(&t.sum)
		c.Float(&t.squares)
	}
}
