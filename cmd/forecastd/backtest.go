package main

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/base/progress"
	"github.com/forecastd/forecastd/internal/study/backtest"
)

func init() { commands = append(commands, backtestCommand) }

type backtestFlags struct {
	quantiles, alerts string
	json              bool
	warmUp            int
}

func backtestCommand() *cobra.Command {
	var flags backtestFlags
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
	cmd.Flags().StringVar(&flags.quantiles, "quantiles", "", "write every forecast's quantiles to this `FILE`, as hubverse CSV")
	cmd.Flags().StringVar(&flags.alerts, "alerts", "", "write every alert message to this `FILE`, one a line")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the scores as JSON")
	cmd.Flags().IntVar(&flags.warmUp, "warm-up", 10, "score a species from its `N`th counted period at a site")
	addModelFlags(cmd)
	addReadFlags(cmd)
	return cmd
}

func (f *backtestFlags) check(input string) error {
	switch {
	case f.warmUp < 1:
		return usagef("--warm-up %d is too few; use 1 or more", f.warmUp)
	case f.quantiles == "-" || f.alerts == "-":
		return usagef("the scores go to standard output; name a file for --quantiles and --alerts")
	case isOneFile(f.quantiles, input) || isOneFile(f.alerts, input):
		return usagef("that would overwrite the sheet %s; name another file", input)
	case isOneFile(f.quantiles, f.alerts):
		return usagef("--quantiles and --alerts name one file; give each its own")
	}
	return nil
}

// isOneFile reports whether two paths lead to one regular file, present or to come.
func isOneFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	if errFirst != nil || errSecond != nil {
		return a != "" && filepath.Clean(a) == filepath.Clean(b)
	}
	return first.Mode().IsRegular() && os.SameFile(first, second)
}

func runBacktest(cmd *cobra.Command, path string, flags *backtestFlags) (err error) {
	if err := flags.check(path); err != nil {
		return err
	}
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	sites, err := readSheet(cmd, s, path)
	if err != nil {
		return err
	}
	opt := backtest.Options{WarmUp: flags.warmUp}
	for _, output := range []struct {
		path string
		to   *io.Writer
	}{{flags.quantiles, &opt.Quantiles}, {flags.alerts, &opt.Alerts}} {
		if output.path == "" {
			continue
		}
		file, failure := os.Create(output.path)
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		*output.to = file
	}

	records := 0
	for _, site := range sites {
		records += len(site.Records)
	}
	bar := progress.New(cmd.ErrOrStderr(), "replaying", records)
	opt.Progress = bar.Add
	report, err := backtest.Run(cmd.Context(), s.Config, sites, opt)
	bar.Close()
	if err != nil {
		return err
	}
	if flags.json {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(report)
	}
	_, err = io.WriteString(cmd.OutOrStdout(), report.Text())
	return err
}
