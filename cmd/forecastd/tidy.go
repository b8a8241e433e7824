package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
)

func init() { commands = append(commands, tidyCommand) }

func tidyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tidy FILE",
		Short: "Print a sheet as it was understood",
		Long: `Print a sheet as every other command understands it: CSV with the header
time,site,trap,species,count,effort and a further column for each covariate.

FILE is CSV, TSV, xlsx or JSON Lines of count messages, or - for standard input.
Usual headers and dates need no flags. What was assumed or left out is told on
standard error. A bad row stops the command unless --skip-bad is given.`,
		Example: `  forecastd tidy counts.xlsx > clean.csv
  forecastd tidy moths.csv --wide species --dates dmy
  forecastd tidy eggs.csv --column time=Levée --column count=Oeufs --species "Aedes albopictus"`,
		Args: cobra.ExactArgs(1),
		RunE: runTidy,
	}
	addReadFlags(cmd)
	addSetting(cmd, "step", "step", "", "the length of a period, a `STEP` such as 1w; it does not change what is printed")
	addEffortFlag(cmd)
	return cmd
}

func runTidy(cmd *cobra.Command, args []string) error {
	s, err := loadFileSettings(cmd)
	if err != nil {
		return err
	}
	_, sites, err := readNetwork(cmd, s, args[0], sheet.Options{})
	if err != nil {
		return err
	}
	if s.DefaultEffort == "elapsed" {
		plain.Tell(cmd.ErrOrStderr(), "notice: a count with no effort is printed with 1; give the commands that read this output the same default_effort")
	}
	return sheet.Write(cmd.OutOrStdout(), sites)
}
