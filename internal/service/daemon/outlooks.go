package daemon

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/internal/service/web"
)

// outlooksDue returns a channel that delivers when outlooks are to be made, or nil
// if none is waiting.
func (s *session) outlooksDue(timer *time.Timer) <-chan time.Time {
	if s.outlooks.waiting.size() == 0 || !s.agenda.placed {
		return nil
	}
	timer.Reset(time.Until(s.outlooks.dueAt(s.backlog() > 0 || s.agenda.size() > 0, s.meta.Sites)))
	return timer.C
}

// makeOutlooks refreshes the next sites in the queue, this time with their outlooks.
func (s *session) makeOutlooks(ctx context.Context) error {
	began := time.Now()
	err := s.refresh(ctx, s.outlooks.next(s.streams.OutlookPlaces()), true)
	s.outlooks.doneAt = time.Now()
	s.outlooks.took = s.outlooks.doneAt.Sub(began)
	return err
}

// renewOutlooks queues every site when the date changes. One that is still to be
// checked is queued after that.
func (s *session) renewOutlooks() {
	today := outlook.Today(s.folder.rules.Calendar, s.now())
	if today.Equal(s.outlooks.day) {
		return
	}
	s.outlooks.day = today
	for site := range s.ownedSites {
		if site.checked {
			s.outlooks.add(site)
		}
	}
}

// outlookSite sums the site's whole history, without folding it, and returns what
// its outlook is made from, but for its state and its station. It is nil for a
// site that is retired or renamed.
func (f *siteFold) outlookSite(tx *store.Tx) (*outlook.Site, error) {
	origin := math.MinInt
	if len(f.steps) > 0 {
		origin = f.steps[len(f.steps)-1].Period
	}
	if len(f.records) == 0 || f.site.Retired(f.folder.rules.Calendar, origin) {
		return nil, nil
	}
	network := f.folder.network
	needsVisits := outlook.NeedsVisits(network)
	var (
		history ledger.History
		visited []*ledger.Period
	)
	err := f.eachPeriod(tx, store.Start, func(p *ledger.Period) {
		history.Add(f.setup.Rules, p)
		if needsVisits {
			visited = append(visited, p)
		}
	})
	site := &outlook.Site{
		ID:       f.site.ID,
		Visits:   outlook.NewVisits(network, ledger.Records(visited)),
		Latitude: network.Registry.Site(f.site.ID).Latitude,
		Pests:    network.Pests,
	}
	for _, step := range history.Steps() {
		site.Periods = append(site.Periods, step.Observation)
	}
	return site, err
}

// publishOutlook removes the outlook of a site that has none.
func (o *outputs) publishOutlook(ctx context.Context, r result, today weather.Date) error {
	var payload []byte
	if r.outlook != nil {
		if made := r.outlook.Outlook(today); made != nil {
			payload, _ = encodeWithin(o.streams.MaxPayload(), &made.Forecasts, func() []byte { return made.AppendJSON(nil) })
		}
	}
	_, err := o.streams.SetOutlook(ctx, r.stored.ID, payload, &r.owned.publishedOutlook, r.owned.partition.fence)
	return o.skipUnsendable(err, r, "no outlook")
}

// judged returns the site's alerts that are judged from today. Season alerts stay
// as they are until its outlook is made.
func (r result) judged(today weather.Date, firing []alerts.Alert) []alerts.Alert {
	judged := outlook.ThresholdAlerts(r.state, today, firing)
	if r.outlook != nil {
		return append(judged, r.outlook.SeasonAlerts(r.outlook.Watched(today), today, firing)...)
	}
	for _, a := range firing {
		if a.Kind == alerts.Season && !r.withOutlook {
			judged = append(judged, a)
		}
	}
	return judged
}

func (p *pageData) Outlook(ctx context.Context, site string) ([]byte, error) {
	payload, err := p.broker.Outlook(ctx, p.Replay().Registry.SiteID(site))
	if errors.Is(err, broker.ErrNoOutlook) {
		return nil, web.ErrNoOutlook
	}
	return payload, err
}
