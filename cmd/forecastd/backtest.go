package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/study/backtest"
)

func init() { commands = append(commands, backtestCommand) }

func backtestCommand() *cobra.Command {
	var flags backtest.Flags
	cmd := &cobra.Command{
		Use:   "backtest FILE",
		Short: "Replay a sheet's history and score the forecasts and alerts",
		Long: `Replay a sheet period by period through the daemon's own code, each forecast
seeing only its past. Print, by species and lead, how the forecasts fared against
the later counts and against two simple forecasters, and how often each alert
fired. With a threshold, also set its alert beside acting on the count itself.`,
		Example: `  forecastd backtest counts.csv
  forecastd backtest counts.csv --threshold "Cydia pomonella=5" --alerts alerts.jsonl
  forecastd backtest counts.csv --leads 4 --quantiles quantiles.csv --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runBacktest(cmd, args[0], &flags) },
	}
	cmd.Flags().StringVar(&flags.Quantiles, "quantiles", "", "write every forecast's quantiles to this `FILE`, as hubverse CSV")
	cmd.Flags().StringVar(&flags.Alerts, "alerts", "", "write every alert message to this `FILE`, one a line")
	cmd.Flags().BoolVar(&flags.JSON, "json", false, "print the scores as JSON")
	cmd.Flags().IntVar(&flags.WarmUp, "warm-up", 10, "score a species from its `N`th counted period at a site")
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func runBacktest(cmd *cobra.Command, path string, flags *backtest.Flags) error {
	if err := flags.Check(path); err != nil {
		return err
	}
	s, err := loadFileSettings(cmd)
	if err != nil {
		return err
	}
	network, sites, err := readNetwork(cmd, s, path, sheet.Options{})
	if err != nil {
		return err
	}
	return flags.Run(cmd.Context(), network, sites, cmd.OutOrStdout(), cmd.ErrOrStderr())
}
