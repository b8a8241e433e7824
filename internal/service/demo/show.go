package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/printout"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/models/sim"
	"github.com/forecastd/forecastd/online"
)

// The columns of the weekly table.
const (
	originColumn = "%-12s"
	siteColumn   = "%-19s"
)

// show feeds the demo's daemon, and prints what it publishes.
type show struct {
	Options
	broker   *broker.Broker
	calendar ingest.Calendar
	sites    []*sim.OrchardSite
	// shiftSeconds moves the simulated records so that they end this week.
	shiftSeconds int64

	messages chan message
	// latest is by site id. unprinted holds alerts until their week's line is out.
	latest    map[string]online.Forecast
	unprinted []alerts.Alert
}

// message is something that the daemon published.
type message struct {
	kind    broker.Output
	payload []byte
}

// play shows the whole story through the daemon at cfg.NATS.
func play(ctx context.Context, cfg config.Config, pageURL string, opt Options) error {
	conn, err := natsd.Connect(cfg)
	if err != nil {
		return err
	}
	defer conn.Close()
	s, err := newShow(ctx, conn, cfg, opt)
	if err != nil {
		return err
	}
	fmt.Fprintf(s.Out, "A simulated network of %d orchards, with eight years of weekly counts.\n", orchards)
	fmt.Fprintf(s.Out, "  Page: %s\n  NATS: %s\n\n", pageURL, cfg.NATS)
	if err := s.advance(ctx, historyWeeks); err != nil {
		return err
	}
	first := s.forecastOf(s.sites[0])
	if err := printout.Forecast(s.Out, &first); err != nil {
		return err
	}

	s.printHeading()
	for range liveWeeks {
		if err := s.advance(ctx, 1); err != nil {
			return err
		}
		s.printWeek()
		if err := s.pause(ctx); err != nil {
			return err
		}
	}
	if !s.Exit {
		fmt.Fprintf(s.Out, "\nThe simulation has reached today. The page is still at %s; Ctrl-C stops.\n", pageURL)
		<-ctx.Done()
	}
	return nil
}

// newShow returns a show that is listening to the daemon.
func newShow(ctx context.Context, conn *nats.Conn, cfg config.Config, opt Options) (*show, error) {
	b, err := broker.New(conn, cfg.Network)
	if err != nil {
		return nil, err
	}
	calendar, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	network, shiftSeconds := story(time.Now())
	s := &show{
		Options:      opt,
		broker:       b,
		calendar:     calendar,
		shiftSeconds: shiftSeconds,
		messages:     make(chan message),
		latest:       map[string]online.Forecast{},
	}
	for i := range orchards {
		s.sites = append(s.sites, network.Site(i))
	}
	return s, b.Watch(ctx, func(kind broker.Output, payload []byte) {
		select {
		case s.messages <- message{kind, payload}:
		case <-ctx.Done():
		}
	})
}

func (s *show) forecastOf(site *sim.OrchardSite) online.Forecast {
	return s.latest[ingest.SiteID(site.Name)]
}

// advance sends each site's next weeks, and waits for the forecasts from them.
func (s *show) advance(ctx context.Context, weeks int) error {
	sender := s.broker.NewSender()
	var origin string
	for _, site := range s.sites {
		var records []ingest.Record
		for range weeks {
			records = append(records, site.Next()...)
		}
		for i := range records {
			records[i].Time.Seconds += s.shiftSeconds
		}
		lastPeriod := s.calendar.Period(records[len(records)-1].Time)
		origin = s.calendar.Start(lastPeriod).Format(time.DateOnly)
		if err := sender.Records(ctx, ingest.SiteID(site.Name), records); err != nil {
			return err
		}
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	for _, site := range s.sites {
		for s.forecastOf(site).Origin != origin {
			select {
			case m := <-s.messages:
				s.keep(m)
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	return nil
}

// pause lets a simulated week pass, and prints alerts as they come.
func (s *show) pause(ctx context.Context) error {
	weekOver := time.After(s.Pace)
	for {
		for _, alert := range s.unprinted {
			if err := printout.Alert(s.Out, alert); err != nil {
				return err
			}
		}
		s.unprinted = nil
		select {
		case m := <-s.messages:
			s.keep(m)
		case <-weekOver:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// keep takes note of a forecast or an alert, and passes over anything else.
func (s *show) keep(m message) {
	var (
		alert    alerts.Alert
		forecast online.Forecast
	)
	switch {
	case m.kind == broker.AlertOutput && json.Unmarshal(m.payload, &alert) == nil:
		s.unprinted = append(s.unprinted, alert)
	case m.kind == broker.ForecastOutput && json.Unmarshal(m.payload, &forecast) == nil:
		s.latest[forecast.Site] = forecast
	}
}

func (s *show) printHeading() {
	fmt.Fprintf(s.Out, "\nFrom here on, upsets at %s linger, and the species at %s start to move together.\n", s.sites[0].Name, s.sites[1].Name)
	fmt.Fprintf(s.Out, "Each line is the coming period's %s a trap-day, with its widest interval.\n\n", shownSpecies)
	fmt.Fprintf(s.Out, originColumn, "origin")
	for _, site := range s.sites {
		fmt.Fprintf(s.Out, siteColumn, site.Name)
	}
	fmt.Fprintln(s.Out)
}

// printWeek prints each site's first lead of the shown species.
func (s *show) printWeek() {
	fmt.Fprintf(s.Out, originColumn, s.forecastOf(s.sites[0]).Origin)
	for _, site := range s.sites {
		predictions := s.forecastOf(site).Forecasts
		at := slices.IndexFunc(predictions, func(p online.Prediction) bool { return p.Species == shownSpecies })
		next := predictions[at]
		widest := next.Intervals[len(next.Intervals)-1]
		fmt.Fprintf(s.Out, siteColumn, plain.Rate(next.Median)+" ("+printout.Span(widest)+")")
	}
	fmt.Fprintln(s.Out)
}
