package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/service/client"
)

func init() { commands = append(commands, publishCommand) }

func publishCommand() *cobra.Command {
	var p client.Publication
	cmd := &cobra.Command{
		Use:   "publish [FILE]",
		Short: "Send a sheet's counts, a site table or weather to the daemon",
		Long: `Send a sheet's counts to the daemon, wait until they are stored, and say how
many were new, changed, unchanged and withdrawn.

Only what differs is sent, so a sheet may be sent as often as it is edited.
After deleting a row or correcting a date, add --replace. To see first how it
will be read, use tidy. FILE may be -, and is not needed with --site-table or
--weather.`,
		Example: `  forecastd publish counts.csv
  forecastd publish counts.csv --replace --dry-run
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
		RunE: func(cmd *cobra.Command, args []string) error { return runPublish(cmd, args, p) },
	}
	cmd.Flags().BoolVar(&p.DryRun, "dry-run", false, "print what would change, and send nothing")
	cmd.Flags().BoolVar(&p.Replace, "replace", false, "also withdraw the counts that the sheet lacks, at its sites and between its first and last dates")
	addClientFlags(cmd)
	addSetting(cmd, "step", "step", "", "the daemon's `STEP`, for checking the sheet when the daemon cannot be asked")
	addReadFlags(cmd)
	return cmd
}

func runPublish(cmd *cobra.Command, args []string, p client.Publication) error {
	if p.Replace && len(args) == 0 {
		return errors.New("--replace withdraws the counts that a sheet lacks, so it needs a FILE")
	}
	s, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	if err := applyReadFlags(cmd, s); err != nil {
		return err
	}
	p.Weather, err = readWeatherLogs(cmd, s.Config)
	if err != nil {
		return err
	}
	p.Table, err = siteTable(cmd).Listings(s.Config)
	if err != nil {
		return err
	}
	c, err := client.Connect(s.Config)
	if err != nil {
		return err
	}
	defer c.Close()
	p.Counts = sheetAt(cmd, "")
	if len(args) > 0 {
		p.Counts.Path = args[0]
	}
	return c.Publish(cmd.Context(), p, cmd.OutOrStdout())
}
