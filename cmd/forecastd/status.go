package main

import (
	"github.com/spf13/cobra"
)

func init() { commands = append(commands, statusCommand) }

func statusCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Say how the running daemon is doing",
		Long:  "Ask each of a network's workers how it is doing, and list what was accepted but is probably a mistake.\nThe exit status is 1 unless all workers are ready and every site has one.",
		Example: `  forecastd status
  forecastd status --config /etc/forecastd/forecastd.toml --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runStatus(cmd, asJSON) },
	}
	addClientFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func runStatus(cmd *cobra.Command, asJSON bool) error {
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.Close()
	return c.Status(cmd.Context(), cmd.OutOrStdout(), asJSON)
}
