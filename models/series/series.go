// Package series prepares and describes evenly spaced series: transforms,
// seasonal means, trends, differences, covariances by lag and sample spectra.
//
// A series is a slice with one value a period and NaN in its gaps. Nothing here
// fills a gap, and no function changes its arguments.
package series

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Count returns the number of values of x that are not gaps.
func Count(x []float64) int {
	n := 0
	for _, v := range x {
		if !math.IsNaN(v) {
			n++
		}
	}
	return n
}

// Center returns x less its mean, and the mean, which is zero if x is all gaps.
func Center(x []float64) (centered []float64, mean float64) {
	for _, v := range x {
		if !math.IsNaN(v) {
			mean += v
		}
	}
	mean /= float64(max(Count(x), 1))
	centered = make([]float64, len(x))
	for t, v := range x {
		centered[t] = v - mean
	}
	return centered, mean
}

// Covariances returns, for s from 0 to lags, the covariance of x(t+s) with y(t)
// and the number of pairs behind it. Both series must be centered and of one
// length. The divisor is the number of pairs plus s: the length n where there
// are no gaps, and the rule of R's acf where there are. With gaps the sequence
// need not be positive definite. A lag with no pairs has covariance zero.
func Covariances(x, y []float64, lags int) (c []float64, pairs []int) {
	c, pairs = make([]float64, lags+1), make([]int, lags+1)
	for s := range min(lags+1, len(x)) {
		sum, n := 0.0, 0
		for t, later := range x[s:] {
			if product := later * y[t]; !math.IsNaN(product) {
				sum += product
				n++
			}
		}
		c[s] = sum / float64(max(n+s, 1))
		pairs[s] = n
	}
	return c, pairs
}

// Difference returns x(t) − x(t−lag), with gaps in the first lag periods.
func Difference(x []float64, lag int) []float64 {
	d := make([]float64, len(x))
	for t := range x {
		d[t] = math.NaN()
		if t >= lag {
			d[t] = x[t] - x[t-lag]
		}
	}
	return d
}

// Trend returns the least-squares line through x against its index. The slope
// is zero with fewer than two values.
func Trend(x []float64) (intercept, slope float64) {
	centered, mean := Center(x)
	var times, values []float64
	for t, v := range centered {
		if !math.IsNaN(v) {
			times = append(times, float64(t))
			values = append(values, v)
		}
	}
	if len(values) < 2 {
		return mean, 0
	}
	intercept, slope = stat.LinearRegression(times, values, nil, false)
	return mean + intercept, slope
}

// Power is the Box-Cox transform of 1 + rate with exponent λ from 0 to 1:
// ((1 + rate)^λ − 1)/λ. Power(0) is ln(1 + rate) and Power(1) changes nothing.
type Power float64

// Apply transforms a rate.
func (p Power) Apply(rate float64) float64 {
	switch p {
	case 0:
		return math.Log1p(rate)
	case 1:
		return rate
	}
	return math.Expm1(float64(p)*math.Log1p(rate)) / float64(p)
}

// Rate undoes Apply. Values below zero give a rate of zero.
func (p Power) Rate(y float64) float64 {
	y = max(y, 0)
	switch p {
	case 0:
		return math.Expm1(y)
	case 1:
		return y
	}
	return math.Expm1(math.Log1p(float64(p)*y) / float64(p))
}

// MeanRate returns the mean of Rate(y) for a normal y, by the midpoint rule
// over six standard deviations each way, which also caps a very heavy tail.
func (p Power) MeanRate(mean, sd float64) float64 {
	const step = 0.02
	sum := 0.0
	for z := -6 + step/2; z < 6; z += step {
		sum += p.Rate(mean+z*sd) * math.Exp(-z*z/2)
	}
	return sum * step / math.Sqrt(2*math.Pi)
}
