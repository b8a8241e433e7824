package changes

import (
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
)

// Span is a run of days in the network's zone, as 2006-01-02, with both ends.
type Span struct{ First, Last string }

// SpanOf returns the days from a sheet's first date to its last, over all its sites.
func SpanOf(cal ingest.Calendar, sites []sheet.Site) *Span {
	var span Span
	for _, site := range sites {
		for _, r := range site.Records {
			day := dayOf(cal, r.Time)
			if span.First == "" || day < span.First {
				span.First = day
			}
			span.Last = max(span.Last, day)
		}
	}
	return &span
}

func (s *Span) holds(cal ingest.Calendar, t ingest.Time) bool {
	day := dayOf(cal, t)
	return s.First <= day && day <= s.Last
}

func dayOf(cal ingest.Calendar, t ingest.Time) string { return cal.Resolve(t).Format(time.DateOnly) }
