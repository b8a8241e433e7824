package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/network/outlook"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	outlooks "github.com/forecastd/forecastd/internal/study/outlook"
)

func init() { commands = append(commands, outlookCommand) }

func outlookCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "outlook FILE",
		Short: "Say what to expect from today, and when the season will come",
		Long: `Print each site's outlook: the dates of its season's onset, next peak, first
passing of the threshold and degree-day stages, and the catch of the coming
periods. It works from counts alone, and weather sharpens the dates. FILE may be -.`,
		Example: `  forecastd outlook counts.csv --threshold "Cydia pomonella=5/week"
  forecastd outlook counts.csv --weather station.csv --as-of 2026-04-20`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runOutlook(cmd, args[0], asJSON) },
	}
	cmd.Flags().String("as-of", "", "look ahead from this `DATE`, ignoring later counts (default: today)")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the daemon's messages, one a line")
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func runOutlook(cmd *cobra.Command, path string, asJSON bool) error {
	opt := outlooks.Options{File: path, JSON: asJSON, Out: cmd.OutOrStdout(), Notices: cmd.ErrOrStderr()}
	network, sites, asOf, err := readNetworkAsOf(cmd, path)
	if err != nil {
		return err
	}
	opt.AsOf = asOf
	return outlooks.Run(cmd.Context(), network, sites, opt)
}

// readNetworkAsOf is readNetwork for a command that has --as-of. Without that
// flag, the date is today's in the network's zone.
func readNetworkAsOf(cmd *cobra.Command, path string) (*replay.Network, []sheet.Site, time.Time, error) {
	asOf, err := readAsOf(cmd)
	if err != nil {
		return nil, nil, asOf, err
	}
	s, err := loadFileSettings(cmd)
	if err != nil {
		return nil, nil, asOf, err
	}
	network, sites, err := readNetwork(cmd, s, path, sheet.Options{})
	if err == nil && asOf.IsZero() {
		asOf = outlook.Today(network.Calendar, time.Now())
	}
	return network, sites, asOf, err
}

// readAsOf returns the date of --as-of, or the zero time if none was given.
func readAsOf(cmd *cobra.Command) (time.Time, error) {
	flag := cmd.Flag("as-of")
	if !flag.Changed {
		return time.Time{}, nil
	}
	date, err := weather.ParseDate(flag.Value.String())
	if err != nil {
		return time.Time{}, usage.Errorf("--as-of: %v", err)
	}
	if date.Year() < 1700 || date.Year() > 9990 {
		return time.Time{}, usage.Errorf("--as-of %s is out of range; use a year from 1700 to 9990", flag.Value)
	}
	return date.Time(), nil
}
