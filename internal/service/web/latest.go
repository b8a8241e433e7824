package web

import (
	"cmp"
	"math"
	"unique"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// latestCount is the little that the map keeps of one species in a site's forecast.
type latestCount struct {
	// key is the species' [names.Key].
	species, key shared
	// counted is the last period with a count, or empty if the message was cut to fit.
	counted shared
	rate    float64
	// unit is the one to show, and rateUnit the name of the rates' own.
	unit     unique.Handle[alerts.Unit]
	rateUnit shared
	// risks has an element for each lead, or is nil with no threshold.
	risks []leadRisk
	// threshold is that of the periods for which an outlook states none.
	threshold *float64
}

// leadRisk is a [risk] in few bytes. Each field is -1 where there is none.
type leadRisk struct{ chance, threshold float32 }

func newLeadRisk(p online.Prediction, threshold *float64) leadRisk {
	r := leadRisk{float32(chance(p)), -1}
	if threshold != nil {
		r.threshold = float32(min(*threshold, math.MaxFloat32))
	}
	return r
}

// in returns the risk of the period that starts on a day.
func (r leadRisk) in(start string) *risk {
	const digits = 7 // Those that a float32 holds.
	whole := &risk{Start: start, Exceedance: plain.Round(float64(r.chance), digits-1)}
	if r.threshold >= 0 {
		whole.Threshold = new(plain.Round(float64(r.threshold), digits))
	}
	return whole
}

func newLatestCount(f *online.Forecast, c course) latestCount {
	l := latestCount{
		species:   unique.Make(c.Species),
		key:       unique.Make(names.Key(c.Species)),
		counted:   unique.Make(c.Start),
		threshold: c.Threshold,
		rate:      c.Rate,
		unit:      unique.Make(c.Unit),
		rateUnit:  unique.Make(cmp.Or(c.Observed.Unit, f.Unit)),
	}
	if c.Risk() == nil {
		return l
	}
	l.risks = make([]leadRisk, len(c.Ahead))
	for i, p := range c.Ahead {
		l.risks[i] = newLeadRisk(p, c.ThresholdIn(p))
	}
	return l
}

// latestOf returns the species with a key, or nil.
func (s *summary) latestOf(key shared) *latestCount {
	for i := range s.latest {
		if s.latest[i].key == key {
			return &s.latest[i]
		}
	}
	return nil
}
