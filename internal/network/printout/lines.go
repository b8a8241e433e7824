package printout

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// Alert prints an alert on one line.
func Alert(w io.Writer, a alerts.Alert) error {
	state := strings.ToUpper(a.State)
	if a.Stale {
		state = a.State + " (stale)"
	}
	line := fmt.Sprintf("%s  %s  %s alert %s: %s", a.Period, a.Site, a.Kind, state, a.Summary)
	_, err := fmt.Fprintln(w, plain.Terminal(line))
	return err
}

// FirstLead prints a forecast's first lead, a line for each species.
func FirstLead(w io.Writer, f *online.Forecast) error {
	var text strings.Builder
	for _, p := range f.Forecasts {
		if p.Lead == 1 {
			line := fmt.Sprintf("%s  %s  %s from %s: %s", f.Origin, cmp.Or(f.Name, f.Site), p.Species, p.Start, describePrediction(p, f.UnitOf(p.Species)))
			fmt.Fprintln(&text, plain.Terminal(line))
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// describePrediction words a prediction by its median and its widest interval.
func describePrediction(p online.Prediction, unit alerts.Unit) string {
	text := unit.Rate(p.Median)
	if n := len(p.Intervals); n > 0 {
		widest := p.Intervals[n-1]
		text += fmt.Sprintf(" (%.4g%%: %s)", 100*widest.Level, SpanIn(unit, widest))
	}
	if p.Exceedance != nil {
		text += ", " + plain.Chance(*p.Exceedance) + " chance of passing the threshold"
	}
	return text
}
