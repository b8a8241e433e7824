package client

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/weather"
)

// daysAMessage keeps a message near 250 KiB.
const daysAMessage = 4000

// PublishWeather sends stations' weather, waits until it is stored, and prints how
// much there was.
func (c *Client) PublishWeather(ctx context.Context, logs []weather.Log, out io.Writer) error {
	if len(logs) == 0 {
		return nil
	}
	if err := c.sendWeather(ctx, logs); err != nil {
		return fmt.Errorf("%w\nSome weather may not be stored; it is safe to send the whole file again", err)
	}
	_, err := fmt.Fprintln(out, plain.Terminal("Published "+DescribeWeather(logs)+"."))
	return err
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

// DescribeWeather words some logs, none of them empty, as in "31 days of weather
// at airport, from 2026-05-01 to 2026-05-31".
func DescribeWeather(logs []weather.Log) string {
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
