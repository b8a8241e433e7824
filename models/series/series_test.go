package series_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forecastd/forecastd/models/series"
)

var (
	gap   = math.NaN()
	gappy = []float64{3, 1, 4, 1, 5, gap, 2, 6, 5, 3, gap, gap, 9, 7, 9, 3}
)

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestGapsAgreeWithR(t *testing.T) {
	x, _ := series.Center(gappy)
	c, _ := series.Covariances(x, x, 3)
	// acf(x, 3, "covariance", na.action = na.pass)
	near(t, "autocovariances", c, []float64{6.7100591716, 1.7321140398, 2.4396449704, 0.2875739645}, 1e-9)
	intercept, slope := series.Trend(gappy)
	// lm(x ~ I(0:15))
	near(t, "trend", []float64{intercept, slope}, []float64{2.0778267254, 0.3296622614}, 1e-9)
}

func TestDifference(t *testing.T) {
	if got, want := series.Difference([]float64{1, 2, 4, gap, 16, 32}, 2), []float64{gap, gap, 3, gap, 12, gap}; !floats.Same(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPower(t *testing.T) {
	for power, want := range map[series.Power]float64{0: math.Log(9), 0.5: 4, 1: 8} {
		near(t, "there, back and below zero", []float64{power.Apply(8), power.Rate(want), power.Rate(-3)}, []float64{want, 8, 0}, 1e-12)
	}
	// The mean of max(0, e^y − 1) is e^(μ+σ²/2)·Φ(μ/σ + σ) − Φ(μ/σ).
	mean, sd, cdf := 0.3, 1.2, distuv.UnitNormal.CDF
	want := math.Exp(mean+sd*sd/2)*cdf(mean/sd+sd) - cdf(mean/sd)
	near(t, "censored mean", []float64{series.Power(0).MeanRate(mean, sd)}, []float64{want}, 1e-4)
}

func TestSpectrumAgreesWithR(t *testing.T) {
	x, _ := series.Center([]float64{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3})
	y, _ := series.Center([]float64{2, 7, 1, 8, 2, 8, 1, 8, 2, 8, 4, 5, 9, 0, 4, 5})
	s := series.Spectrum(x, y, 4, []float64{0.15})[0]
	// 2 * sum(parzen(-4:4 / 4) * ccf(x, y, 4, "covariance")$acf * exp(-2i * pi * .15 * -4:4))
	near(t, "cross-spectrum", []float64{real(s), imag(s)}, []float64{0.336655924, -2.292566653}, 1e-8)
}

func TestSpectrumFindsACycleThroughGaps(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, 600)
	for i := range x {
		x[i] = 2*math.Sin(2*math.Pi*float64(i)/7.3) + rng.NormFloat64()
		if rng.Float64() < 0.3 {
			x[i] = gap
		}
	}
	x, _ = series.Center(x)
	var density []float64
	for _, s := range series.Spectrum(x, x, 60, floats.Span(make([]float64, 101), 0, 0.5)) {
		density = append(density, real(s))
	}
	variance, _ := series.Covariances(x, x, 0)
	near(t, "area", []float64{(floats.Sum(density) - density[0]/2 - density[100]/2) * 0.005}, variance, 1e-9)
	near(t, "period", []float64{1 / series.Peaks(density)[0]}, []float64{7.3}, 0.01)
}

func TestPeaks(t *testing.T) {
	// The slope from zero, its ripple and the low bump do not count; the rise at ½ does.
	near(t, "peaks", series.Peaks([]float64{9, 6, 6.1, 5, 1, 7, 1, 2, 1, 2, 8}), []float64{0.5, 0.25}, 1e-12)
	near(t, "peaks of a plateau from zero", series.Peaks([]float64{9, 9.1, 9, 4, 1}), nil, 0)
}

func TestSeason(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	flight := func(day int) float64 { return 4 * math.Exp(-math.Pow(float64(day-190)/30, 2)) }
	var summers, noise []float64
	var slot, year []int
	for day := 0; day < 12*365; day += 7 {
		slot, year = append(slot, day%365), append(year, day/365)
		noise = append(noise, rng.NormFloat64())
		summers = append(summers, gap)
		if day%365 > 120 && day%365 < 270 {
			summers[len(summers)-1] = flight(day%365) + rng.NormFloat64()/2
		}
	}
	season := series.FitSeason(summers, slot, year, 365)
	for day, mean := range season.Means {
		if idle := day < 120 || day > 270; !idle && !(math.Abs(mean-flight(day)) < 0.4) || idle && !(math.Abs(mean) < 1) {
			t.Fatalf("the mean on day %d is %.2f, want near %.2f", day, mean, flight(day))
		}
	}
	if season.Share < 0.8 {
		t.Errorf("a strong season has a share of %.2f", season.Share)
	}
	if share := series.FitSeason(noise, slot, year, 365).Share; share > 0.02 {
		t.Errorf("noise has a seasonal share of %.2f", share)
	}
	if share := series.FitSeason(summers[:52], slot, year, 365).Share; share != 0 {
		t.Errorf("one year has a seasonal share of %.2f", share)
	}
}
