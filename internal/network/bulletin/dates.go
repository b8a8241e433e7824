package bulletin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/outlook"
)

// nextDate words a pest's next event, if that is within three months.
func (e *edition) nextDate(p *pest) string {
	if len(p.events) == 0 || dateOf(p.events[0].Median) > e.today+92 {
		return ""
	}
	return eventName(p.events[0].Event) + " " + e.span(p.events[0])
}

// span words the likely range of an event's date.
func (e *edition) span(event outlook.Event) string {
	likely := event.Likely()
	first, last := dateOf(likely.Lower).Time(), dateOf(likely.Upper).Time()
	switch {
	case first.Equal(last):
		return last.Format("2 Jan")
	case dateOf(likely.Lower) <= e.today:
		return "by " + last.Format("2 Jan")
	case first.Month() == last.Month() && first.Year() == last.Year():
		return first.Format("2") + "–" + last.Format("2 Jan")
	}
	return first.Format("2 Jan") + "–" + last.Format("2 Jan")
}

// A siteEvent is an event with its site's name.
type siteEvent struct {
	outlook.Event
	site string
}

// dates has a line for each species, with its events in their order.
func (e *edition) dates(species [][]*pest) (lines []Line) {
	for _, pests := range species {
		byName := map[string][]siteEvent{}
		for _, p := range pests {
			for _, event := range p.events {
				byName[event.Event] = append(byName[event.Event], siteEvent{event, p.site})
			}
		}
		var all [][]siteEvent
		for _, events := range byName {
			slices.SortStableFunc(events, func(a, b siteEvent) int { return cmp.Compare(a.Median, b.Median) })
			// Where some sites' season is over, their next one is not mixed in with this.
			horizon := (dateOf(events[0].Median) + 150).String()
			all = append(all, slices.DeleteFunc(events, func(event siteEvent) bool { return event.Median > horizon }))
		}
		slices.SortFunc(all, func(a, b []siteEvent) int {
			return cmp.Or(cmp.Compare(sortingDate(a), sortingDate(b)), cmp.Compare(a[0].Event.Event, b[0].Event.Event))
		})
		var phrases []string
		for _, events := range all {
			phrases = append(phrases, e.wordEvents(events, len(pests)))
		}
		if len(phrases) > 0 {
			lines = append(lines, Line{pests[0].species, []string{strings.Join(phrases, "; ")}})
		}
	}
	return lines
}

// sortingDate puts the onset first, and other events by their date at the middle site.
func sortingDate(events []siteEvent) string {
	if events[0].Event.Event == outlook.Onset {
		return ""
	}
	return events[len(events)/2].Median
}

// wordEvents words one event at some of a number of sites, soonest first.
func (e *edition) wordEvents(events []siteEvent, sites int) string {
	first, middle, last := events[0], events[len(events)/2], events[len(events)-1]
	text := eventName(middle.Event.Event) + " about " + e.shortDate(dateOf(middle.Median))
	switch {
	case sites == 1:
	case len(events) == 1:
		text += " at " + first.site
	case len(events) < sites:
		text += " at " + plain.Count(len(events), "site")
	}
	if first.Median != last.Median {
		return fmt.Sprintf("%s (from %s at %s to %s at %s)", text,
			dateOf(first.Median).Time().Format("2 Jan"), first.site, dateOf(last.Median).Time().Format("2 Jan"), last.site)
	}
	if likely := middle.Likely(); likely.Lower != likely.Upper {
		text += " (likely " + e.span(middle.Event) + ")"
	}
	if middle.Probability != nil && *middle.Probability < 0.95 {
		text += ", if at all"
	}
	return text
}

// warmth has a line for each pest with a model of its own, and one for all others.
// Sites that share a station and a start share an entry.
func (e *edition) warmth(species [][]*pest) (lines []Line) {
	seen := map[[2]string]bool{}
	for _, pests := range species {
		sharing := map[string][]string{}
		for _, p := range pests {
			if p.warmth != nil {
				sharing[e.wordSum(p.warmth)] = append(sharing[e.wordSum(p.warmth)], p.site)
			}
		}
		for _, p := range pests {
			d := p.warmth
			if d == nil {
				continue
			}
			label := fmt.Sprintf("Degree-days above %g °%s", d.Lower, d.Scale)
			sum := e.wordSum(d)
			place := plain.Terminal(d.Station)
			if model := e.network.Pests.For(d.Species); model != nil {
				label += " for " + pests[0].species
				// Each site may have its own start.
				place = plain.List(sharing[sum], maxItems)
			}
			item := sum
			if place != "" {
				item += " at " + place
			}
			if !seen[[2]string{label, item}] {
				seen[[2]string{label, item}] = true
				lines = addItem(lines, label, item)
			}
		}
	}
	return lines
}

func (e *edition) wordSum(d *outlook.DegreeDays) string {
	var remarks []string
	if d.LastYear != nil {
		remarks = append(remarks, fmt.Sprintf("last year %.0f", *d.LastYear))
	}
	if d.Usual != nil {
		remarks = append(remarks, fmt.Sprintf("usually %.0f", *d.Usual))
	}
	if d.Filled > 0 {
		remarks = append(remarks, plain.Count(d.Filled, "day")+" estimated")
	}
	text := fmt.Sprintf("%.0f since %s", d.Sum, e.shortDate(dateOf(d.Start)))
	if len(remarks) == 0 {
		return text
	}
	return text + " (" + strings.Join(remarks, ", ") + ")"
}
