package whatif

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// Print writes the answer for people to read.
func (a *Answer) Print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s, from the period of %s (step %s)\n", plain.Terminal(cmp.Or(a.Name, a.Site)), a.Origin, a.Step)
	a.printEffects(table)
	a.printPlan(table)
	a.printForecasts(table)
	a.printRule(table)
	fmt.Fprintln(table)
	for _, warning := range a.Warnings {
		fmt.Fprintf(table, "Warning: %s.\n", plain.Terminal(warning))
	}
	fmt.Fprintln(table, strings.ReplaceAll(a.Caveat, ". ", ".\n"))
	return table.Flush()
}

func (a *Answer) printEffects(w io.Writer) {
	fmt.Fprint(w, "\nEffect of one unit on 1 + rate, at its strongest\n  input\tspecies\tlead\teffect\t95% interval\n")
	for _, e := range a.Effects {
		lower, upper := e.interval()
		fmt.Fprintf(w, "  %s\t%s\t%d\t%s\t%s to %s", plain.Terminal(e.Input), plain.Terminal(e.Species), e.peak()+1, plain.Change(e.Shift[e.peak()]), plain.Change(lower), plain.Change(upper))
		if !e.excludesZero() {
			fmt.Fprint(w, " (may be none)")
		}
		fmt.Fprintln(w)
	}
}

func (s *Search) headline(unit alerts.Unit) string {
	species := plain.Terminal(s.Species)
	start := "The plan"
	var aim string
	switch s.Goal {
	case "hold":
		aim = fmt.Sprintf("holds %s at %s", species, unit.Level(*s.Rate))
	case "under":
		start = "The cheapest plan"
		limit := unit.Level(*s.Rate)
		if s.varies {
			limit = "its threshold, while it has one,"
		}
		aim = fmt.Sprintf("keeps %s under %s with a chance of %.4g%% in each period", species, limit, 100*s.Probability)
	default:
		aim = fmt.Sprintf("makes %s %s abundant", species, s.Goal)
	}
	if s.Missed != nil {
		return fmt.Sprintf("No plan within the bounds %s.\nThe nearest (cost %s) misses in %s", aim, plain.Amount(s.Cost), plain.List(s.Missed, 4))
	}
	return fmt.Sprintf("%s that %s (cost %s)", start, aim, plain.Amount(s.Cost))
}

func (a *Answer) printPlan(w io.Writer) {
	if a.Plan == nil {
		return
	}
	headline := "The plan"
	if a.Search != nil {
		headline = a.Search.headline(a.unitOf(a.Search.Species))
	}
	fmt.Fprintf(w, "\n%s\n  input\tperiod\twithout\twith\n", headline)
	shown := 0
	for _, s := range a.Plan {
		if s.Value != s.Without || s.Value != 0 && a.Search != nil {
			fmt.Fprintf(w, "  %s\t%s\t%s\t%s\n", plain.Terminal(s.Input), s.Start, plain.Amount(s.Without), plain.Amount(s.Value))
			shown++
		}
	}
	if shown == 0 {
		fmt.Fprintln(w, "  (it changes nothing)")
	}
}

func (a *Answer) printForecasts(w io.Writer) {
	if a.Forecasts == nil {
		return
	}
	widest := len(a.Forecasts[0].Without.Intervals) - 1
	// Where a threshold gives some species another unit, each names its own.
	mixed := slices.ContainsFunc(a.Forecasts, func(c Comparison) bool { return a.unitOf(c.Species).Name != a.Unit })
	title := "Median rates"
	if !mixed && a.Unit != "" {
		title += " " + a.Unit
	}
	fmt.Fprintf(w, "\n%s, with %.4g%% intervals\n  species\tperiod\twithout\twith the plan", title, 100*a.Forecasts[0].Without.Intervals[widest].Level)
	thresholds := slices.ContainsFunc(a.Forecasts, func(c Comparison) bool { return c.Without.Exceedance != nil })
	if thresholds {
		fmt.Fprint(w, "\tover threshold")
	}
	for _, c := range a.Forecasts {
		species, unit := "", a.unitOf(c.Species)
		if c.Lead == 1 {
			species = plain.Terminal(c.Species)
			if mixed {
				species += ", " + unit.Name
			}
		}
		fmt.Fprintf(w, "\n  %s\t%s", species, c.Start)
		for _, o := range []Outlook{c.Without, c.With} {
			fmt.Fprintf(w, "\t%s (%s to %s)", unit.Number(o.Median), unit.Number(o.Intervals[widest].Lower), unit.Number(o.Intervals[widest].Upper))
		}
		if c.Without.Exceedance != nil {
			fmt.Fprintf(w, "\t%s → %s", plain.Chance(*c.Without.Exceedance), plain.Chance(*c.With.Exceedance))
		} else if thresholds {
			fmt.Fprint(w, "\t-")
		}
	}
	fmt.Fprintln(w)
}

// termFormats words a rule's term, by the kind of its gain.
var termFormats = map[string]string{
	"count":     "feedback from ln(1 + %s)",
	"covariate": "feedforward from %s",
	"dose":      "dose of %s",
}

func (a *Answer) printRule(w io.Writer) {
	r := a.Rule
	if r == nil {
		return
	}
	input := plain.Terminal(r.Control)
	fmt.Fprintf(w, "\nThe rule that keeps %s steadiest\n  %s = %s + the sum of gain × (value − normal), kept from %s to %s\n",
		plain.Terminal(r.Species), input, plain.Amount(r.Base), plain.Amount(r.Least), plain.Amount(r.Most))
	fmt.Fprint(w, "  term\tperiods back\tgain\tvalue\tnormal\n")
	for _, g := range r.Gains {
		term := fmt.Sprintf(termFormats[g.Kind], plain.Terminal(g.Name))
		fmt.Fprintf(w, "  %s\t%d\t%s\t%s\t%s\n", term, g.Lag, plain.Amount(g.Gain), plain.Amount(g.Value), plain.Amount(g.Normal))
	}
	fmt.Fprintf(w, "  For the period of %s, %s = %s.\n", r.Start, input, plain.Amount(r.Dose))
	fmt.Fprintf(w, "  The standard deviation of ln(1 + rate) would be %s, against %s under a constant dose.\n", plain.Amount(r.RuleSD), plain.Amount(r.SteadySD))
	fmt.Fprintf(w, "  A bound would hold the rule back in %s of periods.\n", plain.Percent(r.AtBound))
}
