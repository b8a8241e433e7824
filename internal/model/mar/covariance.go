package mar

import (
	"math"

	"github.com/forecastd/forecastd/internal/model/rolling"
)

// series is a series' latest anomalies, and its covariances with its own past.
type series struct {
	history history
	auto    lagged
	// departures serve the order-1 fit, and only joint species have them.
	departures departures
	// joint says whether it is a species that is modelled with others.
	joint bool
}

// leastDeviation is above the rounding error of an anomaly.
const leastDeviation = 1e-5

// deviation returns the anomalies' standard deviation, which is never zero.
func (x *series) deviation() float64 {
	return math.Sqrt(float64(x.auto[0].MeanOrZero())) + leastDeviation
}

// history is a series' latest anomalies, by lag from the site's latest period.
type history struct {
	anomaly [maxLag + 1]float32
	// trust is the square root of an anomaly's weight in the covariances. It is
	// zero where the period is missing and the anomaly is the MAR's forecast.
	trust [maxLag + 1]float32
}

// push starts a new period, with a value that stands until it is seen.
func (h *history) push(anomaly float64, lags int) {
	copy(h.anomaly[1:lags+1], h.anomaly[:])
	copy(h.trust[1:lags+1], h.trust[:])
	if math.Abs(anomaly) < 1e-12 {
		anomaly = 0 // Or a lapsed series would decay into denormal numbers, which are slow.
	}
	h.anomaly[0], h.trust[0] = float32(anomaly), 0
}

// lagged holds the rolling covariances of one series x with another's past y:
//
//	Γ(s) = Σ w·x(t)·y(t−s) / Σ w,  w = trust_x(t)·trust_y(t−s)
//
// Anomalies have a mean of zero, so none is taken off.
type lagged [maxLag + 1]rolling.Average

func (l *lagged) add(later, earlier *history, lags int, keep float32) {
	for lag := range l[:lags+1] {
		if weight := later.trust[0] * earlier.trust[lag]; weight > 0 {
			l[lag].Add(later.anomaly[0]*earlier.anomaly[lag], weight, keep)
		}
	}
}

// pair holds the covariances of two series, with each as the later one.
type pair struct {
	firstLater, secondLater lagged
	// departures is kept only for two joint species.
	departures sharedDepartures
}

func (p *pair) add(first, second *history, lags int, keep float32) {
	p.firstLater.add(first, second, lags, keep)
	p.secondLater.add(second, first, lags, keep)
}

// pairIndex returns the place of (a, b), a > b, in a triangle stored by rows.
func pairIndex(a, b int) int { return a*(a-1)/2 + b }

// Roll adds the latest period to every covariance.
func (m *MAR) Roll() {
	lags, keep := m.lags(), rolling.Keep(m.settings.Params.Memory)
	for i := range m.species {
		x := &m.species[i]
		x.auto.add(&x.history, &x.history, lags, keep)
	}
	for a, i := range m.joint {
		for b, j := range m.joint[:a] {
			m.between[pairIndex(a, b)].add(&m.species[i].history, &m.species[j].history, m.highestOrder(), keep)
		}
	}
	m.rollDepartures(keep)
	for k := range m.inputs {
		in := &m.inputs[k]
		in.auto.add(&in.history, &in.history, lags, keep)
		for j := range in.withSpecies {
			in.withSpecies[j].add(&in.history, &m.species[j].history, lags, keep)
		}
		for j := range in.withInputs {
			in.withInputs[j].add(&in.history, &m.inputs[j].history, lags, keep)
		}
	}
}

// jointCovariance returns that of joint[a] with joint[b] some periods before.
func (m *MAR) jointCovariance(a, b, lag int) rolling.Average {
	switch {
	case a > b:
		return m.between[pairIndex(a, b)].firstLater[lag]
	case a < b:
		return m.between[pairIndex(b, a)].secondLater[lag]
	}
	return m.species[m.joint[a]].auto[lag]
}

// inputPair returns the pair of an input and a series before it, both by number.
func (m *MAR) inputPair(number, before int) *pair {
	n := len(m.species)
	in := &m.inputs[number-n]
	if before < n {
		return &in.withSpecies[before]
	}
	return &in.withInputs[before-n]
}
