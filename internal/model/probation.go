package model

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/filter"
	"github.com/forecastd/forecastd/internal/model/yearly"
)

// probation sets a borrowed season against none. For a series' first years a
// second filter runs on its counts alone, and takes over if it proves clearly the
// likelier. That is how a site that plainly differs from its region is rid of it.
//
// Clones share it, so it is replaced, never changed.
type probation struct {
	alone filter.Filter
	// lead is the logarithm of the likelihood of alone over that of the borrower.
	lead float32
	// counts is the number still to be seen before the loan is taken to be sound.
	counts int
}

// observeOnProbation is the filter's Observe for a species that has borrowed.
func (sp *species) observeOnProbation(m *Model, period int, seen filter.Count) filter.Update {
	next := *sp.probation
	var borrowed, alone float64
	u := sp.filter.Observe(m.dynamics, period, seen.Weighing(&borrowed))
	uAlone := next.alone.Observe(m.dynamics, period, seen.Weighing(&alone))
	// The bound keeps one mistyped count from deciding, and passes over a NaN.
	if gain, most := alone-borrowed, m.params.Region.Doubt; !math.IsNaN(gain) {
		next.lead += float32(min(max(gain, -most), most))
	}
	next.counts--

	sp.probation = nil
	if float64(next.lead) > m.params.Region.Doubt {
		sp.filter, sp.profile = next.alone, yearly.Profile{}
		sp.first += m.borrowedAge()
		return uAlone
	}
	if next.counts > 0 {
		sp.probation = &next
	}
	return u
}

func (sp *species) layoutProbation(c *wire.Codec, m *Model) {
	on := sp.probation != nil
	c.Bool(&on)
	if !on {
		return
	}
	if c.Reading() {
		sp.probation = &probation{}
	}
	sp.probation.alone.Layout(c, m.dynamics)
	c.Single(&sp.probation.lead)
	c.Int(&sp.probation.counts)
	if sp.probation.alone.Last() != sp.filter.Last() {
		c.Fail()
	}
}
