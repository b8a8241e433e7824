package client

import (
	"context"
	"fmt"
	"io"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// Retire stops the forecasts of a site, given by its id or its name, until it
// has a count after the period of its last one.
func (c *Client) Retire(ctx context.Context, site string, out io.Writer) error {
	known, err := c.broker.Sites(ctx)
	if err != nil {
		return err
	}
	forecast, err := c.latestForecast(ctx, findSite(known, site))
	if err != nil {
		return err
	}
	calendar, err := c.calendar(ctx)
	if err != nil {
		return err
	}
	origin, err := ingest.ParseTime(forecast.Origin)
	if err != nil {
		return err
	}
	// The origin's last day still covers all its counts if the step is shortened.
	through := lastDayOfPeriod(calendar, origin)
	sender := c.broker.NewSender()
	if err := sender.Restore(ctx, forecast.Site, []ledger.Item{{RetiredThrough: through}}, false); err != nil {
		return err
	}
	if err := sender.Wait(ctx); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "Retired %s. Its counts are kept, and a count after %s brings it back.\n", plain.Terminal(forecast.Site), through)
	return err
}

// lastDayOfPeriod returns the last day of the period that holds t.
func lastDayOfPeriod(calendar ingest.Calendar, t ingest.Time) ingest.Time {
	nextStart := calendar.Start(calendar.Period(t) + 1)
	return ingest.LocalTime(nextStart.AddDate(0, 0, -1))
}
