package demo

import (
	"context"
	"encoding/json"
	"sync/atomic"
	"time"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/broker"
)

// clock is the daemon's, which runs some days behind the real one until the story reaches today.
type clock struct{ daysBehind atomic.Int64 }

func (c *clock) now() time.Time { return time.Now().UTC().AddDate(0, 0, -int(c.daysBehind.Load())) }

// feed sends the story to the daemon, as any client would.
type feed struct {
	story  *story
	clock  *clock
	broker *broker.Broker
	// sent is the last day that has been played.
	sent weather.Date
}

func (f *feed) describeSites(ctx context.Context) error {
	for i, name := range f.story.names {
		payload, err := json.Marshal(f.story.description(i))
		if err != nil {
			return err
		}
		if _, err := f.broker.SendFact(ctx, registry.Descriptions.Name, ingest.SiteID(name), payload); err != nil {
			return err
		}
	}
	return nil
}

// advance sets the clock to a day, and sends the counts through it and the weather before it.
func (f *feed) advance(ctx context.Context, day weather.Date) error {
	f.clock.daysBehind.Store(int64(f.story.today - day))
	type reading struct {
		Time weather.Date `json:"time"`
		Min  float64      `json:"tmin"`
		Max  float64      `json:"tmax"`
	}
	var readings []reading
	for _, d := range f.story.weather(f.sent, day-1) {
		readings = append(readings, reading{d.Date, d.Min, d.Max})
	}
	payload, err := json.Marshal(readings)
	if err != nil {
		return err
	}
	if _, err := f.broker.SendFact(ctx, weather.Readings.Name, station, payload); err != nil {
		return err
	}
	sender := f.broker.NewSender()
	for i, name := range f.story.names {
		if records := f.story.records(i, f.sent+1, day); len(records) > 0 {
			if err := sender.Records(ctx, ingest.SiteID(name), records); err != nil {
				return err
			}
		}
	}
	f.sent = day
	return sender.Wait(ctx)
}
