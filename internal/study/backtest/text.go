package backtest

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// Text returns the report as tables for a terminal.
func (r *Report) Text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Sites: %d   Counted periods: %d   Site-years: %.1f   Step: %s\n\n", r.Sites, r.Origins, r.SiteYears, r.Step)
	if r.Overall == nil {
		fmt.Fprintf(&b, "Nothing to score: that takes a species with %d counted periods (--warm-up) and a later count\nwithin the leads (--leads, --step).\n", r.WarmUp)
	} else {
		r.writeScores(&b)
	}
	r.writeAlerts(&b)
	if len(r.Warnings) > 0 {
		r.writeWarnings(&b)
	}
	if len(r.Notices) > 0 {
		r.writeNotices(&b)
	}
	if len(r.Dates) > 0 {
		r.writeDates(&b)
	}
	return b.String()
}

func (r *Report) writeScores(b *strings.Builder) {
	header := []string{"species", "lead", "cases", "WIS", "abs. error"}
	for _, c := range r.Overall.Coverage {
		header = append(header, fmt.Sprintf("in %.4g%%", 100*c.Level))
	}
	rows := [][]string{append(header, "vs persistence", "vs climatology")}
	for _, allLeads := range r.Species {
		for _, s := range r.Scores {
			if s.Species == allLeads.Species {
				rows = append(rows, s.row())
			}
		}
		rows = append(rows, allLeads.row(), nil)
	}
	if len(r.Species) > 1 {
		for _, s := range r.Leads {
			rows = append(rows, s.row())
		}
		rows = append(rows, r.Overall.row(), nil)
	}
	writeTable(b, rows)
	b.WriteString("WIS, the weighted interval score, and the median's absolute error are on ln(1 + rate): lower is better.\n" +
		"The last columns are skill: how much lower WIS is than that of the last count, and of the same\ntime in past years.\n")
}

func (s *Score) row() []string {
	lead := "all"
	if s.Lead > 0 {
		lead = strconv.Itoa(s.Lead)
	}
	row := []string{cmp.Or(s.Species, "all species"), lead, strconv.Itoa(s.Cases), fmt.Sprintf("%.3f", s.WIS), fmt.Sprintf("%.3f", s.AbsoluteError)}
	for _, c := range s.Coverage {
		row = append(row, fmt.Sprintf("%.0f%%", 100*c.Covered))
	}
	return append(row, s.Persistence.cell(), s.Climatology.cell())
}

func (b Baseline) cell() string {
	if b.Skill == nil {
		return "-"
	}
	skill := *b.Skill
	return fmt.Sprintf("%+.0f%%", 100*skill)
}

func (r *Report) writeAlerts(b *strings.Builder) {
	rows := [][]string{nil, {"alert", "fired", "per 100 site-years", "firing in counted periods"}}
	for _, k := range r.Alerts {
		if k.Kind == alerts.Threshold && len(r.Warnings) == 0 || k.Kind == alerts.Season && k.Fired == 0 {
			continue
		}
		share := fmt.Sprintf("%.1f%%", 100*k.Share)
		if k.Kind == alerts.Silent {
			share = "-"
		}
		perCentury := 100 * float64(k.Fired) / max(r.SiteYears, 1e-9) // A sheet with no counts has no years.
		rows = append(rows, []string{k.Kind, strconv.Itoa(k.Fired), fmt.Sprintf("%.1f", perCentury), share})
	}
	writeTable(b, rows)
}

func (r *Report) writeWarnings(b *strings.Builder) {
	rows := [][]string{nil, {"act on", "hits", "misses", "false alarms", "crossings warned of", "warning", "needless spells"}}
	for _, w := range r.Warnings {
		rows = append(rows, w.Alert.row(w.Species+": the alert", w.Crossings), w.Count.row(w.Species+": the count", w.Crossings))
	}
	writeTable(b, append(rows, nil))
	fmt.Fprintf(b, "The threshold alert beside acting once the count passes the threshold. Each counted period asks\n"+
		"whether a count passes it within %d more. A crossing is a first count above it, and warning is the\n"+
		"mean notice, in periods, of those warned of. A spell of acting is needless if no count passed it.\n", r.Within)
}

func (d *Decision) row(label string, crossings int) []string {
	return []string{
		label, strconv.Itoa(d.Hits), strconv.Itoa(d.Misses), strconv.Itoa(d.FalseAlarms),
		fmt.Sprintf("%d of %d", d.Warned, crossings), fmt.Sprintf("%.1f", d.Warning), fmt.Sprintf("%d of %d", d.FalseSpells, d.Spells),
	}
}

func (r *Report) writeNotices(b *strings.Builder) {
	rows := [][]string{nil, {"warning of", "seasons warned", "days of warning", "false alarms"}}
	for _, n := range r.Notices {
		days := "-"
		if n.Warned > 0 {
			days = fmt.Sprintf("%.1f", n.Days)
		}
		rows = append(rows, []string{
			n.Species + ": " + n.Event, fmt.Sprintf("%d of %d", n.Warned, n.Events), days, fmt.Sprintf("%d of %d", n.FalseAlarms, n.Alarms),
		})
	}
	writeTable(b, append(rows, nil))
	b.WriteString("The threshold and season alerts, replayed through the winters, before each season's first passing,\n" +
		"onset and stages. An alarm is false if it had ended a week before the event, or the event never came.\n")
}

func (r *Report) writeDates(b *strings.Builder) {
	header := []string{"date of", "cases", "error", "calendar rule"}
	for _, c := range r.Dates[0].Coverage {
		header = append(header, fmt.Sprintf("in %.4g%%", 100*c.Level))
	}
	rows := [][]string{nil, header}
	for _, d := range r.Dates {
		row := []string{d.Species + ": " + d.Event, strconv.Itoa(d.Cases), fmt.Sprintf("%.1f", d.Error), fmt.Sprintf("%.1f", d.CalendarError)}
		for _, c := range d.Coverage {
			row = append(row, fmt.Sprintf("%.0f%%", 100*c.Covered))
		}
		rows = append(rows, row)
	}
	writeTable(b, append(rows, nil))
	fmt.Fprintf(b, "Mean errors in days. The calendar rule is the median date of the last ten years, and the outlook is\n"+
		"asked %d days before that. The peak is the first flight's.\n", daysAhead)
}

// writeTable aligns the first column left and the rest right, which
// text/tabwriter cannot. A nil row is a blank line.
func writeTable(b *strings.Builder, rows [][]string) {
	widths := map[int]int{}
	for _, row := range rows {
		for i := range row {
			row[i] = plain.Terminal(row[i])
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
	}
	for _, row := range rows {
		for i, cell := range row {
			if i == 0 {
				fmt.Fprintf(b, "%-*s", widths[i], cell)
			} else {
				fmt.Fprintf(b, "  %*s", widths[i], cell)
			}
		}
		b.WriteByte('\n')
	}
}
