package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/service/client"
)

func init() { commands = append(commands, publishCommand) }

func publishCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "publish [FILE]",
		Short: "Send a sheet's counts, a site table or weather to the daemon",
		Long: `Send a sheet's counts to the daemon, and wait until they are stored.

Sending a sheet twice changes nothing, and sending it with corrected cells
corrects them. To see first how it will be read, use tidy. FILE may be -,
and is not needed with --site-table or --weather.`,
		Example: `  forecastd publish counts.csv
  forecastd publish field.xlsx --wide species --site north
  forecastd publish --site-table sites.csv
  forecastd publish --weather station.csv
  forecastd simulate | forecastd publish -`,
		Args: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("weather") || cmd.Flags().Changed("site-table") {
				return cobra.MaximumNArgs(1)(cmd, args)
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		RunE: runPublish,
	}
	addClientFlags(cmd)
	addSetting(cmd, "step", "step", "", "the daemon's `STEP`, for checking the sheet when the daemon cannot be asked")
	addReadFlags(cmd)
	return cmd
}

func runPublish(cmd *cobra.Command, args []string) error {
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	if err := applyReadFlags(cmd, s); err != nil {
		return err
	}
	logs, err := readWeatherLogs(cmd, s.Config)
	if err != nil {
		return err
	}
	table, err := siteTable(cmd).Listings(s.Config)
	if err != nil {
		return err
	}
	c, err := client.Connect(s.Config)
	if err != nil {
		return err
	}
	defer c.Close()
	counts := sheetAt(cmd, "")
	if len(args) > 0 {
		counts.Path = args[0]
	}
	if counts.Path != "" || len(table) > 0 {
		if err := c.Publish(cmd.Context(), counts, table, cmd.OutOrStdout()); err != nil {
			return err
		}
	}
	return c.PublishWeather(cmd.Context(), logs, cmd.OutOrStdout())
}
