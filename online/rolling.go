package online

import (
	"math"

	"github.com/forecastd/forecastd/internal/base/wire"
)

// average is a weighted mean that forgets exponentially.
type average struct{ sum, weight float32 }

func (a *average) add(value, weight, keep float32) {
	a.sum, a.weight = a.sum*keep+weight*value, a.weight*keep+weight
}

// mean returns the mean with a prior value of the given weight mixed in.
func (a average) mean(prior, weight float32) float32 {
	return (a.sum + prior*weight) / (a.weight + weight)
}

func (a *average) layout(c *wire.Codec) {
	c.Single(&a.sum)
	c.Single(&a.weight)
}

const (
	maxLag = 12
	// covarianceKeep gives the covariances a memory of 500 counted periods.
	covarianceKeep = 1 - 1.0/500
)

// history is a series' latest anomalies, by lag from the site's latest period.
type history struct {
	anomaly [maxLag + 1]float32
	// trust is the square root of an anomaly's weight in the covariances. It is
	// zero where the period is missing and the anomaly is the MAR's forecast.
	trust [maxLag + 1]float32
}

// push makes room for a new period, with a value that stands until it is seen.
func (h *history) push(anomaly float64, lags int) {
	copy(h.anomaly[1:lags+1], h.anomaly[:])
	copy(h.trust[1:lags+1], h.trust[:])
	if math.Abs(anomaly) < 1e-12 {
		anomaly = 0
	}
	h.anomaly[0], h.trust[0] = float32(anomaly), 0
}

func (h *history) layout(c *wire.Codec, lags int) {
	c.Singles(h.anomaly[:lags+1])
	c.Singles(h.trust[:lags+1])
}

// lagged holds the rolling covariances of one series with another's past, by
// lag. Each runs over the pairs of periods that exist.
type lagged [maxLag + 1]average

func (l *lagged) add(later, earlier *history, lags int) {
	for lag := range l[:lags+1] {
		if weight := later.trust[0] * earlier.trust[lag]; weight > 0 {
			l[lag].add(later.anomaly[0]*earlier.anomaly[lag], weight, covarianceKeep)
		}
	}
}

func (l *lagged) layout(c *wire.Codec, lags int) {
	for lag := range l[:lags+1] {
		l[lag].layout(c)
	}
}

// pair holds the covariances of two series: element 0 with the first one later,
// and element 1 with the second one later.
type pair [2]lagged

func (p *pair) add(first, second *history, lags int) {
	p[0].add(first, second, lags)
	p[1].add(second, first, lags)
}

func (p *pair) layout(c *wire.Codec, lags int) {
	p[0].layout(c, lags)
	p[1].layout(c, lags)
}

// series is what species and inputs have in common: a seasonal norm, and the
// anomalies from it that the MAR models.
type series struct {
	name string
	// counted is the number of periods in which it was seen.
	counted int
	filter  filter
	history history
	auto    lagged
}

// note records the anomaly of the site's latest period.
func (x *series) note(anomaly, information float32) {
	x.history.anomaly[0], x.history.trust[0] = anomaly, float32(math.Sqrt(float64(information)))
	x.counted++
}

// deviation returns the anomalies' standard deviation, which is never zero.
func (x *series) deviation() float64 {
	return math.Sqrt(float64(x.auto[0].mean(0, 1e-6))) + leastDeviation
}

// leastDeviation is above the rounding error of an anomaly.
const leastDeviation = 1e-5

func (x *series) layout(c *wire.Codec, d *dynamics, lags int) {
	c.String(&x.name)
	c.Int(&x.counted)
	x.filter.layout(c, d)
	x.history.layout(c, lags)
	x.auto.layout(c, lags)
}
