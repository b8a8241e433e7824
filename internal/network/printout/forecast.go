// Package printout words forecasts and alerts for a terminal, alike whether they
// come from a sheet or from a daemon.
package printout

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// Forecast prints a forecast as a table, with what to make of it beneath.
func Forecast(w io.Writer, f *online.Forecast) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	site := plain.Terminal(cmp.Or(f.Name, f.Site))
	shared := sharedUnit(f)
	fmt.Fprintf(table, "%s, from the period of %s (step %s; %s)", site, f.Origin, f.Step, describeFit(f.Model))
	if shared != "" {
		fmt.Fprint(table, ", ", plain.Terminal(shared))
	}
	fmt.Fprintln(table)
	writePredictions(table, f, shared != "")
	for _, note := range slices.Concat([]string{describeMark(f)}, ThresholdReadings(f), []string{describeRecord(f), describeMeasures(f)}) {
		if note != "" {
			fmt.Fprintln(table, " ", plain.Terminal(note))
		}
	}
	return table.Flush()
}

// writePredictions writes the table's rows. Each species names its unit, unless a heading has.
func writePredictions(table io.Writer, f *online.Forecast, unitNamed bool) {
	anyThreshold := slices.ContainsFunc(f.Forecasts, func(p online.Prediction) bool { return p.Exceedance != nil })
	fmt.Fprint(table, "  species\tperiod\tmedian\tmean")
	for _, interval := range f.Forecasts[0].Intervals {
		fmt.Fprintf(table, "\t%.4g%% interval", 100*interval.Level)
	}
	if anyThreshold {
		fmt.Fprint(table, "\tover threshold")
	}
	fmt.Fprintln(table)

	for i, p := range f.Forecasts {
		species, unit := "", f.UnitOf(p.Species)
		isFirst := i == 0 || p.Species != f.Forecasts[i-1].Species
		if isFirst {
			species = plain.Terminal(p.Species)
		}
		if isFirst && !unitNamed && unit.Name != "" {
			species += ", " + plain.Terminal(unit.Name)
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s", species, markedStart(p), unit.Number(p.Median), unit.Number(p.Mean))
		for _, interval := range p.Intervals {
			fmt.Fprint(table, "\t", SpanIn(unit, interval))
		}
		if p.Exceedance != nil {
			fmt.Fprint(table, "\t", plain.Chance(*p.Exceedance))
		} else if anyThreshold {
			fmt.Fprint(table, "\t-")
		}
		fmt.Fprintln(table)
	}
}

// markedStart returns a prediction's date, with a mark if it is out of season.
func markedStart(p online.Prediction) string {
	if p.OutOfSeason() {
		return p.Start + "*"
	}
	return p.Start
}

// describeMark explains that mark, if any prediction has it.
func describeMark(f *online.Forecast) string {
	if !slices.ContainsFunc(f.Forecasts, online.Prediction.OutOfSeason) {
		return ""
	}
	return "* Never counted at this time of year: a guess, which raises no alert."
}

// Span words an interval, as in "2.5 to 14".
func Span(i online.Interval) string { return SpanIn(alerts.Unit{}, i) }

// SpanIn is [Span] in a unit, which it does not name.
func SpanIn(unit alerts.Unit, i online.Interval) string {
	return unit.Number(i.Lower) + " to " + unit.Number(i.Upper)
}

func describeFit(fit online.Fit) string {
	periods := plain.Count(fit.Periods, "period")
	if fit.Kind == "mar" {
		return fmt.Sprintf("MAR of order %d on %s", fit.Order, periods)
	}
	return fmt.Sprintf("a simple %s model, with only %s so far", fit.Kind, periods)
}

// describeRecord words how the site's past forecasts fared, if that is known yet.
func describeRecord(f *online.Forecast) string {
	record := f.Record
	if record == nil || len(record.Coverage) == 0 {
		return ""
	}
	widest := record.Coverage[len(record.Coverage)-1]
	text := fmt.Sprintf("Track record: the %.4g%% interval held %s of counts", 100*widest.Level, plain.Percent(widest.Covered))
	if record.Skill != nil {
		text += fmt.Sprintf("; skill against the seasonal norm %+.2f", *record.Skill)
	}
	return text + "."
}

// describeMeasures words the site's stability and coherence, if it has them.
func describeMeasures(f *online.Forecast) string {
	var sentences []string
	if s := f.Stability; s != nil {
		sentences = append(sentences, fmt.Sprintf("Spectral radius %.2f%s (near 1, upsets linger).", s.SpectralRadius, describeRadiusInterval(s)))
	}
	if f.Coherence != nil {
		sentences = append(sentences, fmt.Sprintf("Coherence %.2f (near 1, species move as one).", f.Coherence.R))
	}
	return strings.Join(sentences, " ")
}

// describeRadiusInterval is empty for a message from a daemon that gives no interval.
func describeRadiusInterval(s *online.Stability) string {
	i := s.SpectralRadiusInterval
	if i.Level == 0 {
		return ""
	}
	return fmt.Sprintf(", likely %.2f to %.2f", i.Lower, i.Upper)
}
