package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/base/progress"
	"github.com/forecastd/forecastd/internal/study/analysis"
	"github.com/forecastd/forecastd/internal/study/report"
	"github.com/forecastd/forecastd/online"
)

func init() { commands = append(commands, analyzeCommand) }

func analyzeCommand() *cobra.Command {
	var f analyzeFlags
	cmd := &cobra.Command{
		Use:   "analyze FILE",
		Short: "Study a sheet's whole series: models, cycles, stability, coherence",
		Long: `Study each site's whole history: autocorrelations, AR, ARMA and multivariate
(MAR) models, spectra, stability, coherence and synchrony between sites. Name
--density, --weather and --climate to add the structural model.

It prints a summary; --json has every number and --html the plots. Past three
sites the summary has a line for each and the best-counted one in full. What the
data cannot support is left out, with a note on what it needs.`,
		Example: `  forecastd analyze counts.csv --site north --html north.html
  forecastd analyze counts.csv --order 2 --season none --max-delay 0 --json
  forecastd analyze counts.csv --site north --apply-to south
  forecastd analyze ducks.csv --density pochard --weather rain --climate nao,enso`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().SortFlags = false
	f.add(cmd)
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func (f *analyzeFlags) run(cmd *cobra.Command, path string) error {
	if err := f.check(cmd.Flags()); err != nil {
		return err
	}
	if in, err := os.Stat(path); err == nil {
		if out, err := os.Stat(f.html); err == nil && os.SameFile(in, out) {
			return usagef("--html %s would overwrite the sheet; name another file", f.html)
		}
	}
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	all, chosen, err := f.read(cmd, s, path)
	if err != nil {
		return err
	}
	analyzer, err := analysis.New(s.Config, f.Options)
	if err != nil {
		return err
	}
	doc := &report.Report{File: filepath.Base(path), Step: s.Step, AllSpecies: f.all}
	focus := ""
	if len(chosen) == 1 {
		focus = chosen[0].ID
	}
	doc.Synchrony = analyzer.Synchrony(all, focus)
	found, err := f.analyze(cmd, analyzer, chosen, doc)
	if err != nil {
		return err
	}
	if err := f.write(cmd, doc); err != nil {
		return err
	}
	if !found {
		return errors.New("too little data: an analysis needs a species that varies, counted in at least 10 periods")
	}
	return nil
}

// read returns every site of the sheet and those to analyze, and completes
// f.Options with what the flags name in it.
func (f *analyzeFlags) read(cmd *cobra.Command, s *settings, path string) (all, chosen []*analysis.Site, err error) {
	sheets, selected, err := readWholeSheet(cmd, s, path)
	if err != nil {
		return nil, nil, err
	}
	if f.Season == "difference" && s.Step.Unit == "y" {
		return nil, nil, usagef("--season difference needs a step shorter than a year; use --difference 1")
	}
	var names []string
	for _, site := range sheets {
		observations, err := online.Observations(s.Config, site.Records)
		if err != nil {
			return nil, nil, fmt.Errorf("site %s: %w", site.Name, err)
		}
		one := &analysis.Site{ID: site.ID, Name: site.Name, Observations: observations, Records: site.Records}
		all, names = append(all, one), append(names, site.Name)
		if len(selected) == len(sheets) || selected[0].ID == site.ID {
			chosen = append(chosen, one)
		}
	}
	if f.applyTo != "" {
		at := slices.IndexFunc(sheets, func(site sheet.Site) bool { return site.Is(f.applyTo) })
		if at < 0 {
			return nil, nil, fmt.Errorf("--apply-to: the sheet has no site %q; it has %s", f.applyTo, plain.List(names, 6))
		}
		if f.ApplyTo = all[at]; len(chosen) == 1 && chosen[0] == f.ApplyTo {
			return nil, nil, usagef("--apply-to names the site being analyzed; name another")
		}
	}
	return all, chosen, f.ResolveNames(chosen)
}

// analyze prints each site's JSON if it is wanted, and keeps in doc what the
// summary needs. It reports whether any site had the data for a model.
func (f *analyzeFlags) analyze(cmd *cobra.Command, analyzer *analysis.Analyzer, sites []*analysis.Site, doc *report.Report) (found bool, err error) {
	featured := analysis.Featured(sites)
	inFull := func(site *analysis.Site) bool { return f.all || slices.Contains(featured, site) }
	var bar *progress.Bar
	if !f.json || len(sites) == 1 || !progress.IsTerminal(cmd.OutOrStdout()) { // Else the lines show progress.
		bar = progress.New(cmd.ErrOrStderr(), "analyzing", analysis.Steps*len(sites))
	}
	defer bar.Close()
	out := json.NewEncoder(cmd.OutOrStdout())
	for site, result := range analysis.Each(sites, func(site *analysis.Site) *analysis.Result {
		if f.json || inFull(site) {
			return analyzer.Full(site, bar.Add)
		}
		defer bar.Add(analysis.Steps)
		return analyzer.Brief(site)
	}) {
		found = found || !result.Empty()
		result.AddSynchrony(doc.Synchrony)
		if f.json {
			if err := out.Encode(result); err != nil {
				return false, err
			}
		}
		if !f.json || f.html != "" {
			doc.Add(result, inFull(site))
		}
	}
	return found, nil
}

func (f *analyzeFlags) write(cmd *cobra.Command, doc *report.Report) error {
	if !f.json && f.html != "-" {
		if _, err := io.WriteString(cmd.OutOrStdout(), doc.Text()); err != nil {
			return err
		}
	}
	if f.html == "" {
		return nil
	}
	if f.html == "-" {
		return doc.WriteHTML(cmd.OutOrStdout())
	}
	var page bytes.Buffer
	if err := doc.WriteHTML(&page); err != nil {
		return err
	}
	if err := os.WriteFile(f.html, page.Bytes(), 0o644); err != nil { //nolint:gosec // A report is for passing on.
		return fmt.Errorf("--html: %w", err)
	}
	tell(cmd, "wrote %s", f.html)
	return nil
}
