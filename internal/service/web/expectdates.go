package web

import (
	"fmt"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/outlook"
)

// datedEvent is one of a season's events in words.
type datedEvent struct {
	What, When string
	// Remark gives the range, the usual date and any doubt that it happens.
	Remark string
}

// leastChanceDated is the chance below which an event is given no date.
const leastChanceDated = 0.1

func eventName(e outlook.Event) string {
	switch {
	case e.Event == outlook.Onset && e.Presumed():
		return "Catches were due to pick up"
	case e.Event == outlook.Threshold && e.Presumed():
		return "Was due to pass the threshold"
	case e.Event == outlook.Onset && e.Past:
		return "Catches picked up"
	case e.Event == outlook.Onset:
		return "Catches pick up"
	case e.Event == outlook.Peak && e.Past:
		return "Last peak"
	case e.Event == outlook.Peak:
		return "Next peak"
	case e.Event == outlook.Threshold:
		return "First over threshold"
	default:
		return capital(e.Event)
	}
}

func (s *Server) wordEvent(e outlook.Event, asOf string) datedEvent {
	dated := datedEvent{What: eventName(e), When: s.shortDate(e.Median)}
	if e.Probability != nil && *e.Probability < leastChanceDated {
		dated.When = "unlikely"
		return dated
	}
	var remarks []string
	if likely := e.Likely(); likely.Lower != likely.Upper {
		dated.When = "about " + dated.When
		remarks = append(remarks, fmt.Sprintf("(%s to %s)", day(likely.Lower).Format("2 Jan"), day(likely.Upper).Format("2 Jan")))
	}
	if e.Usual != "" {
		remarks = append(remarks, "usually "+day(e.Usual).Format("2 Jan"))
	}
	dated.Remark = strings.Join(remarks, " ")
	if e.Probability != nil && *e.Probability < 0.95 {
		dated.Remark += fmt.Sprintf("; if at all: %s chance", plain.Chance(*e.Probability))
	}
	if e.MayBePast(asOf) {
		dated.Remark += "; may have come already"
	}
	dated.Remark = strings.TrimPrefix(dated.Remark, "; ")
	return dated
}

func (s *Server) wordWarmth(d outlook.DegreeDays) string {
	text := fmt.Sprintf("Warmth so far: %.0f degree-days above %g °%s since %s", d.Sum, d.Lower, d.Scale, s.shortDate(d.Start))
	if d.LastYear != nil {
		text += fmt.Sprintf("; last year %.0f", *d.LastYear)
	}
	if d.Usual != nil {
		text += fmt.Sprintf("; usually %.0f", *d.Usual)
	}
	if d.Filled > 0 {
		text += fmt.Sprintf(". The usual weather stands in for %s with no reading", plain.Count(d.Filled, "day"))
	}
	return text + "."
}
