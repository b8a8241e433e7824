package web

import (
	"cmp"
	"context"
	"encoding/json"
	"unique"

	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/network/outlook"
)

// A prospect is the little that is kept of a site's outlook. It stands in where
// the site's forecast has run out, as every spring. It is never changed.
type prospect struct {
	// next is the first event to come that is more likely than not, or nil.
	next  *nextEvent
	risks []comingRisk
}

type nextEvent struct{ Species, What, Date string }

// comingRisk is a species' risk in one period that is in season.
type comingRisk struct {
	key, start shared
	leadRisk
}

func newProspect(_ string, payload []byte) (*prospect, error) {
	var o outlook.Outlook
	if err := json.Unmarshal(withoutLaterIntervals(payload), &o); err != nil {
		return nil, err
	}
	p := &prospect{}
	for _, e := range o.Events {
		likely := e.Probability == nil || *e.Probability >= 0.5
		if likely && !e.Past && (p.next == nil || e.Median < p.next.Date) {
			p.next = &nextEvent{e.Species, eventName(e), e.Median}
		}
	}
	for _, f := range o.Forecasts {
		if chance(f) >= 0 {
			p.risks = append(p.risks, comingRisk{unique.Make(names.Key(f.Species)), unique.Make(f.Start), newLeadRisk(f, f.Threshold)})
		}
	}
	return p, nil
}

// riskIn returns a species' risk in the period that starts on a day, or nil.
func (p *prospect) riskIn(key shared, start string) *risk {
	if p == nil {
		return nil
	}
	for _, r := range p.risks {
		if r.key == key && r.start.Value() == start {
			return r.in(start)
		}
	}
	return nil
}

// addNextEvents says what comes next at the sites whose forecasts have expired.
// It goes without those that have not been read by the time ctx ends.
func (s *Server) addNextEvents(ctx context.Context, rows []siteRow) {
	for i := range rows {
		if rows[i].Expired == "" {
			continue
		}
		s.prospects.await(ctx)
		if p := s.prospects.site(rows[i].Site); p != nil {
			rows[i].Event = p.next
		}
	}
}

// addComingRisks gives a survey of the present or the future the risks that its
// sites' forecasts do not reach.
func (s *Server) addComingRisks(ctx context.Context, v *survey, unreached []*finding) error {
	if len(unreached) == 0 || v.period < s.presentPeriod() {
		return nil
	}
	_, complete, err := s.prospects.sites(ctx)
	if err != nil || !complete {
		return cmp.Or(err, ctx.Err())
	}
	key := unique.Make(names.Key(v.Species))
	for _, f := range unreached {
		f.Risk = s.prospects.site(f.Site).riskIn(key, v.Start)
		switch {
		case f.Risk == nil:
		case f.latest == nil: // With no counts there is no unit to show it in.
			f.Risk.Threshold = nil
		default:
			f.Risk.Threshold = cmp.Or(f.Risk.Threshold, f.latest.threshold)
		}
	}
	return nil
}
