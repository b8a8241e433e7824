package online

import (
	"cmp"

	"github.com/forecastd/forecastd/alerts"
)

// UnitOf returns the unit in which to tell people of a species' rates: that of
// its threshold, or else the rates' own.
func (f *Forecast) UnitOf(species string) alerts.Unit {
	o := f.observedOf(species)
	if o.Shown != nil {
		return *o.Shown
	}
	return alerts.Unit{Name: cmp.Or(o.Unit, f.Unit), Factor: 1}
}

// ThresholdOf returns the rate that a prediction's exceedance is the chance of
// passing, or nil.
func (f *Forecast) ThresholdOf(p *Prediction) *float64 {
	if p.Exceedance == nil {
		return nil
	}
	return cmp.Or(p.Threshold, f.observedOf(p.Species).Threshold)
}

func (f *Forecast) observedOf(species string) Observed {
	for _, o := range f.Observed {
		if o.Species == species {
			return o
		}
	}
	return Observed{}
}
