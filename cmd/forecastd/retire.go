package main

import (
	"github.com/spf13/cobra"
)

func init() { commands = append(commands, retireCommand) }

func retireCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "retire SITE",
		Short: "Stop forecasting a site that is no longer trapped",
		Long: `Retire a site, named by its id or its name. Its forecasts are removed, its
alerts resolve, and it leaves the page.

Its counts are kept. A count in a later period brings it back with its history;
sending its old counts again does not.`,
		Example: `  forecastd retire "North Field"`,
		Args:    cobra.ExactArgs(1),
		RunE:    runRetire,
	}
	addClientFlags(cmd)
	return cmd
}

func runRetire(cmd *cobra.Command, args []string) error {
	c, err := connect(cmd)
	if err != nil {
		return err
	}
	defer c.Close()
	return c.Retire(cmd.Context(), args[0], cmd.OutOrStdout())
}
