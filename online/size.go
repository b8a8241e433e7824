package online

import (
	"slices"

	"github.com/forecastd/forecastd/internal/base/limits"
)

const (
	// messageRoom leaves space in a message for its id and its headers.
	messageRoom = limits.MessageBytes - 4096
	// predictionRoom is more than a prediction and its species' latest count can
	// take, even with every byte of the name escaped.
	predictionRoom = 4096
)

// fitMessage cuts a message that is too long to send, as one with hundreds of
// long names can be. It gives up, as far as it must, all but three digits of the
// rates, the latest counts, and the furthest leads.
func (f *Forecast) fitMessage(w *workspace) {
	fits := func() bool {
		if len(f.Forecasts)*predictionRoom < messageRoom {
			return true
		}
		w.text = f.AppendJSON(w.text[:0])
		return len(w.text) <= messageRoom
	}
	if fits() {
		return
	}
	for i := range f.Forecasts {
		p := &f.Forecasts[i]
		p.Median, p.Mean = roundDigits(p.Median, 3), roundDigits(p.Mean, 3)
		for k := range p.Intervals {
			interval := &p.Intervals[k]
			interval.Lower, interval.Upper = roundDigits(interval.Lower, 3), roundDigits(interval.Upper, 3)
		}
	}
	if fits() {
		return
	}
	f.Observed = f.Observed[:0]
	for leads := f.Forecasts[len(f.Forecasts)-1].Lead; leads > 1 && !fits(); {
		leads = max(1, leads*messageRoom/len(w.text))
		f.Forecasts = slices.DeleteFunc(f.Forecasts, func(p Prediction) bool { return p.Lead > leads })
	}
}
