// Package outlook says what to expect at a site from a given day on: the coming
// periods' catches, the dates of the season's events, and the alerts that those
// raise. It is a pure function of the site's fold, its past counts, its station's
// weather and that day. docs/outlook.md describes the message and the method.
package outlook

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/forecastd/forecastd/internal/base/limits"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

// maxPredictions bounds the species times the leads from a site's origin, and so
// the memory that a site long uncounted can take.
const maxPredictions = 1 << 18

// Outlook returns the site's outlook as of a date, or nil if there is nothing to go by.
func (s *Site) Outlook(today weather.Date) *Outlook {
	cfg := s.state().Model().Config()
	o := &Outlook{
		Schema:     1,
		Site:       s.ID,
		AsOf:       today.String(),
		Step:       cfg.Step.String(),
		Unit:       s.state().Unit(),
		Forecasts:  []online.Prediction{},
		Events:     []Event{},
		DegreeDays: []DegreeDays{},
	}
	if s.Name != s.ID {
		o.Name = s.Name
	}
	all := s.species(today)
	if len(s.Periods) > 0 {
		origin := s.origin()
		o.Origin = s.firstDay(origin).String()
		first := max(s.periodOf(today)-origin, 1)
		if (first+cfg.Leads)*len(all) <= maxPredictions {
			o.Forecasts = append(o.Forecasts, s.State.Predictions(first, cfg.Leads)...)
		}
	} else {
		o.Forecasts = append(o.Forecasts, s.regionForecasts(today, cfg.Leads)...)
	}
	for _, sp := range all {
		o.Events = append(o.Events, sp.events()...)
		if sum, known := sp.degreeDays(); known {
			o.DegreeDays = append(o.DegreeDays, sum)
		}
	}
	if o.Origin == "" && len(o.Forecasts)+len(o.Events)+len(o.DegreeDays) == 0 {
		return nil
	}
	slices.SortStableFunc(o.Events, func(a, b Event) int {
		return cmp.Or(cmp.Compare(a.Species, b.Species), cmp.Compare(a.Median, b.Median))
	})
	o.seal()
	return o
}

// origin returns the latest period with a count, of a site that has one.
func (s *Site) origin() int { return s.Periods[len(s.Periods)-1].Period }

// seal derives the id from the rest of the message. One too long to send, as with
// hundreds of long names, first gives up its furthest leads and then its last events.
func (o *Outlook) seal() {
	const maxBytes = limits.MessageBytes - 4096 // The rest is for the id and the headers.
	text := o.AppendJSON(nil)
	for len(text) > maxBytes {
		if len(o.Forecasts) > 0 {
			first, last := o.Forecasts[0].Lead, o.Forecasts[len(o.Forecasts)-1].Lead
			o.Forecasts = slices.DeleteFunc(o.Forecasts, func(p online.Prediction) bool { return 2*p.Lead >= first+last })
		} else {
			o.Events = o.Events[:len(o.Events)/2]
		}
		text = o.AppendJSON(text[:0])
	}
	o.ID = fmt.Sprintf("%016x", xxhash.Sum64(text))
}
