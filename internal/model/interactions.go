package model

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/model/fastmath"
	"github.com/forecastd/forecastd/internal/model/filter"
	"github.com/forecastd/forecastd/internal/model/mar"
	"github.com/forecastd/forecastd/models"
)

// noteDeparture gives the order-1 fit a species' latest count, with the logarithm
// of its norm before and after learning from it. The first adds its own error to
// a departure and the second hides as much, so their mean does neither.
func (s *Site) noteDeparture(i int, count filter.Count, before, after float64) {
	sp, perYear := &s.species[i], s.model.perYear
	norm := (before + after) / 2
	s.mar.NoteCount(i, mar.Count{
		Period:   s.now,
		Caught:   count.Units,
		Exposure: count.Exposure,
		Norm:     fastmath.Exp(min(max(norm, -maxLogRecord), maxLogRecord)),
		Whole:    !sp.fractional,
		Seasoned: perYear < 2 || float64(s.now-sp.first) >= perYear,
	})
}

// firstOrder returns the order-1 fit to the species that vary, in order of name.
// It lasts until w is used again.
func (s *Site) firstOrder(w *workspace) (fit mar.FirstOrder, ok bool) {
	if !s.fitted() {
		return fit, false
	}
	w.varied = w.varied[:0]
	for _, i := range s.byName {
		if s.species[i].varied {
			w.varied = append(w.varied, i)
		}
	}
	return s.mar.FitFirstOrder(w.varied, &w.mar)
}

// Community is the measures of the order-1 fit, each where it can be estimated.
type Community struct {
	Stability models.Stability
	// LeastRadius and MostRadius are the ends of the spectral radius's 95% interval.
	LeastRadius, MostRadius    float64
	Coherence                  models.Coherence
	HasStability, HasCoherence bool
}

// widestInterval leaves out a radius that could be almost anything from 0 to 1.
const widestInterval = 0.95

// Community measures the fit that [Site.Interactions] returns.
func (s *Site) Community() (c Community) {
	w := borrowWorkspace()
	defer w.release()
	if fit, ok := s.firstOrder(w); ok {
		n := len(fit.Species)
		c.Stability, c.HasStability = models.MeasureStability(fit.Coefficients, fit.Innovation, fit.Variance, n)
		c.LeastRadius, c.MostRadius = fit.RadiusInterval(c.Stability.SpectralRadius)
		c.HasStability = c.HasStability && c.MostRadius-c.LeastRadius <= widestInterval
		if fit.Correlations != nil {
			c.Coherence, c.HasCoherence = models.MeasureCoherence(fit.Correlations, n)
		}
	}
	return c
}

// Interactions returns the order-1 fit to the joint species that vary and are
// caught often enough, and those species in the order of its rows.
func (s *Site) Interactions() (species []string, fit models.MAR) {
	w := borrowWorkspace()
	defer w.release()
	first, ok := s.firstOrder(w)
	if !ok {
		return nil, fit
	}
	for _, i := range first.Species {
		species = append(species, s.species[i].name)
	}
	n := len(species)
	return species, models.MAR{
		Coefficients: []*mat.Dense{mat.NewDense(n, n, slices.Clone(first.Coefficients))},
		Innovation:   mat.NewSymDense(n, slices.Clone(first.Innovation)),
	}
}

// Effect is a term of the equation that forecasts a species.
type Effect struct {
	// Of names a species or an input, Lag periods before.
	Of  string
	Lag int
	// Coefficient is the change in the log rate for one log of a species, or for
	// one unit of an input as it is reported.
	Coefficient float64
}

// Effects returns the terms of a species' equation, or none where it has only its own lags.
func (s *Site) Effects(species string) (effects []Effect) {
	i, ok := s.findSpecies(species)
	if !ok {
		return nil
	}
	for _, t := range s.mar.Terms(i) {
		e := Effect{Lag: t.Lag, Coefficient: t.Coefficient}
		if k := t.Series - len(s.species); k >= 0 {
			e.Of = s.inputs[k].name
			e.Coefficient /= s.inputs[k].unit
		} else {
			e.Of = s.species[t.Series].name
		}
		effects = append(effects, e)
	}
	return effects
}
