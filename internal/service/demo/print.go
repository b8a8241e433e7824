package demo

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/printout"
	"github.com/forecastd/forecastd/internal/network/weather"
)

func (s *show) printOpening(pageURL, natsURL string) {
	where := "north"
	if s.story.southern {
		where = "south"
	}
	fmt.Fprintf(s.Out, "A simulated valley %s of the equator: %d orchards, with eight years of weekly counts and daily weather.\n", where, orchards)
	fmt.Fprintf(s.Out, "In the coming summers, upsets at %s linger, and the species at %s move together.\n", s.story.names[0], s.story.names[1])
	fmt.Fprintf(s.Out, "  Page: %s\n  NATS: %s\n", pageURL, natsURL)
}

// printSpring prints the first orchard's dates, and the heading of the weeks.
func (s *show) printSpring() error {
	fmt.Fprint(s.Out, "\nWinter is over. The traps are in the shed and no moth flies, but the outlook has dates.\n\n")
	dates := *s.outlookOf(0)
	dates.Forecasts = nil
	if err := printout.Outlook(s.Out, &dates, nil); err != nil {
		return err
	}
	fmt.Fprintf(s.Out, "\nEach line is the week's %s %s, with the widest interval foretold a week before.\n",
		shownSpecies, s.forecastOf(0).UnitOf(shownSpecies).Name)
	fmt.Fprintf(s.Out, "Season and threshold alerts are shown for %s alone.\n\n", s.story.names[0])
	s.printRow("date", "degree-days", s.story.names)
	return nil
}

// foretold returns the widest interval that each orchard's outlook gives for a day's period.
func (s *show) foretold(day weather.Date) []string {
	start := weather.DateOf(s.calendar.Start(s.calendar.Period(ingest.LocalTime(day.Time())))).String()
	cells := make([]string, orchards)
	for i := range cells {
		if s.outlookOf(i) == nil {
			continue
		}
		for _, p := range s.outlookOf(i).Forecasts {
			if p.Species == shownSpecies && p.Start == start {
				cells[i] = " (" + printout.SpanIn(s.forecastOf(i).UnitOf(shownSpecies), p.Intervals[len(p.Intervals)-1]) + ")"
			}
		}
	}
	return cells
}

// printWeek prints each orchard's catch before what had been foretold of it.
func (s *show) printWeek(day weather.Date, foretold []string) {
	cells := make([]string, orchards)
	for i := range cells {
		cells[i] = "no trap"
		for _, o := range s.forecastOf(i).Observed {
			if o.Species == shownSpecies && s.story.visits[i][day] != nil {
				cells[i] = s.forecastOf(i).UnitOf(shownSpecies).Number(o.Rate)
			}
		}
		cells[i] += foretold[i]
	}
	sums := s.outlookOf(0).DegreeDays
	at := slices.IndexFunc(sums, func(d outlook.DegreeDays) bool { return d.Species == shownSpecies })
	s.printRow(day.String(), fmt.Sprintf("%.0f", sums[at].Sum), cells)
}

func (s *show) printRow(date, warmth string, cells []string) {
	var row strings.Builder
	fmt.Fprintf(&row, "%-12s%-13s", date, warmth)
	for _, cell := range cells {
		fmt.Fprintf(&row, "%-23s", cell)
	}
	fmt.Fprintln(s.Out, strings.TrimRight(row.String(), " "))
}
