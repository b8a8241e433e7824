package model

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/model/anchor"
	"github.com/forecastd/forecastd/internal/model/filter"
	"github.com/forecastd/forecastd/internal/model/mar"
)

// input is a covariate or a control. Its series is (value − offset)/unit, which
// brings values of any size within reach of single precision.
type input struct {
	name    string
	control bool
	filter  filter.Filter
	// counted is the number of periods in which it was seen.
	counted int
	// unit is zero until the value has varied.
	offset, unit float64
	// value is the one in the filter's last period.
	value float64
	// usualDose is a control's norm before that value. The counts have yet to
	// answer the latest dose, so it must not make later periods seem short of one.
	usualDose filter.Curve
}

// maxScaled keeps the sums of squares of an input finite.
const maxScaled = 1e12

// scaled returns a value on the scale of the series.
func (in *input) scaled(value float64) float64 {
	if in.unit == 0 {
		return 0
	}
	return min(max((value-in.offset)/in.unit, -maxScaled), maxScaled)
}

// findOrAddInput returns the index of the input with a name. control counts only for a new one.
func (s *Site) findOrAddInput(name string, control bool) int {
	for k := range s.inputs {
		if s.inputs[k].name == name {
			return k
		}
	}
	s.inputs = append(s.inputs, input{name: name, control: control})
	s.mar.AddInput(control)
	return len(s.inputs) - 1
}

// readInputs takes in the latest period's covariates. A control that is not
// among them was not applied.
func (s *Site) readInputs(values []ingest.Value) {
	if s.folded == 1 {
		for _, name := range s.model.cfg.Controls {
			s.findOrAddInput(name, true)
		}
	}
	for _, v := range values {
		if !math.IsNaN(v.Value) {
			s.readInput(s.findOrAddInput(v.Name, false), v.Value)
		}
	}
	for k := range s.inputs {
		if in := &s.inputs[k]; in.control && (in.counted == 0 || in.filter.Last() < s.now) {
			s.readInput(k, 0)
		}
	}
}

func (s *Site) readInput(k int, value float64) {
	m, in, number := s.model, &s.inputs[k], len(s.species)+k
	value = min(max(value, -limits.Magnitude), limits.Magnitude)
	if in.counted == 0 {
		in.filter.Start(m.dynamics, s.now, 0)
		in.offset = value
	}
	if in.unit == 0 && value != in.offset {
		in.unit = max(math.Abs(value-in.offset), 1/limits.Magnitude)
	}
	// A sensor's error code must not wipe out what is known. Doses are taken at
	// their word, as most are zero.
	maxSurprise := math.Inf(1)
	deviation, varied := s.mar.Deviation(number)
	if in.control {
		in.usualDose = in.filter.Curve()
	} else if varied && float64(in.counted) >= m.params.MAR.LeastPeriods {
		maxSurprise = m.params.Inputs.OutlierDeviations * deviation
	}
	u := in.filter.Observe(m.dynamics, s.now, func(center, variance float64) (surprise, information float64) {
		bound := maxSurprise * math.Sqrt(max(variance, 1)) // Wider where the filter knows little.
		return min(max(in.scaled(value)-center, -bound), bound), 1
	})
	s.mar.Note(number, u.Anomaly, 1)
	in.counted++
	in.value = value
}

// noMoreDoses is the [mar.Plan] of every forecast: the latest period's doses, and then none.
func (s *Site) noMoreDoses(k, lead int) float64 {
	if lead == 0 {
		return 0
	}
	in := &s.inputs[k]
	return in.scaled(0) - in.usualDose.At(s.model.dynamics, s.now+lead)
}

// noDoses is the [mar.Plan] that takes back the latest period's doses too.
func (s *Site) noDoses(k, lead int) float64 {
	if lead == 0 {
		in := &s.inputs[k]
		return in.scaled(0) - in.scaled(in.value)
	}
	return s.noMoreDoses(k, lead)
}

// creditDoses tells the pending predictions of the latest period's doses, which
// they took to be zero. Otherwise the blend would learn to expect the sprays
// that usually follow a high count. The intervals still learn from the whole error.
func (s *Site) creditDoses(w *workspace) {
	if !slices.ContainsFunc(s.inputs, func(in input) bool { return in.control && in.value != 0 }) {
		return
	}
	s.shiftPending(s.mar.Iterate(anchor.LastLead, s.noMoreDoses, &w.mar), 1)
	s.shiftPending(s.mar.Iterate(anchor.LastLead, s.noDoses, &w.mar), -1)
}

// shiftPending adds sign times each species' path to its pending predictions.
func (s *Site) shiftPending(paths *mar.Paths, sign float64) {
	for i := range s.species {
		for k := range s.species[i].pending {
			pending := &s.species[i].pending[k]
			if lead := int(pending.period) - s.now; pending.variance > 0 && lead > 0 {
				pending.base += float32(sign * paths.Full(i)[lead])
			}
		}
	}
}
