package alerts

import (
	"math"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/wire"
)

// A prior is what is assumed of a measure at a site with no past. Its mean and
// deviation are on Fisher's scale, z = atanh(measure), where the noise of a
// correlation does not depend on its level.
type prior struct {
	mean, deviation float64
	// ceiling is the highest limit, so that every site can raise the alert.
	ceiling float64
}

var (
	stabilityPrior = prior{mean: 0.85, deviation: 0.16, ceiling: 0.97}
	coherencePrior = prior{mean: 0.35, deviation: 0.1, ceiling: 0.95}
)

// These are in half-lives of the recent covariances.
const (
	// meanPrior and deviationPrior are the weights of the prior.
	meanPrior, deviationPrior = 1, 4
	// memory bounds the weight of a site's past.
	memory = 15
	// longestAlert is when a measure that stays high becomes the site's usual level.
	longestAlert = 8
)

// tally sums a measure on Fisher's scale.
type tally struct{ weight, sum, squares float64 }

// shift watches one measure for a rise above the site's usual level.
type shift struct {
	latch
	// judged is the last period with a measure, and age the number of those since
	// the alert fired.
	judged, age int
	// A measure waits in newest and then in newer, a half-life in each, before it
	// joins usual. A limit that learned at once would run ahead of a slow rise.
	usual, newer, newest tally
}

func (s *shift) judge(rule *config.ShiftAlert, p *prior, halfLife, period int, measure float64, measured bool) {
	if !measured {
		return
	}
	usual, limit := s.limits(rule, p, float64(halfLife))
	// An excursion counts only up to the limit, or one would hide the next for years.
	s.learn(math.Atanh(min(measure, limit)), float64(halfLife))
	e := evidence{period, measure, limit, usual}
	if s.age++; !s.firing {
		s.age = 0
	} else if s.age <= longestAlert*halfLife {
		// It must fall a good part of the way back, to a level that holds still.
		e.reference = s.reference
		if e.limit = s.limit; s.age == 1 {
			e.limit = s.limit - max(0, s.limit-s.reference)/4
		}
	}
	s.step(e, rule.FireAfter, rule.ClearAfter)
	s.judged = period
}

// limits returns the site's usual level of the measure, and its limit.
func (s *shift) limits(rule *config.ShiftAlert, p *prior, halfLife float64) (usual, limit float64) {
	u := &s.usual
	mean := (u.sum + meanPrior*halfLife*p.mean) / (u.weight + meanPrior*halfLife)
	if rule.Margin == 0 {
		return math.Tanh(mean), rule.Floor
	}
	scatter := max(0, u.squares-u.sum*u.sum/max(u.weight, 1))
	variance := (scatter + deviationPrior*halfLife*p.deviation*p.deviation) / (u.weight + deviationPrior*halfLife)
	return math.Tanh(mean), max(rule.Floor, min(p.ceiling, math.Tanh(mean+rule.Margin*math.Sqrt(variance))))
}

func (s *shift) learn(z, halfLife float64) {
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
	c.Int(&s.age)
	for _, t := range []*tally{&s.usual, &s.newer, &s.newest} {
		c.Float(&t.weight)
		c.Float(&t.sum)
		c.Float(&t.squares)
	}
}
