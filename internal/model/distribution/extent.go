package distribution

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/params"
)

// Extent is what a species' counts so far have shown of the range of its rates.
type Extent struct {
	// resolution is the rate at which x is 1.
	resolution float64
	// record is the highest rate, stabilized.
	record float64
	// allowance is how far the record is likely to be passed, where it was broken lately.
	allowance float64
	Tails     Tails
}

// NewExtent returns an extent that is ready for its first Update.
func NewExtent() Extent { return Extent{Tails: Tails{Low: 1, High: 1}} }

// X returns a rate as x, the argument of the stabilizing transform.
func (e *Extent) X(rate float64) float64 { return rate / e.resolution }

// Update follows a count. unit is the smallest catch that the traps can tell
// from none, and effort that expected of coming periods. logRecord is the
// logarithm of the highest rate so far, and rise what this count added to it.
//
// A small record that is being broken is no bound on what comes next:
//
//	allowance ← RiseKeep·allowance + RiseGain·(rise − LeastRise)₊
func (e *Extent) Update(p *params.Distribution, unit, effort, logRecord, rise float64) {
	e.resolution = unit / (p.CountScale * effort)
	e.record = stabilize(e.X(math.Exp(logRecord)))
	allowance := p.RiseKeep*e.allowance + p.RiseGain*max(0, rise-p.LeastRise)
	e.allowance = max(0, min(allowance, p.LikelyRecord-e.record))
}

// Layout writes or reads the extent.
func (e *Extent) Layout(c *wire.Codec) {
	c.Float(&e.resolution)
	c.Float(&e.record)
	c.Float(&e.allowance)
	c.Float(&e.Tails.Low)
	c.Float(&e.Tails.High)
	c.Float(&e.Tails.Shift)
}
