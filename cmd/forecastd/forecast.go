package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

func init() { commands = append(commands, forecastCommand) }

func forecastCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "forecast FILE",
		Short: "Forecast each site of a sheet, with no daemon",
		Long: `Print each site's latest forecast: the one that the daemon would publish for the
same counts and settings. Forecasts are rates, counts per unit of effort. FILE may be -.`,
		Example: `  forecastd forecast counts.csv
  forecastd forecast counts.csv --site north --leads 4 --threshold "Cydia pomonella=5"
  forecastd simulate | forecastd forecast - --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return forecastSheet(cmd, args[0], asJSON) },
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the daemon's messages, one a line")
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func forecastSheet(cmd *cobra.Command, path string, asJSON bool) error {
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	sites, err := readSheet(cmd, s, path)
	if err != nil {
		return err
	}
	model, err := online.NewModel(s.Config)
	if err != nil {
		return err
	}
	out, gap := bufio.NewWriter(cmd.OutOrStdout()), ""
	for chunk := range slices.Chunk(sites, 256) {
		forecasts, err := forecastSites(model, s.Config, chunk)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		for i, f := range forecasts {
			switch {
			case f == nil:
				tell(cmd, "notice: %s has no count, so no forecast", chunk[i].Name)
			case asJSON:
				_, err = out.Write(append(f.AppendJSON(out.AvailableBuffer()), '\n'))
			default:
				fmt.Fprint(out, gap)
				gap, err = "\n", printForecast(out, f)
			}
			if err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func forecastSites(model *online.Model, cfg config.Config, sites []sheet.Site) ([]*online.Forecast, error) {
	forecasts, faults := make([]*online.Forecast, len(sites)), make([]error, len(sites))
	var folding errgroup.Group
	folding.SetLimit(runtime.GOMAXPROCS(0))
	for i, site := range sites {
		folding.Go(func() error {
			observations, err := online.Observations(cfg, site.Records)
			if err != nil {
				faults[i] = fmt.Errorf("site %s: %w", site.Name, err)
				return err
			}
			state := model.NewSite(site.ID)
			for _, o := range observations {
				state.Observe(o)
			}
			forecasts[i] = state.Forecast(site.Name)
			return nil
		})
	}
	if folding.Wait() != nil {
		return nil, cmp.Or(faults...)
	}
	return forecasts, nil
}

// printForecast prints a forecast as a table, with what to make of it beneath.
func printForecast(w io.Writer, f *online.Forecast) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s, from the period of %s (step %s; %s)\n", plain.Terminal(cmp.Or(f.Name, f.Site)), f.Origin, f.Step, describeFit(f.Model))
	fmt.Fprint(table, "  species\tperiod\tmedian\tmean")
	for _, interval := range f.Forecasts[0].Intervals {
		fmt.Fprintf(table, "\t%.4g%% interval", 100*interval.Level)
	}
	thresholds := slices.ContainsFunc(f.Forecasts, func(p online.Prediction) bool { return p.Exceedance != nil })
	if thresholds {
		fmt.Fprint(table, "\tover threshold")
	}
	for _, p := range f.Forecasts {
		species := ""
		if p.Lead == 1 {
			species = plain.Terminal(p.Species)
		}
		fmt.Fprintf(table, "\n  %s\t%s\t%s\t%s", species, p.Start, plain.Rate(p.Median), plain.Rate(p.Mean))
		for _, interval := range p.Intervals {
			fmt.Fprint(table, "\t", span(interval))
		}
		if p.Exceedance != nil {
			fmt.Fprint(table, "\t", plain.Percent(*p.Exceedance))
		} else if thresholds {
			fmt.Fprint(table, "\t-")
		}
	}
	fmt.Fprintln(table)
	for _, note := range forecastNotes(f) {
		fmt.Fprintln(table, " ", note)
	}
	return table.Flush()
}

func span(i online.Interval) string { return plain.Rate(i.Lower) + " to " + plain.Rate(i.Upper) }

func describeFit(fit online.Fit) string {
	if fit.Kind == "mar" {
		return fmt.Sprintf("MAR of order %d on %s", fit.Order, counted(fit.Periods, "period"))
	}
	return fmt.Sprintf("a simple %s model, with only %s so far", fit.Kind, counted(fit.Periods, "period"))
}

func forecastNotes(f *online.Forecast) (notes []string) {
	if r := f.Record; r != nil && len(r.Coverage) > 0 {
		widest := r.Coverage[len(r.Coverage)-1]
		note := fmt.Sprintf("Track record: the %.4g%% interval held %s of counts", 100*widest.Level, plain.Percent(widest.Covered))
		if r.Skill != nil {
			note += fmt.Sprintf("; skill against the seasonal norm %+.2f", *r.Skill)
		}
		notes = append(notes, note+".")
	}
	var measures []string
	if f.Stability != nil {
		measures = append(measures, fmt.Sprintf("Spectral radius %.2f (near 1, upsets linger).", f.Stability.SpectralRadius))
	}
	if f.Coherence != nil {
		measures = append(measures, fmt.Sprintf("Coherence %.2f (near 1, species move as one).", f.Coherence.R))
	}
	if measures != nil {
		notes = append(notes, strings.Join(measures, " "))
	}
	return notes
}
