package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Season is a series' mean by time of year.
type Season struct {
	// Means holds the mean in each slot of the year.
	Means []float64
	// Share is the share of variance that the other years' seasonal mean
	// explains in a year left out. It is zero where there is no season to speak
	// of, and where there is only one year.
	Share float64
}

// FitSeason smooths x around a year of the given number of slots, such as 12
// months or 366 days. Value t falls in slot[t] of year[t]; years must ascend.
// The kernel's width, from four days to two months, is the one that best
// predicts each year from the others. A slot never observed takes its mean from
// the nearest that were.
func FitSeason(x []float64, slot, year []int, slots int) Season {
	x, mean := Center(x)
	var years [][]reading
	last := math.MinInt
	for t, v := range x {
		if math.IsNaN(v) {
			continue
		}
		if year[t] != last {
			years = append(years, nil)
			last = year[t]
		}
		years[len(years)-1] = append(years[len(years)-1], reading{slot[t], v})
	}
	season := Season{Means: make([]float64, slots)}
	// A kernel of infinite width predicts by the plain mean: no season at all.
	flat := smooth(years, kernel(slots, math.Inf(1)))
	best := smoothing{loss: math.Inf(1)}
	for _, days := range []float64{60, 40, 27, 18, 12, 7, 4} {
		if s := smooth(years, kernel(slots, days*float64(slots)/365)); s.loss < best.loss {
			best = s
		}
	}
	for i := range season.Means {
		season.Means[i] = mean
		if best.weights != nil && best.weights[i] > 0 {
			season.Means[i] += best.sums[i] / best.weights[i]
		}
	}
	if flat.loss > best.loss {
		season.Share = 1 - best.loss/flat.loss
	}
	return season
}

// reading is a centered value and its slot of the year.
type reading struct {
	slot  int
	value float64
}

// smoothing holds each slot's weighted sum, and the squared error of predicting
// each year from the others.
type smoothing struct {
	sums, weights []float64
	loss          float64
}

// kernel returns the weight at each distance in slots, twice round the year. It
// is bell-shaped, with tails that never reach zero, so that the months in which
// traps stand idle still have a mean.
func kernel(slots int, width float64) []float64 {
	k := make([]float64, slots)
	for d := range k {
		u := float64(min(d, slots-d)) / width
		// (1 + u²/7)⁻⁴ is the shape of Student's t on 7 degrees of freedom.
		w := 1 / (1 + u*u/7)
		k[d] = w * w * w * w
	}
	return slices.Repeat(k, 2)
}

// smooth takes the kernel-weighted mean about each slot (Nadaraya and Watson's
// estimate), and scores it by leaving out one year at a time.
func smooth(years [][]reading, kernel []float64) smoothing {
	slots := len(kernel) / 2
	// around returns every slot's weight as seen from one of them.
	around := func(slot int) []float64 { return kernel[slots-slot:][:slots] }
	totals, counts := make([]float64, slots), make([]float64, slots)
	for _, year := range years {
		for _, r := range year {
			totals[r.slot] += r.value
			counts[r.slot]++
		}
	}
	s := smoothing{sums: make([]float64, slots), weights: make([]float64, slots)}
	for from, count := range counts {
		if count > 0 {
			floats.AddScaled(s.sums, totals[from], around(from))
			floats.AddScaled(s.weights, count, around(from))
		}
	}
	for _, year := range years {
		for _, r := range year {
			sum, weight, w := s.sums[r.slot], s.weights[r.slot], around(r.slot)
			for _, own := range year {
				sum -= w[own.slot] * own.value
				weight -= w[own.slot]
			}
			miss := r.value
			if weight > 1e-9 { // Less is rounding: no other year comes near.
				miss -= sum / weight
			}
			s.loss += miss * miss
		}
	}
	return s
}
