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
	"github.com/forecastd/forecastd/internal/network/directory"
	"github.com/forecastd/forecastd/internal/network/input"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/online"
)

// Publish sends a site table's rows and a sheet's counts, waits until they are
// stored, and prints how many there were. The table may be empty, and so may the
// source's path. It sends nothing unless all is fit to send.
func (c *Client) Publish(ctx context.Context, source input.Source, table []registry.Listing, out io.Writer) error {
	cfg, running, err := c.daemonSettings(ctx)
	if err != nil {
		return err
	}
	var sites []sheet.Site
	if source.Path != "" {
		sites, err = readForDaemon(cfg, source)
		if err != nil {
			return err
		}
	}
	// A sensor's credential may send counts, but neither list sites nor ask the
	// workers. So a failure to list them counts only if a worker answered.
	switch known, err := c.directory(ctx, cfg); {
	case err == nil:
		if err := c.matchAndDescribe(ctx, known, sites, table, out); err != nil {
			return err
		}
	case running:
		return err
	case len(table) > 0:
		return fmt.Errorf("%w\nOnly the operator's credential may describe sites", err)
	}
	if source.Path == "" {
		return nil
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

// matchAndDescribe gives a sheet's sites the network's ids, and sends the table.
// That goes before the counts, so that they are judged by its thresholds.
func (c *Client) matchAndDescribe(ctx context.Context, known *directory.Directory, sites []sheet.Site, table []registry.Listing, out io.Writer) error {
	if _, err := registry.OfTable(table, sites); err != nil {
		return err
	}
	if err := known.Match(ctx, sites); err != nil || len(table) == 0 {
		return err
	}
	plan, err := known.PlanTable(ctx, table, sites)
	if err != nil {
		return err
	}
	if err := c.sendFacts(ctx, plan.Messages...); err != nil {
		return fmt.Errorf("%w\nSome descriptions may not be stored; it is safe to send the whole table again", err)
	}
	return printLines(out, plan.Lines(true))
}

// readForDaemon reads a sheet, and refuses what a daemon with the settings would:
// a time more than two days ahead, or a site that passes a limit.
func readForDaemon(cfg config.Config, source input.Source) ([]sheet.Site, error) {
	read, err := source.Read(cfg, sheet.Options{Now: time.Now()})
	if err != nil {
		return nil, err
	}
	source.WarnOfDaemonStep(cfg, read)
	source.Summarize(read)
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
