package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/printout"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/broker"
	"github.com/forecastd/forecastd/internal/service/natsd"
	"github.com/forecastd/forecastd/online"
)

// show plays the story, and prints what the daemon publishes.
type show struct {
	Options
	feed
	calendar ingest.Calendar

	messages chan message
	// forecasts and outlooks hold the latest, by site id. unprinted holds alerts
	// until their week's line is out.
	forecasts map[string]*online.Forecast
	outlooks  map[string]*outlook.Outlook
	unprinted []alerts.Alert
}

// message is something that the daemon published.
type message struct {
	kind    broker.Output
	payload []byte
}

// play shows the whole story through the daemon at cfg.NATS, whose clock it sets.
func play(ctx context.Context, cfg config.Config, pageURL string, daemonClock *clock, opt Options) error {
	conn, err := natsd.Connect(cfg)
	if err != nil {
		return err
	}
	defer conn.Close()
	s := &show{
		Options:   opt,
		feed:      feed{story: newStory(weather.DateOf(time.Now().UTC())), clock: daemonClock},
		messages:  make(chan message),
		forecasts: map[string]*online.Forecast{},
		outlooks:  map[string]*outlook.Outlook{},
	}
	s.sent = s.story.days[0].Date
	if s.broker, err = broker.New(conn, cfg.Network); err != nil {
		return err
	}
	if s.calendar, err = ingest.NewCalendar(cfg); err != nil {
		return err
	}
	err = s.broker.Watch(ctx, true, func(kind broker.Output, payload []byte) {
		select {
		case s.messages <- message{kind, payload}:
		case <-ctx.Done():
		}
	})
	if err != nil {
		return err
	}
	s.printOpening(pageURL, cfg.NATS)
	if err := s.describeSites(ctx); err != nil {
		return err
	}
	if err := s.playWeeks(ctx); err != nil || s.Exit {
		return err
	}
	fmt.Fprintf(s.Out, "\nThe simulation has reached today. The page is still at %s; Ctrl-C stops.\n", pageURL)
	<-ctx.Done()
	return nil
}

func (s *show) playWeeks(ctx context.Context) error {
	for _, monday := range s.story.liveWeeks() {
		isSpring := monday-s.sent > 7
		foretold := s.foretold(monday)
		if err := s.reach(ctx, monday); err != nil {
			return err
		}
		if isSpring {
			if err := s.printSpring(); err != nil {
				return err
			}
			continue
		}
		s.printWeek(monday, foretold)
		if err := s.pause(ctx); err != nil {
			return err
		}
	}
	if s.sent == s.story.today {
		return nil
	}
	return s.reach(ctx, s.story.today)
}

// reach plays the story through a day, and waits for the outlooks that follow from it.
func (s *show) reach(ctx context.Context, day weather.Date) error {
	if err := s.advance(ctx, day); err != nil {
		return err
	}
	for i := range s.story.names {
		for !s.hasCaughtUp(i, day) {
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

// hasCaughtUp reports whether an orchard's outlook has all that was sent through a day.
func (s *show) hasCaughtUp(orchard int, day weather.Date) bool {
	o := s.outlookOf(orchard)
	if o == nil || s.forecastOf(orchard) == nil || o.AsOf < day.String() {
		return false
	}
	lastVisit := day
	for s.story.visits[orchard][lastVisit] == nil {
		lastVisit--
	}
	origin := s.calendar.Start(s.calendar.Period(ingest.LocalTime(lastVisit.Time())))
	// Normals stand in for days that have not arrived. One may, if midnight passes meanwhile.
	hasWeather := slices.ContainsFunc(o.DegreeDays, func(d outlook.DegreeDays) bool { return d.Filled == 0 || o.AsOf > day.String() })
	return hasWeather && o.Origin == origin.Format(time.DateOnly)
}

func (s *show) outlookOf(orchard int) *outlook.Outlook {
	return s.outlooks[ingest.SiteID(s.story.names[orchard])]
}

func (s *show) forecastOf(orchard int) *online.Forecast {
	return s.forecasts[ingest.SiteID(s.story.names[orchard])]
}

// pause lets a simulated week pass, and prints alerts as they come.
func (s *show) pause(ctx context.Context) error {
	weekOver := time.After(s.Pace)
	for {
		for _, alert := range s.unprinted {
			alert.Period = s.sent.String() // The line gives the day on which it came.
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

// keep takes note of a forecast, an outlook or an alert, and passes over anything else.
func (s *show) keep(m message) {
	var (
		alert    alerts.Alert
		forecast online.Forecast
		ahead    outlook.Outlook
	)
	switch {
	case m.kind == broker.AlertOutput && json.Unmarshal(m.payload, &alert) == nil:
		// The season comes to every orchard alike, so the first speaks for all.
		isSeasonal := alert.Kind == alerts.Season || alert.Kind == alerts.Threshold
		if !isSeasonal || alert.Site == ingest.SiteID(s.story.names[0]) {
			s.unprinted = append(s.unprinted, alert)
		}
	case m.kind == broker.ForecastOutput && json.Unmarshal(m.payload, &forecast) == nil:
		s.forecasts[forecast.Site] = &forecast
	case m.kind == broker.OutlookOutput && json.Unmarshal(m.payload, &ahead) == nil:
		s.outlooks[ahead.Site] = &ahead
	}
}
