package main

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/daemon"
	"github.com/forecastd/forecastd/internal/service/logging"
)

func init() { commands = append(commands, demoCommand) }

func demoCommand() *cobra.Command {
	var show demoShow
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run the daemon on a simulated orchard network",
		Long: `Run the daemon on a simulated orchard network, with forecasts and alerts on
screen and on its page. It takes free ports, needs no files and leaves none.

It loads eight years of counts and then plays the next weeks, up to today. On
the way one orchard loses its stability, and another's species fall into step.`,
		Example: `  forecastd demo
  forecastd demo --http 127.0.0.1:8080 --pace 2s`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return demo(cmd, &show) },
	}
	addSetting(cmd, "listen", "listen", "", "the NATS server's `ADDRESS` (default: a free port)")
	addSetting(cmd, "http", "http", "", "the page's `ADDRESS` (default: a free port)")
	addModelFlags(cmd)
	cmd.Flags().DurationVar(&show.pace, "pace", 500*time.Millisecond, "how long a simulated week takes")
	cmd.Flags().BoolVar(&show.exit, "exit", false, "stop after the last week, rather than go on serving the page")
	return cmd
}

func demo(cmd *cobra.Command, show *demoShow) (err error) {
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "forecastd-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	cfg := demoConfig(cmd, s.Config, dir)
	if err := cfg.Validate(); err != nil {
		return usageError{err}
	}
	signalled, stop := untilSignal(cmd)
	defer stop()
	ctx, cancel := context.WithCancel(signalled)
	defer cancel()
	d, err := daemon.Start(ctx, daemon.Options{Config: cfg, Logger: logging.New(cmd.ErrOrStderr(), cfg.Log), Version: releaseVersion()})
	if err != nil {
		return err
	}
	stopped := make(chan error, 1)
	go func() {
		stopped <- d.Wait()
		cancel()
	}()
	show.out, cfg.NATS = cmd.OutOrStdout(), d.NATSURL()
	if err = show.play(ctx, cfg, d.PageURL()); ctx.Err() != nil {
		err = nil
	}
	cancel()
	return errors.Join(err, <-stopped)
}

// demoConfig takes only the model from the user's settings, so that a demo never
// touches a real network's data, servers or receivers.
func demoConfig(cmd *cobra.Command, given config.Config, dir string) config.Config {
	cfg := config.Default()
	cfg.Step, cfg.Leads, cfg.Levels, cfg.Thresholds = given.Step, given.Leads, given.Levels, given.Thresholds
	cfg.Model, cfg.Alerts = given.Model, given.Alerts
	// By the real clock, the simulated weeks are all long overdue.
	cfg.Alerts.Silent.Enabled = false
	if cfg.Thresholds == nil {
		cfg.Thresholds = map[string]float64{demoSpecies: 25}
	}
	cfg.Data, cfg.Listen, cfg.HTTP, cfg.Log.Level = dir, "127.0.0.1:0", "127.0.0.1:0", "warn"
	if cmd.Flags().Changed("listen") {
		cfg.Listen = given.Listen
	}
	if cmd.Flags().Changed("http") {
		cfg.HTTP = given.HTTP
	}
	return cfg
}
