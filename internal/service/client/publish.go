package client

import (
	"context"
	"errors"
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
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

// Publication is what publish is given. Any part may be empty.
type Publication struct {
	// Counts is a sheet, unless its path is empty. Its Notices serve all the parts.
	Counts  input.Source
	Table   []registry.Listing
	Weather []weather.Log
	// DryRun sends nothing.
	DryRun bool
	// Replace also withdraws what the network holds and the sheet lacks, at the
	// sheet's sites and between its first and last dates.
	Replace bool
}

// Publish sends what differs from that which the network holds, waits until it is
// stored, and prints what changed. It sends nothing unless all is fit to send.
func (c *Client) Publish(ctx context.Context, p Publication, out io.Writer) (err error) {
	cfg, running := c.cfg, false
	mayAsk := c.broker.MayAsk()
	if mayAsk {
		if cfg, running, err = c.daemonSettings(ctx); err != nil {
			return err
		}
	}
	var sites []sheet.Site
	if p.Counts.Path != "" {
		if sites, err = readForDaemon(cfg, p.Counts); err != nil {
			return err
		}
	}
	if !mayAsk {
		return c.publishUnread(ctx, p, sites, errors.New("this credential cannot read"), out)
	}
	known, err := c.directory(ctx, cfg)
	switch {
	case err != nil && running:
		return err
	case err != nil:
		// On an outside NATS, a sensor may have an account in which nothing answers.
		return c.publishUnread(ctx, p, sites, err, out)
	}
	if err := c.publishChanges(ctx, p, cfg, known, sites, out); err != nil {
		return err
	}
	if !running && !p.DryRun && len(sites) > 0 {
		plain.Tell(p.Counts.Notices, "warning: no daemon answered; the counts are stored, and will be forecast when one runs")
	}
	return nil
}

// publishUnread sends everything, since what the network holds cannot be read.
func (c *Client) publishUnread(ctx context.Context, p Publication, sites []sheet.Site, why error, out io.Writer) error {
	switch {
	case len(p.Table) > 0:
		return fmt.Errorf("%w\nOnly the operator's credential may describe sites", why)
	case p.Replace:
		return fmt.Errorf("%w\nNothing was sent: --replace must see what is stored, which takes the operator's credential", why)
	}
	if len(p.Weather) > 0 {
		if err := c.publishWeather(ctx, p, p.Weather, nil, out); err != nil {
			return err
		}
	}
	if p.Counts.Path != "" {
		if err := c.publishCounts(ctx, p, sites, []string{describeSent(sites, p.DryRun)}, out); err != nil {
			return err
		}
	}
	plain.Tell(p.Counts.Notices, "notice: could not compare with what is stored, so nothing is left out as unchanged: %v", why)
	return nil
}

func (c *Client) publishChanges(ctx context.Context, p Publication, cfg config.Config, known *directory.Directory, sites []sheet.Site, out io.Writer) error {
	rules, err := ledger.NewRules(cfg)
	if err != nil {
		return err
	}
	if _, err := registry.OfTable(p.Table, sites); err != nil {
		return err
	}
	if err := known.Match(ctx, sites); err != nil {
		return err
	}
	compared, err := c.compare(ctx, known, rules, sites, p.Replace)
	if err != nil {
		return err
	}
	lines := append([]string{describeSent(sites, p.DryRun)}, c.changeLines(ctx, compared, known.IDs)...)
	// The counts go last, so that their first alerts rest on the table's thresholds and on the weather.
	if err := c.publishTable(ctx, p, known, sites, out); err != nil {
		return err
	}
	if err := c.publishWeatherChanges(ctx, p, out); err != nil {
		return err
	}
	if p.Counts.Path != "" {
		if err := c.publishCounts(ctx, p, compared.send, lines, out); err != nil {
			return err
		}
	}
	if compared.lacking > 0 {
		plain.Tell(p.Counts.Notices, "notice: the sheet lacks %s stored for its sites and dates; if rows were deleted or redated, --replace withdraws them",
			plain.Count(compared.lacking, "count"))
	}
	return nil
}

func (c *Client) publishTable(ctx context.Context, p Publication, known *directory.Directory, sites []sheet.Site, out io.Writer) error {
	if len(p.Table) == 0 {
		return nil
	}
	plan, err := known.PlanTable(ctx, p.Table, sites)
	if err != nil {
		return err
	}
	if !p.DryRun {
		if err := c.sendFacts(ctx, plan.Messages...); err != nil {
			return fmt.Errorf("%w\nSome descriptions may not be stored; it is safe to send the whole table again", err)
		}
	}
	return printLines(out, plan.Lines(!p.DryRun))
}

// publishCounts sends some sites, and then prints some lines.
func (c *Client) publishCounts(ctx context.Context, p Publication, send []sheet.Site, lines []string, out io.Writer) error {
	if !p.DryRun {
		if err := c.send(ctx, send, p.Counts.Notices); err != nil {
			return fmt.Errorf("%w\nSome counts may not be stored; it is safe to send the whole sheet again", err)
		}
	}
	return printLines(out, lines)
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

func published(dryRun bool) string {
	if dryRun {
		return "Would publish"
	}
	return "Published"
}

// describeSent words all of a sheet, whatever differs. Scripts read this line.
func describeSent(sites []sheet.Site, dryRun bool) string {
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
	text := fmt.Sprintf("%s %s for %s", published(dryRun), plain.Count(counted, "count"), plain.Count(len(sites), "site"))
	if notCounted > 0 {
		text += fmt.Sprintf(", and marked %d as not counted", notCounted)
	}
	return text + "."
}
