// Package rolling holds the weighted mean that forgets, from which the model
// builds its levels, covariances and sizes of errors.
//
// With a value v of weight w, and a share keep of the past,
//
//	sum    ← keep·sum + w·v
//	weight ← keep·weight + w
//	mean   = (sum + w₀·v₀) / (weight + w₀)
//
// where v₀ is a prior value and w₀ its weight. This is exponential smoothing
// with the start-up bias divided out (Brown 1963, Smoothing, Forecasting and
// Prediction of Discrete Time Series). It forgets by values, not by the clock,
// so a gap loses nothing.
package rolling

import "github.com/forecastd/forecastd/internal/base/wire"

// Average is a weighted mean that forgets exponentially. Its zero value is empty.
type Average struct{ Sum, Weight float32 }

// Keep returns the share of the past to keep for a memory of so many values.
func Keep(memory float64) float32 { return float32(1 - 1/memory) }

// Add takes in a value, and keeps a share of what came before.
func (a *Average) Add(value, weight, keep float32) {
	a.Sum = a.Sum*keep + weight*value
	a.Weight = a.Weight*keep + weight
}

// Mean returns the mean with a prior value of the given weight mixed in.
func (a Average) Mean(prior, weight float32) float32 {
	return (a.Sum + prior*weight) / (a.Weight + weight)
}

// MeanOrZero returns the mean with no prior to speak of, or 0 if it is empty.
func (a Average) MeanOrZero() float32 { return a.Mean(0, 1e-6) }

// Limit lowers the weight to at most the given one, and keeps the mean.
func (a *Average) Limit(weight float32) {
	if a.Weight > weight {
		a.Sum, a.Weight = a.Sum*weight/a.Weight, weight
	}
}

// Layout writes or reads the average.
func (a *Average) Layout(c *wire.Codec) {
	c.Single(&a.Sum)
	c.Single(&a.Weight)
}
