package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/service/client"
)

func init() { commands = append(commands, watchCommand) }

func watchCommand() *cobra.Command {
	var watcher client.Watcher
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Print forecasts and alerts as they come",
		Long:  "Print forecasts and alerts as they come, until Ctrl-C. Rejections go to standard error.",
		Example: `  forecastd watch
  forecastd watch --json | jq 'select(.kind) | .summary'`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runWatch(cmd, watcher) },
	}
	addClientFlags(cmd)
	cmd.Flags().BoolVar(&watcher.JSON, "json", false, "print each message as it was published, one a line")
	cmd.Flags().BoolVar(&watcher.Outlooks, "outlooks", false, "also print outlooks: the dates of the events to come")
	return cmd
}

func runWatch(cmd *cobra.Command, watcher client.Watcher) error {
	ctx, stop := untilSignal(cmd)
	defer stop()
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	watcher.Out, watcher.Notices = cmd.OutOrStdout(), cmd.ErrOrStderr()
	return watcher.Watch(ctx, s.Config)
}
