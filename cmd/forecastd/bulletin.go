package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/internal/study/bulletin"
)

func init() { commands = append(commands, bulletinCommand) }

func bulletinCommand() *cobra.Command {
	var opt bulletin.Options
	cmd := &cobra.Command{
		Use:   "bulletin FILE",
		Short: "Print the week's bulletin for growers",
		Long: `Print the bulletin of a sheet's sites, of a region or of one site: what needs
action, recent catches, the next two weeks, degree-days and coming dates, and who
has not reported. FILE may be -.`,
		Example: `  forecastd bulletin counts.csv --threshold "Cydia pomonella=5/week"
  forecastd bulletin counts.csv --site-table sites.csv --region West --html west.html`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runBulletin(cmd, args[0], opt) },
	}
	cmd.Flags().String("as-of", "", "the bulletin's `DATE`; later counts are ignored (default: today)")
	cmd.Flags().StringVar(&opt.HTML, "html", "", "write a page to print or send to this `FILE`, or with - to standard output")
	cmd.Flags().StringVar(&opt.Region, "region", "", "cover only the sites of the region with this `NAME` in --site-table")
	addModelFlags(cmd)
	addReadFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("region", "site")
	return cmd
}

func runBulletin(cmd *cobra.Command, path string, opt bulletin.Options) error {
	opt.File, opt.Out, opt.Notices = path, cmd.OutOrStdout(), cmd.ErrOrStderr()
	network, sites, asOf, err := readNetworkAsOf(cmd, path)
	if err != nil {
		return err
	}
	opt.AsOf = asOf
	return bulletin.Run(cmd.Context(), network, sites, opt)
}
