package main

import (
	"github.com/spf13/cobra"
)

func init() { commands = append(commands, restoreCommand) }

func restoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Send a backup's counts to a running daemon",
		Long: `Send a backup's counts to a running daemon, which may be new and empty.

A restored count never replaces one that was stored later, so it is safe to
restore twice, or while new counts arrive. FILE may be -.`,
		Example: `  forecastd restore traps-2026-06-01.jsonl.gz`,
		Args:    cobra.ExactArgs(1),
		RunE:    runRestore,
	}
	addClientFlags(cmd)
	return cmd
}

func runRestore(cmd *cobra.Command, args []string) error {
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.Close()
	return c.Restore(cmd.Context(), args[0], cmd.InOrStdin(), cmd.OutOrStdout())
}
