package mar

import "github.com/forecastd/forecastd/internal/base/wire"

// Layout writes or reads the covariances. Reading must be followed by
// [MAR.Restore] and [MAR.Refit].
func (m *MAR) Layout(c *wire.Codec) {
	// The inputs come first, as the number of lags depends on whether there are any.
	wire.Slice(c, &m.inputs, func(in *input) { in.layout(c, m.lags()) })
	wire.Slice(c, &m.species, func(x *series) {
		x.layout(c, m.lags())
		x.departures.layout(c)
	})
	wire.Slice(c, &m.joint, c.Int)
	wire.Slice(c, &m.between, func(p *pair) {
		p.layout(c, m.highestOrder())
		p.departures.layout(c)
	})
}

// Restore marks the joint species of a MAR just read, and reports whether it is
// a whole one of so many species and inputs.
func (m *MAR) Restore(species, inputs int) bool {
	if len(m.species) != species || len(m.inputs) != inputs {
		return false
	}
	if m.FreePlaces() != 0 || len(m.between) != pairIndex(len(m.joint), 0) {
		return false
	}
	for _, i := range m.joint {
		if i < 0 || i >= species || m.species[i].joint {
			return false
		}
		m.species[i].joint = true
	}
	for k := range m.inputs {
		if in := &m.inputs[k]; len(in.withSpecies) != species || len(in.withInputs) != k {
			return false
		}
	}
	return true
}

func (x *series) layout(c *wire.Codec, lags int) {
	c.Singles(x.history.anomaly[:lags+1])
	c.Singles(x.history.trust[:lags+1])
	x.auto.layout(c, lags)
}

func (in *input) layout(c *wire.Codec, lags int) {
	in.series.layout(c, lags)
	c.Bool(&in.control)
	wire.Slice(c, &in.withSpecies, func(p *pair) { p.layout(c, lags) })
	wire.Slice(c, &in.withInputs, func(p *pair) { p.layout(c, lags) })
}

func (p *pair) layout(c *wire.Codec, lags int) {
	p.firstLater.layout(c, lags)
	p.secondLater.layout(c, lags)
}

func (l *lagged) layout(c *wire.Codec, lags int) {
	for lag := range l[:lags+1] {
		l[lag].Layout(c)
	}
}
