package printout

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/online"
)

// Outlook prints an outlook as tables. The site's forecast, which may be nil, says
// in which units to show its rates.
func Outlook(w io.Writer, o *outlook.Outlook, f *online.Forecast) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	counted := "not counted yet"
	if o.Origin != "" {
		counted = "last counted in the period of " + o.Origin
	}
	fmt.Fprintf(table, "%s, as of %s (step %s; %s)\n", plain.Terminal(cmp.Or(o.Name, o.Site)), o.AsOf, o.Step, counted)
	writeEvents(table, o.Events, o.AsOf)
	writeDegreeDays(table, o.DegreeDays)
	if len(o.Forecasts) > 0 {
		ahead := online.Forecast{Unit: o.Unit}
		if f != nil {
			ahead = *f
		}
		ahead.Forecasts = o.Forecasts
		fmt.Fprintln(table)
		writePredictions(table, &ahead, false)
		for _, note := range append(ThresholdReadings(&ahead), describeMark(&ahead)) {
			if note != "" {
				fmt.Fprintln(table, " ", plain.Terminal(note))
			}
		}
	}
	return table.Flush()
}

func writeEvents(table io.Writer, events []outlook.Event, asOf string) {
	if len(events) == 0 {
		fmt.Fprintln(table, "  No dates yet. They take an earlier season's counts, a threshold, or a [pests] table and weather.")
		return
	}
	fmt.Fprintf(table, "  species\tevent\tdate\t%.4g%% interval\tusually\tfrom\n", 100*events[0].Likely().Level)
	for i, e := range events {
		species := plain.Terminal(e.Species)
		if i > 0 && e.Species == events[i-1].Species {
			species = ""
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\t%s\t%s%s\n",
			species, plain.Terminal(e.Event), e.Median, dateSpan(e.Likely()), cmp.Or(e.Usual, "-"), e.Basis, remark(e, asOf))
	}
}

func dateSpan(i outlook.Interval) string {
	if i.Lower == i.Upper {
		return i.Lower
	}
	return i.Lower + " to " + i.Upper
}

// remark says that an event may not happen, or else that it is or may be past.
func remark(e outlook.Event, asOf string) string {
	switch {
	case e.Probability != nil && *e.Probability < 1:
		return fmt.Sprintf(" (if at all: %s chance this season)", plain.Chance(max(*e.Probability, 1e-9)))
	case e.Presumed():
		return " (probably past)"
	case e.Past:
		return " (past)"
	case e.MayBePast(asOf):
		return " (may be past)"
	}
	return ""
}

func writeDegreeDays(table io.Writer, sums []outlook.DegreeDays) {
	if len(sums) == 0 {
		return
	}
	whole := func(sum *float64) string {
		if sum == nil {
			return "-"
		}
		return fmt.Sprint(math.Round(*sum))
	}
	fmt.Fprintln(table, "\n  species\tdegree-days\tlast year\tusual\tsummed")
	for _, d := range sums {
		summed := fmt.Sprintf("over %g °%s from %s, at %s", d.Lower, d.Scale, d.Start, plain.Terminal(d.Station))
		if d.Filled > 0 {
			summed += fmt.Sprintf(" (normals for %s with no reading)", plain.Count(d.Filled, "day"))
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\t%s\n", plain.Terminal(d.Species), whole(&d.Sum), whole(d.LastYear), whole(d.Usual), summed)
	}
}

// ComingEvents prints the events of an outlook that are not past, a line for each.
func ComingEvents(w io.Writer, o *outlook.Outlook) error {
	var text strings.Builder
	for _, e := range o.Events {
		if !e.Past {
			line := fmt.Sprintf("%s  %s  %s, %s: %s (%.4g%%: %s)%s", o.AsOf, cmp.Or(o.Name, o.Site),
				e.Species, e.Event, e.Median, 100*e.Likely().Level, dateSpan(e.Likely()), remark(e, o.AsOf))
			fmt.Fprintln(&text, plain.Terminal(line))
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}
