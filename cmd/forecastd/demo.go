package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/service/demo"
)

func init() { commands = append(commands, demoCommand) }

func demoCommand() *cobra.Command {
	var opt demo.Options
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run the daemon on a simulated orchard network",
		Long: `Run the daemon on a simulated orchard network, with forecasts and alerts on
screen and on its page. It takes free ports, needs no files and leaves none.

It loads eight years of counts and weather, and then plays two springs, up to
today: a warning while the traps are not yet out, and the flight that it foretold.
On the way one orchard loses its stability, and another's species fall into step.`,
		Example: `  forecastd demo
  forecastd demo --http 127.0.0.1:8080 --pace 2s`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runDemo(cmd, opt) },
	}
	addSetting(cmd, "listen", "listen", "", "the NATS server's `ADDRESS` (default: a free port)")
	addSetting(cmd, "http", "http", "", "the page's `ADDRESS` (default: a free port)")
	addModelFlags(cmd)
	cmd.Flags().DurationVar(&opt.Pace, "pace", 500*time.Millisecond, "how long a simulated week takes")
	cmd.Flags().BoolVar(&opt.Exit, "exit", false, "stop after the last week, rather than go on serving the page")
	return cmd
}

func runDemo(cmd *cobra.Command, opt demo.Options) error {
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	// The config file's addresses belong to a real daemon, so only flags count.
	if cmd.Flags().Changed("listen") {
		opt.Listen = &s.Listen
	}
	if cmd.Flags().Changed("http") {
		opt.HTTP = &s.HTTP
	}
	opt.Version = releaseVersion()
	opt.Out = cmd.OutOrStdout()
	opt.Log = cmd.ErrOrStderr()
	ctx, stop := untilSignal(cmd)
	defer stop()
	return demo.Run(ctx, s.Config, opt)
}
