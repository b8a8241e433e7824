package online

import (
	"crypto/sha256"
	"encoding/hex"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/models"
)

// minPeriods is the number of counted periods from which the MAR is in use.
const minPeriods = 12

// Forecast returns the site's forecast message, or nil before its first count.
// name is the site's display name.
func (s *Site) Forecast(name string) *Forecast {
	if s.periods == 0 {
		return nil
	}
	cfg := &s.model.cfg
	f := &Forecast{Schema: 1, Site: s.id, Origin: s.model.date(s.origin), Step: cfg.Step.String()}
	if name != s.id {
		f.Name = name
	}
	f.Model = Fit{Kind: "level", Periods: s.periods}
	if s.periods >= minPeriods {
		f.Model.Kind, f.Model.Order = "mar", 1
	}
	outlook := s.outlook(cfg.Leads)
	for i := range s.species {
		sp := &s.species[i]
		observed := Observed{Species: sp.name, Start: s.model.date(sp.last), Rate: sp.rate}
		if threshold, ok := cfg.Threshold(s.id, sp.name); ok {
			observed.Threshold = &threshold
		}
		f.Observed = append(f.Observed, observed)
		for l, d := range outlook[i*cfg.Leads:][:cfg.Leads] {
			p := Prediction{Species: sp.name, Lead: l + 1, Start: s.model.date(s.origin + l + 1), Median: d.quantile(0.5), Mean: d.mean()}
			for _, level := range cfg.Levels {
				p.Intervals = append(p.Intervals, Interval{level, d.quantile((1 - level) / 2), d.quantile((1 + level) / 2)})
			}
			if observed.Threshold != nil {
				p.Exceedance = new(d.exceedance(*observed.Threshold))
			}
			f.Forecasts = append(f.Forecasts, p)
		}
	}
	// Stability and coherence are filled in here, before the id.
	sum := sha256.Sum256(f.AppendJSON(nil))
	f.ID = hex.EncodeToString(sum[:8])
	return f
}

func (m *Model) date(period int) string { return m.calendar.Start(period).Format(time.DateOnly) }

// Norm returns a species' usual rate at the time of year of a period, and
// whether the site has counted that species.
func (s *Site) Norm(species string, period int) (rate float64, ok bool) {
	i, ok := s.find(species)
	if !ok {
		return 0, false
	}
	return toRate(s.norm(&s.species[i], period)), true
}

// Interactions returns the order-1 fit to the seasonal anomalies of the species
// that are modelled jointly, and those species in the order of its rows. The
// list is empty while there is too little data.
func (s *Site) Interactions() (species []string, fit models.MAR) {
	species, b, q := s.firstOrder()
	n := len(species)
	if n == 0 {
		return nil, fit
	}
	return species, models.MAR{Coefficients: []*mat.Dense{mat.NewDense(n, n, b)}, Innovation: mat.NewSymDense(n, q)}
}

// firstOrder is Interactions with the coefficients b and the innovation
// covariance q as plain rows.
func (s *Site) firstOrder() (names []string, b, q []float64) {
	var joint []*species
	for i := range s.species {
		if sp := &s.species[i]; sp.joint && sp.counted >= minPeriods {
			joint, names = append(joint, sp), append(names, sp.name)
		}
	}
	n := len(joint)
	b, q = make([]float64, n*n), make([]float64, n*n)
	for i, sp := range joint {
		r := sp.persistence()
		b[i*n+i], q[i*n+i] = r, sp.variance*(1-r*r)
	}
	return names, b, q
}
