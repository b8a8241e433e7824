package main

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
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
		size    simulation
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
			if err := size.resolve(config.Default()); err != nil {
				return err
			}
			if orchard.ChangeAt < 0 || orchard.ChangeAt >= size.periods {
				return usagef("--change-at %d is out of range; use a week from 1 to %d", orchard.ChangeAt, size.periods-1)
			}
			orchard.Seed, orchard.Periods, orchard.End = size.seed, size.periods, size.calendar.Start(size.last)
			return writeSites(cmd, size.sites, func(i int) (sheet.Site, error) {
				return sheet.Site{Name: orchard.Site(i).Name, Records: orchard.Records(i)}, nil
			})
		},
	}
	size.addFlags(cmd.Flags(), 3)
	cmd.Flags().BoolVar(&orchard.Spray, "spray", false, `add a grower who sprays when counts are high, as the column "spray"`)
	cmd.Flags().IntVar(&orchard.ChangeAt, "change-at", 0, "after `N` weeks, the first site loses stability and the second grows coherent")
	return cmd
}

func simulateGetzCommand() *cobra.Command {
	var (
		size  simulation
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
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			return size.write(cmd, s.Config, "Getz", model.Start)
		},
	}
	size.addFlags(cmd.Flags(), 1)
	addSetting(cmd, "step", "step", config.Default().Step.String(), "the length of a generation, a `STEP` such as 1w or 1y")
	cmd.Flags().IntVar(&model.Species, "species", 3, "`N` species, each with a resource")
	cmd.Flags().Float64Var(&model.Overlap, "overlap", 0.5, "the niche overlap `P`, from 0 to 1")
	cmd.Flags().Float64Var(&model.Noise, "noise", 5, "the resources' amplitude `Z`, from 0 to 10")
	cmd.Flags().Float64Var(&model.Abruptness, "abruptness", 0, "every species' `GAMMA`, from 1 (default the paper's 7, 3 and 5 in turn)")
	return cmd
}

func simulateDrosophilaCommand() *cobra.Command {
	var (
		size  simulation
		order int
	)
	cmd := &cobra.Command{
		Use:     "drosophila",
		Short:   "Poole's autoregression of three flies, monthly",
		Long:    "Simulate Poole's multivariate autoregression of three Drosophila species, by month.",
		Example: "  forecastd simulate drosophila --order 4 --periods 28",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg := config.Default()
			cfg.Step = config.Step{N: 1, Unit: "mo"}
			return size.write(cmd, cfg, "Pine Woods", func(random *rand.Rand) (sim.Process, error) { return sim.Drosophila(order, random) })
		},
	}
	size.addFlags(cmd.Flags(), 1)
	cmd.Flags().IntVar(&order, "order", 1, "the paper's model of order `1|4`")
	return cmd
}

func simulateFittedCommand() *cobra.Command {
	var size simulation
	cmd := &cobra.Command{
		Use:   "fitted FILE",
		Short: "A model fitted to your own sheet",
		Long: `Fit a seasonal autoregression to each site of a sheet, and write another history
that the site might have had: with its seasons, efforts and idle months, and its
traps summed. Covariates are left out.`,
		Example: "  forecastd simulate fitted counts.csv --site North --periods 1000",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			sites, err := readSheet(cmd, s, args[0])
			if err != nil {
				return err
			}
			var imitations []sheet.Site
			for _, site := range sites {
				records, err := size.imitate(cmd, s.Config, site)
				if _, usage := errors.AsType[usageError](err); usage {
					return err
				} else if err != nil {
					tell(cmd, "notice: leaving out %s: %v", site.Name, err)
					continue
				}
				imitations = append(imitations, sheet.Site{Name: site.Name, Records: records})
			}
			if len(imitations) == 0 {
				return fmt.Errorf("%s has no site that can be fitted", args[0])
			}
			return sheet.Write(cmd.OutOrStdout(), imitations)
		},
	}
	cmd.Flags().Uint64Var(&size.seed, "seed", 1, "the `N` that fixes the random numbers")
	cmd.Flags().IntVar(&size.periods, "periods", 0, "write `N` periods (default as many as the site spans)")
	cmd.Flags().StringVar(&size.end, "end", "", "a `DATE` in the last period, or today (default the site's last count)")
	addSetting(cmd, "step", "step", "", "the length of a period, a `STEP` such as 1w (default from the sheet)")
	addReadFlags(cmd)
	return cmd
}
