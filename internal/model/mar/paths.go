package mar

const (
	// longGap is the number of periods after which the MAR has forgotten its origin.
	longGap = 64
	// maxAnomaly bounds a species' path. Rows of different orders, fitted to
	// different periods, can make a model that is not quite stable.
	maxAnomaly = 20
)

// Paths holds anomalies from up to maxLag periods before the latest to some leads after
// it: each series' under the MAR, and then each species' under its own lags alone.
type Paths struct {
	values        []float64
	width, series int
}

func (p *Paths) row(number int) []float64 { return p.values[number*p.width:][:p.width] }

// Full returns a series' path under the whole MAR, by lead from 0.
func (p *Paths) Full(series int) []float64 { return p.row(series)[maxLag:] }

// Own returns a species' path under its own lags alone, by lead from 0.
func (p *Paths) Own(species int) []float64 { return p.row(p.series + species)[maxLag:] }

// Plan returns the anomaly of a control, by its place among the inputs, at a lead
// from 1 on. At lead 0 it returns a change to the anomaly that was noted.
type Plan func(input, lead int) float64

// Iterate runs the equations forward. Covariates are forecast from their own
// lags, and controls follow the plan. The result lasts until w is used again.
func (m *MAR) Iterate(leads int, plan Plan, w *Workspace) *Paths {
	p, n, lags := &w.paths, len(m.species), m.reach()
	p.width, p.series = maxLag+1+leads, len(m.equations)
	p.values = resize(p.values, (p.series+n)*p.width)
	for number := range m.equations {
		row := p.row(number)
		for lag, anomaly := range m.series(number).history.anomaly[:lags+1] {
			row[maxLag-lag] = float64(anomaly)
		}
		if number < n || !m.inputs[number-n].control {
			m.equations[number].extend(row)
			continue
		}
		row[maxLag] += plan(number-n, 0)
		for lead := 1; lead <= leads; lead++ {
			row[maxLag+lead] = plan(number-n, lead)
		}
	}
	copy(p.values[p.series*p.width:], p.values[:n*p.width])
	values, width := p.values, p.width
	for t := maxLag + 1; t < width; t++ {
		for i := range n {
			if terms := m.equations[i].terms; len(terms) > 0 {
				var sum float64
				for _, term := range terms {
					sum += term.Coefficient * values[term.Series*width+t-term.Lag]
				}
				values[i*width+t] = min(max(sum, -maxAnomaly), maxAnomaly)
			}
		}
	}
	return p
}

// reach returns the longest lag that any equation can read.
func (m *MAR) reach() (lags int) {
	if len(m.inputs) > 0 {
		return m.lags()
	}
	for i := range m.equations {
		lags = max(lags, m.equations[i].order, len(m.equations[i].own))
	}
	return lags
}

// extend fills the leads of a row of [Paths] from the series' own lags.
func (e *equation) extend(row []float64) {
	for t := maxLag + 1; t < len(row); t++ {
		var sum float64
		for lag, c := range e.own {
			sum += c * row[t-1-lag]
		}
		row[t] = sum
	}
}

// Advance moves on by some periods. Until they are noted, the new period and
// those skipped hold the MAR's forecasts: a missing value is never zero.
func (m *MAR) Advance(periods int, plan Plan, w *Workspace) {
	forgotten := 0
	if periods > longGap {
		// Only the periods that a history can hold need to be stepped through.
		forgotten = periods - (maxLag + 1)
		for number := range m.equations {
			m.series(number).history = history{}
		}
	}
	steps, lags := periods-forgotten, m.lags()
	p := m.Iterate(steps, func(input, lead int) float64 {
		if lead == 0 {
			return 0
		}
		return plan(input, forgotten+lead)
	}, w)
	for number := range m.equations {
		h := &m.series(number).history
		for _, anomaly := range p.Full(number)[max(1, steps-lags):] {
			h.push(anomaly, lags)
		}
	}
}
