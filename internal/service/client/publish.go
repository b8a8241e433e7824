package client

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/base/progress"
	"github.com/forecastd/forecastd/internal/network/input"
	"github.com/forecastd/forecastd/online"
)

// Publish sends a sheet's counts, waits until they are stored, and prints how
// many there were. It sends nothing unless the whole sheet is fit to send.
func (c *Client) Publish(ctx context.Context, source input.Source, out io.Writer) error {
	cfg, running, err := c.daemonSettings(ctx)
	if err != nil {
		return err
	}
	sites, err := readForDaemon(cfg, source)
	if err != nil {
		return err
	}
	// A sensor's credential may send counts, but neither list sites nor ask the
	// workers. So a failure to list them counts only if a worker answered.
	known, err := c.broker.Sites(ctx)
	if err != nil && running {
		return err
	}
	if err := c.matchSites(ctx, sites, known); err != nil {
		return err
	}
	if err := c.send(ctx, sites, source.Notices); err != nil {
		return fmt.Errorf("%w\nSome counts may not be stored; it is safe to send the whole sheet again", err)
	}
	if !running {
		plain.Tell(source.Notices, "warning: no daemon answered; the counts are stored, and will be forecast when one runs")
	}
	_, err = fmt.Fprintln(out, describeSent(sites))
	return err
}

// readForDaemon reads a sheet, and refuses what a daemon with the settings would:
// a time more than two days ahead, or a site that passes a limit.
func readForDaemon(cfg config.Config, source input.Source) ([]sheet.Site, error) {
	read, err := source.Read(cfg, sheet.Options{Now: time.Now()})
	if err != nil {
		return nil, err
	}
	source.WarnOfDaemonStep(cfg, read)
	for _, site := range read.Sites {
		if _, err := online.Observations(cfg, site.Records); err != nil {
			return nil, fmt.Errorf("%s: site %s: %w", source.Path, site.Name, err)
		}
	}
	return read.Sites, nil
}

func (c *Client) send(ctx context.Context, sites []sheet.Site, notices io.Writer) error {
	bar := progress.New(notices, "sending", len(sites))
	defer bar.Close()
	sender := c.broker.NewSender()
	for _, site := range sites {
		// The name need travel only once, on the first record.
		name := site.Name
		for i := range site.Records {
			site.Records[i].Site = name
			name = ""
		}
		if err := sender.Records(ctx, site.ID, site.Records); err != nil {
			return err
		}
		bar.Add(1)
	}
	return sender.Wait(ctx)
}

func describeSent(sites []sheet.Site) string {
	var counted, notCounted int
	for _, site := range sites {
		for _, record := range site.Records {
			for _, count := range record.Counts {
				if math.IsNaN(count.Value) {
					notCounted++
				} else {
					counted++
				}
			}
		}
	}
	text := fmt.Sprintf("Published %s for %s", plain.Count(counted, "count"), plain.Count(len(sites), "site"))
	if notCounted > 0 {
		text += fmt.Sprintf(", and marked %d as not counted", notCounted)
	}
	return text + "."
}
