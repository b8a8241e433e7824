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
	// initialLimit is the limit at a site whose usual level is not yet known.
	initialLimit float64
}

// stabilityPrior has a limit for a site's second year, as the first cannot be measured.
var stabilityPrior = prior{deviation: 0.13, initialLimit: 0.87}

// coherencePrior allows for r being the steadier the more species it is taken over.
func coherencePrior(species int) prior {
	return prior{deviation: 0.14 / math.Sqrt(float64(species)), initialLimit: 1}
}

const (
	// maxMeasure caps a measure, which keeps z finite for species that are copies.
	maxMeasure = 0.99
	// priorWeight is the weight of the prior deviation, in half-lives of the recent
	// covariances.
	priorWeight = 4
	// usualMemory bounds the weight of a site's past, also in half-lives.
	usualMemory = 15
	// holdYears is the time in which a measure that stays high becomes the usual.
	holdYears = 3
)

// fisherSums holds Σw, Σwz and Σwz² of a measure, with z = atanh(measure) and
// weights w that start at 1 and fade.
type fisherSums struct{ weight, sum, squares float64 }

// shift watches one measure for a rise above the site's usual level.
type shift struct {
	latch
	// lastMeasured is the last period with a measure.
	lastMeasured int
	// hold is the number of further measures for which a firing alert resolves only
	// at or below clearLevel, and not because the limit has risen to meet it.
	hold       int
	clearLevel float64
	// A measure waits in newest and then in newer, a half-life in each, before it
	// joins usual. A limit that learned at once would run ahead of a slow rise.
	usual, newer, newest fisherSums
}

// judge compares a period's measure with the site's limit, and then learns from it.
func (s *shift) judge(r *Rules, rule *config.ShiftAlert, p prior, period int, measure float64) {
	halfLife := float64(r.cfg.HalfLife)
	measure = min(measure, maxMeasure)
	usual, limit := s.limits(rule, p, halfLife)
	if s.usual.weight > 0 {
		// An excursion counts only up to the limit, or one would hide the next for years.
		s.learn(min(measure, limit), halfLife)
	} else {
		s.learn(measure, halfLife)
	}
	e := evidence{period: period, value: measure, limit: limit, reference: usual}
	if s.firing && s.hold > 0 {
		e.limit = s.clearLevel
		e.reference = s.reference
		s.hold--
	}
	wasFiring := s.firing
	s.step(e, rule.FireAfter, rule.ClearAfter)
	if s.firing && !wasFiring {
		// A short past is weak evidence of what is usual, so it holds for less time.
		s.hold = int(max(2*halfLife, min(s.usual.weight+halfLife, holdYears*r.calendar.PerYear())))
		// The level lies a little below the limit, so that a measure which hovers
		// there does not fire again and again.
		s.clearLevel = limit - min(max(0, limit-usual)/4, 0.1)
	}
	s.lastMeasured = period
}

// limits returns the site's usual level of the measure, 0 if unknown, and its limit:
//
//	usual = tanh(m)
//	limit = max(tanh(m + margin·s), floor)
//
// where m is the mean of the site's past z = atanh(measure), and s² is their
// variance, shrunk toward the prior's.
func (s *shift) limits(rule *config.ShiftAlert, p prior, halfLife float64) (usual, limit float64) {
	limit = p.initialLimit
	if u := &s.usual; u.weight > 0 {
		mean := u.sum / u.weight
		scatter := max(0, u.squares-u.sum*mean)
		variance := (scatter + priorWeight*halfLife*p.deviation*p.deviation) / (u.weight + priorWeight*halfLife)
		variance *= 1 + halfLife/2/u.weight // The mean is an estimate too.
		usual = math.Tanh(mean)
		limit = math.Tanh(mean + rule.Margin*math.Sqrt(variance))
	}
	if rule.Margin == 0 {
		return usual, rule.Floor
	}
	return usual, max(limit, rule.Floor)
}

// learn adds a measure to newest. Once a half-life, each batch moves up one place.
func (s *shift) learn(measure, halfLife float64) {
	z := math.Atanh(measure)
	s.newest.weight++
	s.newest.sum += z
	s.newest.squares += z * z
	if s.newest.weight < halfLife {
		return
	}
	const keep = 1 - 1.0/usualMemory
	s.usual = fisherSums{
		weight:  keep*s.usual.weight + s.newer.weight,
		sum:     keep*s.usual.sum + s.newer.sum,
		squares: keep*s.usual.squares + s.newer.squares,
	}
	s.newer = s.newest
	s.newest = fisherSums{}
}

func (s *shift) layout(c *wire.Codec) {
	s.latch.layout(c)
	c.Int(&s.lastMeasured)
	c.Int(&s.hold)
	c.Float(&s.clearLevel)
	for _, t := range []*fisherSums{&s.usual, &s.newer, &s.newest} {
		c.Float(&t.weight)
		c.Float(&t.sum)
		c.Float(&t.squares)
	}
}
