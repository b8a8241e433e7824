package online

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/models"
)

// leastInformed is the weight of counts below which a species is left out of
// the order-1 fit. Its anomalies would be the filter's guesses, not its own.
const leastInformed = 6

// firstOrder is the order-1 fit to the anomalies of the joint species that vary.
// Its matrices are by rows.
type firstOrder struct {
	// places indexes Site.joint.
	places                             []int
	coefficients, innovation, variance []float64
}

// fitFirstOrder describes rather than forecasts, so it shrinks only as much as
// it takes to make the covariances positive definite. The result lasts until w
// is used again.
func (s *Site) fitFirstOrder(w *workspace) (fit firstOrder, ok bool) {
	if !s.fitted() {
		return fit, false
	}
	w.places = w.places[:0]
	for _, i := range s.byName {
		if sp := &s.species[i]; sp.joint && sp.varied && sp.auto[1].weight >= leastInformed {
			w.places = append(w.places, slices.Index(s.joint, i))
		}
	}
	n := len(w.places)
	w.gamma = resize(w.gamma, 2*n*n)
	for prior := float32(1.0 / 16); n > 0 && prior < 1e4; prior *= 4 {
		for row, a := range w.places {
			for column, b := range w.places {
				w.gamma[row*n+column] = float64(s.covariance(a, b, 0).mean(0, prior))
				w.gamma[(n+row)*n+column] = float64(s.covariance(a, b, 1).mean(0, prior))
			}
			w.gamma[row*n+row] = math.Pow(s.species[s.joint[a]].deviation(), 2)
		}
		if w.whittle.Start(w.gamma, n) && w.whittle.Next() {
			return firstOrder{w.places, w.whittle.Coefficients(), w.whittle.Innovation(), w.gamma[:n*n]}, true
		}
	}
	return fit, false
}

// measures returns the stability and the coherence, or nil for what cannot be estimated.
func (s *Site) measures(w *workspace) (stability *Stability, coherence *Coherence) {
	fit, ok := s.fitFirstOrder(w)
	if !ok {
		return nil, nil
	}
	n := len(fit.places)
	if m, ok := models.MeasureStability(fit.coefficients, fit.innovation, fit.variance, n); ok {
		stability = &Stability{
			SpectralRadius:   roundShare(m.SpectralRadius),
			InteractionShare: roundRate(m.InteractionShare),
			Reactivity:       roundShare(m.Reactivity),
		}
	}
	if m, ok := models.MeasureCoherence(fit.variance, n); ok {
		coherence = &Coherence{R: roundShare(m.R), Entropy: roundShare(m.Entropy)}
	}
	return stability, coherence
}

// Interactions returns the order-1 fit to the seasonal anomalies of the species
// that are modelled jointly, and those species in the order of its rows. It
// leaves out species that are constant or seldom caught, so the list is empty
// while there is too little data.
func (s *Site) Interactions() (species []string, fit models.MAR) {
	w := borrow()
	defer w.release()
	first, ok := s.fitFirstOrder(w)
	if !ok {
		return nil, fit
	}
	for _, a := range first.places {
		species = append(species, s.species[s.joint[a]].name)
	}
	n := len(species)
	return species, models.MAR{
		Coefficients: []*mat.Dense{mat.NewDense(n, n, slices.Clone(first.coefficients))},
		Innovation:   mat.NewSymDense(n, slices.Clone(first.innovation)),
	}
}
