package backtest

import (
	"context"
	"encoding/json"
	"io"
	"math"
	"slices"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/online"
)

// replay is the backtest of one site.
type replay struct {
	*run
	site *sheet.Site
	out  chan chunk
	err  error

	state  *online.Site
	series map[string]*series
	// origins is the number of counted periods so far, and heard the time of the latest.
	origins int
	heard   time.Time
	firing  []alerts.Alert
	kinds   map[string]kindTally
	// quantileText and alertText wait to fill a chunk.
	quantileText, alertText []byte
}

func (p *replay) play(ctx context.Context) error {
	observations, err := online.Observations(p.cfg, p.site.Records)
	if err != nil {
		return err
	}
	p.state, p.kinds = p.model.NewSite(p.site.ID), map[string]kindTally{}
	p.gather(observations)
	reported := 0
	for i, o := range observations {
		if len(o.Catches) == 0 {
			p.state.Observe(o)
			continue
		}
		if err := p.advance(o); err != nil {
			return err
		}
		last := i == len(observations)-1
		if p.flush(ctx, p.Quantiles, &p.quantileText, last); ctx.Err() != nil {
			return ctx.Err()
		}
		p.flush(ctx, p.Alerts, &p.alertText, last)
		if p.Progress != nil && (last || i%64 == 0) {
			done := len(p.site.Records) * (i + 1) / len(observations)
			p.Progress(done - reported)
			reported = done
		}
	}
	return ctx.Err()
}

// gather lays out each species' whole history, from which the scores take the truth.
func (p *replay) gather(observations []ingest.Observation) {
	p.series = map[string]*series{}
	for _, o := range observations {
		for _, c := range o.Catches {
			s := p.series[c.Species]
			if s == nil {
				s = newSeries(p.run)
				s.threshold, s.hasThreshold = p.cfg.Threshold(p.site.ID, c.Species)
				p.series[c.Species] = s
			}
			s.points = append(s.points, point{period: o.Period, rate: c.Rate(), value: math.Log1p(c.Rate())})
		}
	}
}

// advance folds in a counted period, taken to arrive halfway through it, after
// running the clock up to then as the daemon would.
func (p *replay) advance(o ingest.Observation) error {
	start := p.calendar.Resolve(ingest.LocalTime(p.calendar.Start(o.Period)))
	arrival := start.Add(p.calendar.Start(o.Period+1).Sub(p.calendar.Start(o.Period)) / 2)
	for now := p.heard; p.origins > 0 && arrival.After(now); {
		if now = p.state.NextReview(now, p.heard); now.IsZero() || now.After(arrival) {
			break
		}
		if err := p.review(now); err != nil {
			return err
		}
	}
	p.state.Observe(o)
	p.origins++
	p.heard = arrival
	if err := p.review(arrival); err != nil {
		return err
	}
	for _, kind := range kinds {
		if slices.ContainsFunc(p.firing, func(a alerts.Alert) bool { return a.Kind == kind }) {
			p.kinds[kind] = p.kinds[kind].plus(kindTally{periods: 1})
		}
	}

	f := p.state.Forecast(p.site.Name)
	if p.Quantiles != nil {
		p.appendQuantiles(f)
	}
	for _, c := range o.Catches {
		p.series[c.Species].score(p.run, predictionsOf(f, c.Species), slices.ContainsFunc(p.firing, func(a alerts.Alert) bool {
			return a.Kind == alerts.Threshold && a.Species == c.Species
		}))
	}
	return nil
}

// predictionsOf returns a species' part of a forecast, by lead.
func predictionsOf(f *online.Forecast, species string) []online.Prediction {
	leads := f.Forecasts[len(f.Forecasts)-1].Lead
	for at := 0; at < len(f.Forecasts); at += leads {
		if f.Forecasts[at].Species == species {
			return f.Forecasts[at : at+leads]
		}
	}
	return nil
}

// review takes the alerts' changes of state at a moment.
func (p *replay) review(now time.Time) error {
	for _, a := range p.state.Changes(p.firing, now, p.heard) {
		if a.State == alerts.Firing {
			p.firing = append(p.firing, a)
			p.kinds[a.Kind] = p.kinds[a.Kind].plus(kindTally{fired: 1})
		} else {
			p.firing = slices.DeleteFunc(p.firing, func(b alerts.Alert) bool { return b.Kind == a.Kind && b.Species == a.Species })
		}
		if p.Alerts != nil {
			line, err := json.Marshal(a)
			if err != nil {
				return err
			}
			p.alertText = append(append(p.alertText, line...), '\n')
		}
	}
	return nil
}

// flush hands on text that fills a chunk, or any at the end.
func (p *replay) flush(ctx context.Context, to io.Writer, text *[]byte, end bool) {
	if len(*text) == 0 || len(*text) < chunkBytes && !end {
		return
	}
	select {
	case p.out <- chunk{to, *text}:
	case <-ctx.Done():
	}
	if *text = nil; !end {
		*text = make([]byte, 0, chunkBytes+chunkBytes/4)
	}
}
