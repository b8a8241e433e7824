package online

import "github.com/forecastd/forecastd/internal/base/wire"

const (
	// A tail is stretched or drawn in between these logits, the bounds of the
	// 80% and the 95% interval.
	tailStart, tailEnd = 2.197, 3.664
	// tailShare is the share of misses that a tail aims at. It is under 2.5% as
	// tails learn at the nearest lead, where surprises are fewest.
	tailShare = 0.02
	// A miss adds about tailStep to a tail's slope, which starts at 1.
	tailStep              = 0.08
	leastSlope, mostSlope = 0.4, 1.6
)

// bend returns a positive logit with its part in the tail multiplied by slope.
func bend(z, slope float64) float64 {
	if z <= tailStart {
		return z
	}
	return z + (slope-1)*(min(z, tailEnd)-tailStart)
}

// unbend undoes bend.
func unbend(z, slope float64) float64 {
	if z <= tailStart {
		return z
	}
	return z - (slope-1)*min((z-tailStart)/slope, tailEnd-tailStart)
}

// tails holds the slopes of a species' lower and upper tail. Each tracks its
// quantile: it grows with a miss, and shrinks a little with every count that
// could have been one.
type tails struct{ low, high float64 }

func (t *tails) learn(d *distribution, rate float64) {
	seen := stabilize(rate / d.resolution)
	if lower := d.stabilized(-tailEnd); lower >= halfUnit {
		t.low = tracked(t.low, seen < lower)
	}
	if upper := d.stabilized(tailEnd); upper >= halfUnit {
		t.high = tracked(t.high, seen > upper)
	}
}

func tracked(slope float64, missed bool) float64 {
	if missed {
		slope += tailStep
	}
	return min(max(slope-tailStep*tailShare, leastSlope), mostSlope)
}

func (t *tails) layout(c *wire.Codec) {
	c.Float(&t.low)
	c.Float(&t.high)
}
