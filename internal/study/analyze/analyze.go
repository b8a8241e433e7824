// Package analyze is the analyze command: it checks the flags, chooses the sites,
// and writes what package analysis finds in the forms of package report.
package analyze

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/base/progress"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/study/analysis"
	"github.com/forecastd/forecastd/internal/study/report"
)

// Options says where to print.
type Options struct {
	// File names the sheet in the report.
	File         string
	Out, Notices io.Writer
}

// command is one run of analyze.
type command struct {
	Options
	flags *Flags
	// all is every site of the sheet, and chosen those to analyze.
	all, chosen []*analysis.Site
	analyzer    *analysis.Analyzer
	report      *report.Report
}

// Run analyzes the site that the settings name, or else every site. sites is the
// whole sheet either way, for synchrony and --apply-to. The flags must have
// passed [Flags.Check].
func Run(ctx context.Context, network *replay.Network, sites []sheet.Site, flags *Flags, opt Options) error {
	step := network.Config.Step
	if flags.Options.Season == "difference" && step.Unit == "y" {
		return usage.Errorf("--season difference needs a step shorter than a year; use --difference 1")
	}
	c := &command{Options: opt, flags: flags}
	if err := c.chooseSites(network, sites); err != nil {
		return err
	}
	if err := c.readUnits(ctx, network); err != nil {
		return err
	}
	if err := flags.Options.ResolveNames(c.chosen); err != nil {
		return err
	}
	var err error
	c.analyzer, err = analysis.New(network.Config, flags.Options)
	if err != nil {
		return err
	}

	focus := ""
	if len(c.chosen) == 1 {
		focus = c.chosen[0].ID
	}
	c.report = &report.Report{File: filepath.Base(opt.File), Step: step, AllSpecies: flags.All}
	c.report.Synchrony = c.analyzer.Synchrony(c.all, focus)
	anyModel, err := c.analyzeSites()
	if err != nil {
		return err
	}
	if err := c.writeReport(); err != nil {
		return err
	}
	if !anyModel {
		return errors.New("too little data: an analysis needs a species that varies, counted in at least 10 periods")
	}
	return nil
}

// chooseSites sums every site into periods, and finds those that --site and
// --apply-to name.
func (c *command) chooseSites(network *replay.Network, sites []sheet.Site) error {
	var names []string
	for _, site := range sites {
		periods, err := network.Periods(site)
		if err != nil {
			return fmt.Errorf("site %s: %w", site.Name, err)
		}
		c.all = append(c.all, &analysis.Site{ID: site.ID, Name: site.Name, Observations: periods, Records: site.Records})
		names = append(names, site.Name)
	}
	find := func(name string) *analysis.Site {
		for i := range sites {
			if sites[i].Is(name) {
				return c.all[i]
			}
		}
		return nil
	}

	c.chosen = c.all
	if site := find(network.Config.Sheet.Site); site != nil {
		c.chosen = []*analysis.Site{site}
	}
	if c.flags.ApplyTo == "" {
		return nil
	}
	other := find(c.flags.ApplyTo)
	if other == nil {
		return fmt.Errorf("--apply-to: the sheet has no site %q; it has %s", c.flags.ApplyTo, plain.List(names, 6))
	}
	if len(c.chosen) == 1 && c.chosen[0] == other {
		return usage.Errorf("--apply-to names the site being analyzed; name another")
	}
	c.flags.Options.ApplyTo = other
	return nil
}

// readUnits gives the chosen sites the unit and the thresholds that their forecasts have.
func (c *command) readUnits(ctx context.Context, network *replay.Network) error {
	for _, site := range c.chosen {
		folded, err := network.Fold(ctx, sheet.Site{ID: site.ID, Records: site.Records})
		if err != nil {
			return fmt.Errorf("site %s: %w", site.Name, err)
		}
		state := (*model.Site)(folded.State)
		site.Unit = state.Unit()
		if state.HasThresholds() {
			site.Threshold = state.ThresholdAt
		}
	}
	return nil
}

// analyzeSites prints each site's JSON if it is wanted, and keeps in the report
// what the summary needs. It reports whether any site had the data for a model.
func (c *command) analyzeSites() (anyModel bool, err error) {
	var bar *progress.Bar
	linesShowProgress := c.flags.JSON && len(c.chosen) > 1 && progress.IsTerminal(c.Out)
	if !linesShowProgress {
		bar = progress.New(c.Notices, "analyzing", analysis.Steps*len(c.chosen))
	}
	defer bar.Close()

	featured := analysis.Featured(c.chosen)
	shownInFull := func(site *analysis.Site) bool { return c.flags.All || slices.Contains(featured, site) }
	analyzeSite := func(site *analysis.Site) (*analysis.Result, error) {
		if c.flags.JSON || shownInFull(site) {
			return c.analyzer.Full(site, bar.Add), nil
		}
		defer bar.Add(analysis.Steps)
		return c.analyzer.Brief(site), nil
	}

	lines := json.NewEncoder(c.Out)
	done := 0
	for result, err := range replay.Each(c.chosen, analyzeSite) {
		if err != nil {
			return false, err
		}
		site := c.chosen[done]
		done++
		anyModel = anyModel || !result.Empty()
		result.AddSynchrony(c.report.Synchrony)
		if c.flags.JSON {
			if err := lines.Encode(result); err != nil {
				return false, err
			}
		}
		if !c.flags.JSON || c.flags.HTML != "" {
			c.report.Add(result, shownInFull(site))
		}
	}
	return anyModel, nil
}

// writeReport prints the summary, unless standard output has another use, and
// writes the page if it is wanted.
func (c *command) writeReport() error {
	path := c.flags.HTML
	if path == "-" {
		return c.report.WriteHTML(c.Out)
	}
	if !c.flags.JSON {
		if _, err := io.WriteString(c.Out, c.report.Text()); err != nil {
			return err
		}
	}
	if path == "" {
		return nil
	}
	// The page is made first, so that a failure leaves an earlier one whole.
	var page bytes.Buffer
	if err := c.report.WriteHTML(&page); err != nil {
		return err
	}
	if err := os.WriteFile(path, page.Bytes(), 0o644); err != nil { //nolint:gosec // A report is for passing on.
		return fmt.Errorf("--html: %w", err)
	}
	plain.Tell(c.Notices, "wrote %s", path)
	return nil
}
