package main

import (
	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/study/simulate"
	"github.com/forecastd/forecastd/models/sim"
)

func init() { commands = append(commands, simulateCommand) }

func simulateCommand() *cobra.Command {
	cmd := simulateOrchardCommand()
	cmd.Use, cmd.Short = "simulate", "Write a simulated sheet"
	cmd.Long = `Write simulated counts in the clean form, which every other command reads.
The same flags and seed give the same sheet. With no model named, it is the
orchard network of the demo.`
	cmd.Example = `  forecastd simulate > orchard.csv
  forecastd simulate --sites 1000 --end today | forecastd publish -
  forecastd simulate getz --species 5 | forecastd analyze -
  forecastd simulate fitted counts.csv --seed 2`
	cmd.AddCommand(simulateOrchardCommand(), simulateGetzCommand(), simulateDrosophilaCommand(), simulateFittedCommand())
	return cmd
}

func simulateOrchardCommand() *cobra.Command {
	var (
		size    simulate.Options
		orchard sim.Orchard
	)
	cmd := &cobra.Command{
		Use:   "orchard",
		Short: "The demo's network: three moths, two traps a site, weekly",
		Long: `Simulate the demo's network: three moths with their seasons, two traps a site,
weekly counts and a temperature.`,
		Example: "  forecastd simulate orchard --sites 1 --spray > sprayed.csv",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return simulate.Orchard(orchard, withOutput(cmd, size))
		},
	}
	addSizeFlags(cmd, &size, 3)
	cmd.Flags().BoolVar(&orchard.Spray, "spray", false, `add a grower who sprays when counts are high, as the column "spray"`)
	cmd.Flags().IntVar(&orchard.ChangeAt, "change-at", 0, "after `N` weeks, the first site loses stability and the second grows coherent")
	return cmd
}

func simulateGetzCommand() *cobra.Command {
	var (
		size  simulate.Options
		model sim.Competition
	)
	cmd := &cobra.Command{
		Use:   "getz",
		Short: "Getz's species competing for random resources",
		Long: `Simulate Getz's model of species that compete for as many random resources.
A period is a generation, a count is a density, and the resources (the first 64)
are covariates.`,
		Example: "  forecastd simulate getz --species 3 --overlap 0.9 --noise 10",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadFileSettings(cmd)
			if err != nil {
				return err
			}
			return simulate.Getz(s.Config, model, withOutput(cmd, size))
		},
	}
	addSizeFlags(cmd, &size, 1)
	addSetting(cmd, "step", "step", config.Default().Step.String(), "the length of a generation, a `STEP` such as 1w or 1y")
	cmd.Flags().IntVar(&model.Species, "species", 3, "`N` species, each with a resource")
	cmd.Flags().Float64Var(&model.Overlap, "overlap", 0.5, "the niche overlap `P`, from 0 to 1")
	cmd.Flags().Float64Var(&model.Noise, "noise", 5, "the resources' amplitude `Z`, from 0 to 10")
	cmd.Flags().Float64Var(&model.Abruptness, "abruptness", 0, "every species' `GAMMA`, from 1 (default the paper's 7, 3 and 5 in turn)")
	return cmd
}

func simulateDrosophilaCommand() *cobra.Command {
	var (
		size  simulate.Options
		order int
	)
	cmd := &cobra.Command{
		Use:     "drosophila",
		Short:   "Poole's autoregression of three flies, monthly",
		Long:    "Simulate Poole's multivariate autoregression of three Drosophila species, by month.",
		Example: "  forecastd simulate drosophila --order 4 --periods 28",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return simulate.Drosophila(order, withOutput(cmd, size))
		},
	}
	addSizeFlags(cmd, &size, 1)
	cmd.Flags().IntVar(&order, "order", 1, "the paper's model of order `1|4`")
	return cmd
}

func simulateFittedCommand() *cobra.Command {
	var size simulate.Options
	cmd := &cobra.Command{
		Use:   "fitted FILE",
		Short: "A model fitted to your own sheet",
		Long: `Fit a seasonal autoregression to each site of a sheet, and write another history
that the site might have had: with its seasons, efforts and idle months, and its
traps summed. Covariates are left out.`,
		Example: "  forecastd simulate fitted counts.csv --site North --periods 1000",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return runSimulateFitted(cmd, args[0], size) },
	}
	cmd.Flags().Uint64Var(&size.Seed, "seed", 1, "the `N` that fixes the random numbers")
	cmd.Flags().IntVar(&size.Periods, "periods", 0, "write `N` periods (default as many as the site spans)")
	cmd.Flags().StringVar(&size.End, "end", "", "a `DATE` in the last period, or today (default the site's last count)")
	addSetting(cmd, "step", "step", "", "the length of a period, a `STEP` such as 1w (default from the sheet)")
	addEffortFlag(cmd)
	addReadFlags(cmd)
	return cmd
}

func runSimulateFitted(cmd *cobra.Command, path string, size simulate.Options) error {
	s, err := loadFileSettings(cmd)
	if err != nil {
		return err
	}
	network, sites, err := readNetwork(cmd, s, path, sheet.Options{})
	if err != nil {
		return err
	}
	opt := simulate.FittedOptions{Options: withOutput(cmd, size), File: path, OwnLength: !cmd.Flags().Changed("periods")}
	return simulate.Fitted(cmd.Context(), network, sites, opt)
}

// addSizeFlags adds the flags of every model that needs no sheet.
func addSizeFlags(cmd *cobra.Command, size *simulate.Options, defaultSites int) {
	flags := cmd.Flags()
	flags.Uint64Var(&size.Seed, "seed", 1, "the `N` that fixes the random numbers")
	flags.IntVar(&size.Sites, "sites", defaultSites, "write `N` sites")
	flags.IntVar(&size.Periods, "periods", 260, "write `N` periods")
	// A fixed default keeps a seed's sheet the same from day to day.
	flags.StringVar(&size.End, "end", "2026-06-29", "a `DATE` in the last period, or today")
}

func withOutput(cmd *cobra.Command, opt simulate.Options) simulate.Options {
	opt.Out = cmd.OutOrStdout()
	opt.Notices = cmd.ErrOrStderr()
	return opt
}
