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
	cfg, _, err := c.daemonSettings(ctx)
	if err != nil {
		return err
	}
	known, err := c.directory(ctx, cfg)
	if err != nil {
		return err
	}
	// Retiring an id that was merged away must not retire the site that took it in.
	id, _ := known.Find(site)
	if present := known.Registry.SiteID(id); present != id {
		return fmt.Errorf("the site %q is now %q; retire that, if it is no longer trapped", id, present)
	}
	forecast, err := c.latestForecast(ctx, id)
	if err != nil {
		return err
	}
	calendar, err := ingest.NewCalendar(cfg)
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
