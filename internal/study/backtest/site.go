package backtest

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/kinds"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// progressEvery is the number of counted periods between reports of progress.
const progressEvery = 64

// siteRun is the backtest of one site.
type siteRun struct {
	*run
	site sheet.Site
	// chunks carries the output, and is closed once err is set.
	chunks chan chunk
	err    error
	// quantileRows and alertLines are the chunks being filled.
	quantileRows, alertLines chunk

	replayed *replay.Site
	// ahead holds the forecasts from the latest count.
	ahead model.Outlook
	// series is by species, and kinds by kind of alert.
	series map[string]*series
	kinds  map[string]alertCounts
	firing []alerts.Alert
	alarms alarms
	// foresight is nil where there is no outlook to replay.
	foresight *foresight
	// origins is the number of counted periods so far, and heard the time of the latest.
	origins int
	heard   time.Time
	// played is the number of periods folded in, and reported that of the
	// records which Progress has been told of.
	played, reported int
}

func newSiteRun(r *run, site sheet.Site) *siteRun {
	return &siteRun{
		run:          r,
		site:         site,
		chunks:       make(chan chunk, maxChunks),
		quantileRows: chunk{to: r.Quantiles},
		alertLines:   chunk{to: r.Alerts},
		series:       map[string]*series{},
		alarms:       alarms{},
		kinds:        map[string]alertCounts{},
	}
}

// play replays the site, scoring the forecast from each counted period.
func (s *siteRun) play(ctx context.Context) error {
	var err error
	s.replayed, err = s.network.Start(s.site)
	if err != nil {
		return err
	}
	s.layOutTruth()
	s.foresight, err = s.newForesight(ctx)
	if err != nil {
		return err
	}
	err = s.replayed.Play(ctx, replay.Hooks{
		Before: s.awaitCount,
		After: func(period ingest.Observation) error {
			s.played++
			if len(period.Catches) == 0 {
				return nil
			}
			if err := s.judge(period); err != nil {
				return err
			}
			s.reportProgress()
			return s.handOn(ctx, chunkBytes)
		},
	})
	if err != nil {
		return err
	}
	return s.handOn(ctx, 1)
}

// layOutTruth gathers each species' whole history, against which forecasts are scored.
func (s *siteRun) layOutTruth() {
	for _, period := range s.replayed.Periods {
		for _, c := range period.Catches {
			one := s.series[c.Species]
			if one == nil {
				one = newSeries(s.run)
				one.hasThreshold = s.state().Threshold(c.Species) != nil
				s.series[c.Species] = one
			}
			one.points = append(one.points, point{period: period.Period, value: math.Log1p(c.Rate())})
		}
	}
}

// awaitCount runs the clock, as the daemon would, up to when a period's count is
// taken to arrive: halfway through the period. Alerts may change meanwhile, as
// when a site falls silent.
func (s *siteRun) awaitCount(period ingest.Observation) error {
	if len(period.Catches) == 0 {
		return nil
	}
	calendar := &s.network.Calendar
	start := calendar.Start(period.Period)
	length := calendar.Start(period.Period + 1).Sub(start)
	arrival := calendar.Resolve(ingest.LocalTime(start)).Add(length / 2)

	now := s.heard
	for s.origins > 0 && now.Before(arrival) {
		now = s.nextReview(now)
		if now.IsZero() || now.After(arrival) {
			break
		}
		if err := s.reviewAlerts(now); err != nil {
			return err
		}
	}
	s.heard = arrival
	return nil
}

// nextReview returns when the alerts are next looked at with no new count, or the
// zero time for never.
func (s *siteRun) nextReview(now time.Time) time.Time {
	next := s.replayed.State.NextReview(now, s.heard)
	if s.foresight == nil {
		return next
	}
	if day := s.foresight.next(now); next.IsZero() || day.Before(next) {
		return day
	}
	return next
}

func (s *siteRun) state() *model.Site { return (*model.Site)(s.replayed.State) }

// judge takes the alerts and the forecast that follow a counted period.
func (s *siteRun) judge(period ingest.Observation) error {
	s.origins++
	if err := s.reviewAlerts(s.heard); err != nil {
		return err
	}
	for _, kind := range kinds.All() {
		if slices.ContainsFunc(s.firing, func(a alerts.Alert) bool { return a.Kind == kind }) {
			s.kinds[kind] = s.kinds[kind].plus(alertCounts{periods: 1})
		}
	}

	leads := s.network.Config.Leads
	if s.Quantiles != nil {
		s.appendQuantiles(period.Period, s.replayed.State.Predictions(1, leads))
	}
	// Scores are taken from the distributions, since wording a message costs a tenth of a backtest.
	s.state().Outlook(&s.ahead, leads)
	for _, c := range period.Catches {
		one := s.series[c.Species]
		if one.hasThreshold {
			s.markPoint(&one.points[one.seen], c)
		}
		at := slices.IndexFunc(s.ahead.Species, func(sp model.SpeciesOutlook) bool { return sp.Name == c.Species })
		one.score(s.ahead.Species[at].Leads)
	}
	return nil
}

// markPoint notes whether a count passed its threshold, and whether that alert now fires.
func (s *siteRun) markPoint(p *point, c ingest.Catch) {
	rate, applies := s.state().ThresholdAt(c.Species, p.period)
	p.passed = applies && outlook.Passes(c.Rate(), rate)
	p.warned = slices.ContainsFunc(s.firing, func(a alerts.Alert) bool { return a.Kind == alerts.Threshold && a.Species == c.Species })
}

// reviewAlerts takes the alerts' changes of state at a moment.
func (s *siteRun) reviewAlerts(now time.Time) error {
	var judged []alerts.Alert
	if s.foresight != nil {
		judged = s.foresight.judge(s.played, now, now.Equal(s.heard), s.firing)
	}
	changes, _ := s.state().Review(s.firing, now, s.heard, judged)
	for _, a := range changes {
		// A change of tier is no new alert.
		if a.State == alerts.Firing && !slices.ContainsFunc(s.firing, func(b alerts.Alert) bool { return b.Identity() == a.Identity() }) {
			s.kinds[a.Kind] = s.kinds[a.Kind].plus(alertCounts{fired: 1})
		}
		s.firing = alerts.Apply(s.firing, []alerts.Alert{a})
		if s.foresight != nil {
			s.alarms.note(a, s.foresight.date(now))
		}
		if s.Alerts != nil {
			line, err := json.Marshal(a)
			if err != nil {
				return err
			}
			s.alertLines.text = append(s.alertLines.text, line...)
			s.alertLines.text = append(s.alertLines.text, '\n')
		}
	}
	return nil
}

// reportProgress now and then counts the share of the periods that has been
// played as that share of the records.
func (s *siteRun) reportProgress() {
	periods := len(s.replayed.Periods)
	due := s.origins%progressEvery == 0 || s.played == periods
	if s.Progress == nil || !due {
		return
	}
	done := len(s.site.Records) * s.played / periods
	s.Progress(done - s.reported)
	s.reported = done
}

// handOn sends each output that has at least so many bytes to be written.
func (s *siteRun) handOn(ctx context.Context, atLeast int) error {
	if err := s.quantileRows.handOn(ctx, s.chunks, atLeast); err != nil {
		return err
	}
	return s.alertLines.handOn(ctx, s.chunks, atLeast)
}
