package model

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/wire"
	"github.com/forecastd/forecastd/internal/model/filter"
	"github.com/forecastd/forecastd/internal/model/forcing"
)

// weather is the reading that came with a site's latest count.
type weather struct {
	forcing.Reading
	period int
	// ever says that some reading was not zero. Until then the weather costs nothing.
	ever bool
}

func (w *weather) note(period int, r *forcing.Reading) {
	if w.ever || *r != (forcing.Reading{}) {
		*w = weather{Reading: *r, period: period, ever: true}
	}
}

func (w *weather) layout(c *wire.Codec) {
	c.Bool(&w.ever)
	if w.ever {
		c.Int(&w.period)
		w.Layout(c)
	}
}

const daysPerYear = 365.2425

// weatherTerms returns the terms of package forcing for the period of a projection.
func (sp *species) weatherTerms(m *Model, w *weather, projected *filter.Projection) forcing.Terms {
	const radiansPerDay = 2 * math.Pi / daysPerYear
	shown := float32(m.params.Center.Absorbed) * sp.slope * m.dynamics.MediumLeft(projected.Period-sp.filter.Last())
	lead := projected.Period - w.period
	terms := w.Terms(float32(float64(lead)*daysPerYear/m.perYear), (projected.Slope-shown)*radiansPerDay)
	for i := range terms {
		terms[i] *= m.fade(lead)
	}
	return terms
}
