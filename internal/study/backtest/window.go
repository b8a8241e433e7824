package backtest

import "slices"

// window holds the latest windowSize values, both in order of arrival and sorted.
type window struct {
	ring, sorted []float64
	// oldest is the index in ring of the next value to go, once it is full.
	oldest int
}

func (w *window) push(value float64) {
	to, _ := slices.BinarySearch(w.sorted, value)
	if len(w.ring) < windowSize {
		w.ring = append(w.ring, value)
		w.sorted = slices.Insert(w.sorted, to, value)
		return
	}
	// The values between the one that goes and the new one's place shift by one.
	from, _ := slices.BinarySearch(w.sorted, w.ring[w.oldest])
	if from < to {
		to--
		copy(w.sorted[from:to], w.sorted[from+1:])
	} else {
		copy(w.sorted[to+1:], w.sorted[to:from])
	}
	w.sorted[to] = value
	w.ring[w.oldest] = value
	w.oldest = (w.oldest + 1) % windowSize
}

// sampleQuantile interpolates as R does by default. It is 0 for no values.
func sampleQuantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return 0
	}
	at := p * float64(len(sorted)-1)
	below := int(at)
	above := min(below+1, len(sorted)-1)
	return sorted[below] + (at-float64(below))*(sorted[above]-sorted[below])
}
