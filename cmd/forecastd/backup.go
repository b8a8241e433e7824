package main

import (
	"github.com/spf13/cobra"
)

func init() { commands = append(commands, backupCommand) }

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Save all of a running network's counts",
		Long: `Save all of a network's counts, with their corrections, while the daemon runs.

Forecasts and alerts follow from the counts and the settings, so keep the config
file beside it. FILE is gzipped JSON Lines, and appears only once it is whole;
- writes to standard output.`,
		Example: `  forecastd backup traps-2026-06-01.jsonl.gz`,
		Args:    cobra.ExactArgs(1),
		RunE:    runBackup,
	}
	addClientFlags(cmd)
	return cmd
}

func runBackup(cmd *cobra.Command, args []string) error {
	ctx, stop := untilSignal(cmd)
	defer stop()
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.Close()
	return c.Backup(ctx, args[0], cmd.OutOrStdout(), cmd.ErrOrStderr())
}
