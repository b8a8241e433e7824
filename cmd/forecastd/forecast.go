package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/study/forecast"
)

func init() { commands = append(commands, forecastCommand) }

func forecastCommand() *cobra.Command {
	var opt forecast.Options
	cmd := &cobra.Command{
		Use:   "forecast FILE",
		Short: "Forecast each site of a sheet, with no daemon",
		Long: `Print each site's latest forecast: the one that the daemon would publish for the
same counts and settings. FILE may be -.

A table shows each species in the unit of its threshold. The numbers of --json and
--csv are always rates, counts per unit of effort.`,
		Example: `  forecastd forecast counts.csv
  forecastd forecast counts.csv --site north --leads 4 --threshold "Cydia pomonella=5/week"
  forecastd simulate | forecastd forecast - --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runForecast(cmd, args[0], opt) },
	}
	cmd.Flags().BoolVar(&opt.JSON, "json", false, "print the daemon's messages, one a line")
	cmd.Flags().BoolVar(&opt.CSV, "csv", false, "print one table, with a row for each site, species and lead")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func runForecast(cmd *cobra.Command, path string, opt forecast.Options) error {
	s, err := loadFileSettings(cmd)
	if err != nil {
		return err
	}
	network, sites, err := readNetwork(cmd, s, path, sheet.Options{})
	if err != nil {
		return err
	}
	opt.File, opt.Now, opt.Out, opt.Notices = path, time.Now(), cmd.OutOrStdout(), cmd.ErrOrStderr()
	return forecast.Run(cmd.Context(), network, sites, opt)
}
