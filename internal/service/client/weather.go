package client

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/changes"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// daysAMessage keeps a message near 250 KiB.
const daysAMessage = 4000

// publishWeatherChanges sends the days that differ from the stations' own readings.
func (c *Client) publishWeatherChanges(ctx context.Context, p Publication, out io.Writer) error {
	if len(p.Weather) == 0 {
		return nil
	}
	held, err := c.readStations(ctx, p.Weather)
	if err != nil {
		return err
	}
	var (
		tally weather.Tally
		send  []weather.Log
		fresh []string
	)
	for _, log := range p.Weather {
		station := held[weather.Key(log.Station)].Own
		send = append(send, weather.Log{Station: log.Station, Reports: tally.Compare(log, station)})
		if station == nil {
			fresh = append(fresh, log.Station)
		}
	}
	days := changes.Tally{New: tally.New, Changed: tally.Changed, Unchanged: tally.Unchanged, Withdrawn: tally.Withdrawn}
	lines := []string{"Days: " + days.String() + "."}
	if len(fresh) > 0 {
		lines = append(lines, "New stations: "+plain.List(fresh, mostShown)+".")
	}
	return c.publishWeather(ctx, p, send, lines, out)
}

// readStations returns what is stored for the stations of some logs, by key.
func (c *Client) readStations(ctx context.Context, logs []weather.Log) (map[string]weather.Record, error) {
	wanted := map[string]bool{}
	for _, log := range logs {
		wanted[weather.Key(log.Station)] = true
	}
	var messages []facts.Message
	err := c.broker.EachFact(ctx, weather.Readings.Name, func(m facts.Message) error {
		if wanted[weather.Key(m.Key)] {
			messages = append(messages, m)
		}
		return nil
	})
	return weather.Readings.FoldAll(messages), err
}

// publishWeather sends some of the weather, and then prints how much there was in all, and some more lines.
func (c *Client) publishWeather(ctx context.Context, p Publication, send []weather.Log, lines []string, out io.Writer) error {
	if !p.DryRun {
		if err := c.sendWeather(ctx, send); err != nil {
			return fmt.Errorf("%w\nSome weather may not be stored; it is safe to send the whole file again", err)
		}
	}
	return printLines(out, append([]string{published(p.DryRun) + " " + describeWeather(p.Weather) + "."}, lines...))
}

func (c *Client) sendWeather(ctx context.Context, logs []weather.Log) error {
	sender := c.broker.NewSender()
	for _, log := range logs {
		for reports := range slices.Chunk(log.Reports, daysAMessage) {
			payload, err := json.Marshal(reports)
			if err != nil {
				return err
			}
			if err := sender.Fact(ctx, facts.Message{Kind: weather.Readings.Name, Key: log.Station, Payload: payload}); err != nil {
				return err
			}
		}
	}
	return sender.Wait(ctx)
}

// describeWeather words some logs, none of them empty, as in "31 days of weather
// at airport, from 2026-05-01 to 2026-05-31".
func describeWeather(logs []weather.Log) string {
	var (
		days        int
		stations    []string
		first, last = logs[0].Reports[0].Date, logs[0].Reports[0].Date
	)
	for _, log := range logs {
		stations = append(stations, log.Station)
		days += len(log.Reports)
		for _, report := range log.Reports {
			first, last = min(first, report.Date), max(last, report.Date)
		}
	}
	return fmt.Sprintf("%s of weather at %s, from %s to %s", plain.Count(days, "day"), plain.List(stations, 5), first, last)
}
