package mar

import "slices"

// FirstOrder is the fit of x(t) = B·x(t−1) + noise, from which stability and
// coherence are measured. Its matrices are by rows.
type FirstOrder struct {
	// Species holds the species of each row.
	Species []int
	// Coefficients is B, Innovation the covariance of the noise, and Variance that of x.
	Coefficients, Innovation, Variance []float64
}

// FitFirstOrder fits those of the given species that are joint and have enough
// counts. It describes rather than forecasts, so it shrinks only as much as it
// takes to make the covariances positive definite. The result lasts until w is
// used again.
func (m *MAR) FitFirstOrder(species []int, w *Workspace) (fit FirstOrder, ok bool) {
	w.places, w.kept = w.places[:0], w.kept[:0]
	for _, i := range species {
		if x := &m.species[i]; x.joint && float64(x.auto[1].Weight) >= m.settings.Params.LeastInformed {
			w.places = append(w.places, slices.Index(m.joint, i))
			w.kept = append(w.kept, i)
		}
	}
	n := len(w.places)
	if n == 0 {
		return fit, false
	}
	w.gamma = resize(w.gamma, 2*n*n)
	lag0, lag1 := w.gamma[:n*n], w.gamma[n*n:]
	// The weight of the shrinkage, in periods, goes from next to none to overwhelming.
	for shrinkage := float32(1.0 / 16); shrinkage < 1e4; shrinkage *= 4 {
		for row, a := range w.places {
			for column, b := range w.places {
				lag0[row*n+column] = float64(m.jointCovariance(a, b, 0).Mean(0, shrinkage))
				lag1[row*n+column] = float64(m.jointCovariance(a, b, 1).Mean(0, shrinkage))
			}
			deviation := m.species[m.joint[a]].deviation()
			lag0[row*n+row] = deviation * deviation
		}
		if w.whittle.Start(w.gamma, n) && w.whittle.Next() {
			return FirstOrder{Species: w.kept, Coefficients: w.whittle.Coefficients(), Innovation: w.whittle.Innovation(), Variance: lag0}, true
		}
	}
	return fit, false
}
