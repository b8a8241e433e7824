package series

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Spectrum returns the sample cross-spectrum of two centered series at the
// given frequencies, in cycles a period:
//
//	2 Σ w(s/lags) c(s) e^(−2πifs), over |s| < lags,
//
// where c(s) is the covariance of x(t+s) with y(t) and w is Parzen's window.
// Spectrum(x, x) is real, and its area from 0 to ½ is the variance. Gaps count
// as the mean, which keeps a spectrum positive and a squared coherence within
// one, at the price of flattening both.
func Spectrum(x, y []float64, lags int, frequencies []float64) []complex128 {
	ahead, pairsAhead := Covariances(x, y, lags)
	behind, pairsBehind := Covariances(y, x, lags)
	n := math.Sqrt(float64(max(Count(x), 1)) * float64(max(Count(y), 1)))
	// Multiplying by pairs + s undoes the divisor of Covariances, in favour of n.
	for s := range ahead {
		w := 2 * parzen(float64(s)/float64(max(lags, 1))) / n
		ahead[s] *= w * float64(pairsAhead[s]+s)
		behind[s] *= w * float64(pairsBehind[s]+s)
	}
	spectrum := make([]complex128, len(frequencies))
	for i, f := range frequencies {
		turn, z := cmplx.Rect(1, -2*math.Pi*f), complex(1, 0)
		spectrum[i] = complex(ahead[0], 0)
		for s := 1; s < lags; s++ {
			z *= turn
			spectrum[i] += complex((ahead[s]+behind[s])*real(z), (ahead[s]-behind[s])*imag(z))
		}
	}
	return spectrum
}

// parzen returns Parzen's lag window for u from 0 to 1: 1 − 6u² + 6u³ up to ½,
// and 2(1 − u)³ from there.
func parzen(u float64) float64 {
	if u <= 0.5 {
		return 1 - 6*u*u*(1-u)
	}
	return 2 * (1 - u) * (1 - u) * (1 - u)
}

// Peaks returns the frequencies of a spectrum's peaks, highest first. The
// density is given at evenly spaced frequencies from 0 to ½ inclusive, and a
// parabola places each peak between them. A peak must be above the mean
// density, and a fifth above the ground that parts it from anything higher and
// from frequency zero. A peak at zero has no period and is left out.
func Peaks(density []float64) []float64 {
	last, mean := len(density)-1, stat.Mean(density, nil)
	var tops []int
	for i := 1; i <= last; i++ {
		highest := density[i] > density[i-1] && (i == last || density[i] >= density[i+1])
		if !highest || density[i] <= mean {
			continue
		}
		ground := max(saddle(density, i, -1), saddle(density, i, 1))
		if density[i] > 1.2*ground {
			tops = append(tops, i)
		}
	}
	slices.SortStableFunc(tops, func(a, b int) int { return cmp.Compare(density[b], density[a]) })
	peaks := make([]float64, len(tops))
	for k, i := range tops {
		at := float64(i)
		if i < last {
			left, right := density[i]-density[i-1], density[i]-density[i+1]
			at += (left - right) / (2 * (left + right))
		}
		peaks[k] = at / float64(2*last)
	}
	return peaks
}

// saddle returns the lowest density between a top and the next higher ground
// in one direction, or frequency zero. A spectrum is its own mirror image about ½.
func saddle(density []float64, top, direction int) float64 {
	lowest, cycle := density[top], 2*(len(density)-1)
	for i := top + direction; i >= 0 && i <= cycle; i += direction {
		v := density[min(i, cycle-i)]
		if v > density[top] {
			break
		}
		lowest = min(lowest, v)
	}
	return lowest
}
