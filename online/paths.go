package online

import "slices"

const (
	// longGap is the number of periods after which the MAR has forgotten its origin.
	longGap = 64
	// maxAnomaly bounds a species' path. Rows of different orders, fitted to
	// different periods, can make a model that is not quite stable.
	maxAnomaly = 20
)

// paths holds anomalies from maxLag periods before the site's latest to some
// leads after it: each series' under the MAR, and then each species' under its
// own lags alone.
type paths struct {
	values        []float64
	width, series int
}

func (p *paths) row(number int) []float64 { return p.values[number*p.width:][:p.width] }

// full and own return a path by lead, from 0.
func (p *paths) full(series int) []float64 { return p.row(series)[maxLag:] }
func (p *paths) own(species int) []float64 { return p.row(p.series + species)[maxLag:] }

// iterate runs the equations forward. Covariates are forecast and controls are
// zero; undosed takes back the latest period's doses too. The result lasts until w is used again.
func (s *Site) iterate(leads int, undosed bool, w *workspace) *paths {
	p, n, lags := &w.paths, len(s.species), s.lags()
	p.width, p.series = maxLag+1+leads, len(s.equations)
	p.values = resize(p.values, (p.series+n)*p.width)
	for number := range s.equations {
		row := p.row(number)
		for lag, anomaly := range s.series(number).history.anomaly[:lags+1] {
			row[maxLag-lag] = float64(anomaly)
		}
	}
	for k := range s.inputs {
		s.iterateInput(k, undosed, p.row(n+k))
	}
	coupled := false
	for i := range s.species {
		e, full, own := &s.equations[i], p.row(i), p.row(p.series+i)
		for t := maxLag + 1; t < p.width; t++ {
			full[t] = e.next(full[:t])
		}
		copy(own, full)
		coupled = coupled || len(e.terms) > 0
	}
	for t := maxLag + 1; coupled && t < p.width; t++ {
		for i := range s.species {
			if terms := s.equations[i].terms; len(terms) > 0 {
				var sum float64
				for k := range terms {
					sum += terms[k].coefficient * p.values[terms[k].series*p.width+t-terms[k].lag]
				}
				p.values[i*p.width+t] = min(max(sum, -maxAnomaly), maxAnomaly)
			}
		}
	}
	return p
}

// next returns what a series' own lags forecast after its past, oldest first.
func (e *equation) next(past []float64) (sum float64) {
	for lag, c := range e.own {
		sum += c * past[len(past)-1-lag]
	}
	return sum
}

func (s *Site) iterateInput(k int, undosed bool, row []float64) {
	in, e := &s.inputs[k], &s.equations[len(s.species)+k]
	if in.control && undosed {
		row[maxLag] += in.scaled(0) - in.scaled(in.value)
	}
	for t := maxLag + 1; t < len(row); t++ {
		if in.control {
			row[t] = in.scaled(0) - in.usualDose(s.model.dynamics, s.now+t-maxLag)
		} else {
			row[t] = e.next(row[:t])
		}
	}
}

// advance moves the site on to a period. Until they are seen, that period and
// those skipped hold the MAR's forecasts.
func (s *Site) advance(period int, w *workspace) {
	lags := s.lags()
	if period-s.now > longGap {
		s.now = period - maxLag - 1
		for number := range s.equations {
			s.series(number).history = history{}
		}
	}
	if s.folded > 0 {
		gap := period - s.now
		p := s.iterate(gap, false, w)
		for number := range s.equations {
			h := &s.series(number).history
			for _, anomaly := range p.full(number)[max(1, gap-lags):] {
				h.push(anomaly, lags)
			}
		}
	}
	s.now = period
	s.folded++
}

// creditDoses tells the pending predictions of the latest period's doses, which
// they took to be zero. Otherwise the blend would learn to expect the sprays
// that usually follow a high count. The intervals still learn from the whole error.
func (s *Site) creditDoses(w *workspace) {
	if !slices.ContainsFunc(s.inputs, func(in input) bool { return in.control && in.value != 0 }) {
		return
	}
	s.creditPaths(s.iterate(lastAnchor, false, w), 1)
	s.creditPaths(s.iterate(lastAnchor, true, w), -1)
}

func (s *Site) creditPaths(p *paths, sign float64) {
	for i := range s.species {
		for k := range s.species[i].pending {
			pending := &s.species[i].pending[k]
			if lead := int(pending.period) - s.now; pending.variance > 0 && lead > 0 {
				pending.base += float32(sign * p.full(i)[lead])
			}
		}
	}
}
