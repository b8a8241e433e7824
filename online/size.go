package online

import (
	"slices"

	"github.com/forecastd/forecastd/internal/base/limits"
)

const (
	// maxMessageBytes leaves space in a message for its id and its headers.
	maxMessageBytes = limits.MessageBytes - 4096
	// maxPredictionBytes is more than a prediction and its species' latest count can
	// take, even with every byte of the name escaped.
	maxPredictionBytes = 4096
)

// cutToFit cuts a message that is too long to send, as one with hundreds of
// long names can be. It gives up, as far as it must, all but three digits of the
// rates, the latest counts, and the furthest leads.
func (f *Forecast) cutToFit() {
	var text []byte
	fits := func() bool {
		if len(f.Forecasts)*maxPredictionBytes < maxMessageBytes {
			return true
		}
		text = f.AppendJSON(text[:0])
		return len(text) <= maxMessageBytes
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
		leads = max(1, leads*maxMessageBytes/len(text))
		f.Forecasts = slices.DeleteFunc(f.Forecasts, func(p Prediction) bool { return p.Lead > leads })
	}
}
