package main

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/progress"
	"github.com/forecastd/forecastd/models/sim"
	"github.com/forecastd/forecastd/online"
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

// simulation is the size and seed of what is simulated.
type simulation struct {
	seed           uint64
	sites, periods int
	end            string

	calendar    ingest.Calendar
	first, last int
}

func (s *simulation) addFlags(flags *pflag.FlagSet, sites int) {
	flags.Uint64Var(&s.seed, "seed", 1, "the `N` that fixes the random numbers")
	flags.IntVar(&s.sites, "sites", sites, "write `N` sites")
	flags.IntVar(&s.periods, "periods", 260, "write `N` periods")
	// A fixed default keeps a seed's sheet the same from day to day.
	flags.StringVar(&s.end, "end", "2026-06-29", "a `DATE` in the last period, or today")
}

// resolve checks the flags and finds the periods.
func (s *simulation) resolve(cfg config.Config) (err error) {
	if s.calendar, err = ingest.NewCalendar(cfg); err != nil {
		return err
	}
	end := ingest.Instant(time.Now())
	if s.end != "today" {
		if end, err = ingest.ParseTime(s.end); err != nil {
			return usagef("--end %w", err)
		}
	}
	s.last = s.calendar.Period(end)
	most := s.last - s.calendar.Period(ingest.Date(1699, time.December, 31))
	switch {
	case s.sites < 1:
		return usagef("--sites %d is too few; use 1 or more", s.sites)
	case most < 1:
		return usagef("--end %s is too early: the limit is years from 1700", s.end)
	case s.periods < 1 || s.periods > most:
		return usagef("--periods %d is out of range; use 1 to %d, as the limit is years from 1700, or a later --end", s.periods, most)
	}
	s.first = s.last - s.periods + 1
	return nil
}

// write runs a process for each site.
func (s *simulation) write(cmd *cobra.Command, cfg config.Config, name string, start func(*rand.Rand) (sim.Process, error)) error {
	if err := s.resolve(cfg); err != nil {
		return err
	}
	return writeSites(cmd, s.sites, func(i int) (sheet.Site, error) {
		process, err := start(sim.Stream(s.seed, i))
		if err != nil {
			return sheet.Site{}, usageError{err}
		}
		site := sheet.Site{Name: name, Records: process.Records(s.calendar, s.first, s.last)}
		if i > 0 {
			site.Name = fmt.Sprint(name, " ", i+1)
		}
		return site, nil
	})
}

// imitate returns a new history for a site, by default over the same periods.
func (s *simulation) imitate(cmd *cobra.Command, cfg config.Config, site sheet.Site) ([]ingest.Record, error) {
	state, periods, err := foldSite(cfg, site)
	if err != nil {
		return nil, err
	}
	cal, err := ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	fitted, err := sim.Fit(cal, periods, func(species string, period int) float64 {
		rate, _ := state.Norm(species, period) // The site has counted all its own species.
		return rate
	})
	if err != nil {
		return nil, err
	}
	size, last := *s, periods[len(periods)-1].Period
	size.sites = 1
	if !cmd.Flags().Changed("periods") {
		size.periods = last - periods[0].Period + 1
	}
	if size.end == "" {
		size.end = cal.Start(last).Format(time.DateOnly)
	}
	if err := size.resolve(cfg); err != nil {
		return nil, err
	}
	// Seeding by id gives a site the same history alone as with the others.
	random := sim.Stream(s.seed, int(crc32.ChecksumIEEE([]byte(site.ID))>>1))
	return fitted.Start(random).Records(cal, size.first, size.last), nil
}

// foldSite returns a site's state after all its periods, and those periods.
func foldSite(cfg config.Config, site sheet.Site) (*online.Site, []ingest.Observation, error) {
	model, err := online.NewModel(cfg)
	if err != nil {
		return nil, nil, err
	}
	periods, err := online.Observations(cfg, site.Records)
	if err != nil {
		return nil, nil, err
	}
	state := model.NewSite(site.ID)
	for _, o := range periods {
		state.Observe(o)
	}
	return state, periods, nil
}

// writeSites writes sites that have the same columns, holding one at a time.
func writeSites(cmd *cobra.Command, count int, site func(i int) (sheet.Site, error)) error {
	var bar *progress.Bar
	if !progress.IsTerminal(cmd.OutOrStdout()) {
		bar = progress.New(cmd.ErrOrStderr(), "simulating", count)
	}
	defer bar.Close()
	var text bytes.Buffer
	for i := range count {
		next, err := site(i)
		if err == nil {
			err = sheet.Write(&text, []sheet.Site{next})
		}
		if err == nil && i > 0 {
			_, err = text.ReadBytes('\n') // The header is written already.
		}
		if err == nil {
			_, err = text.WriteTo(cmd.OutOrStdout())
		}
		if err != nil {
			return err
		}
		bar.Add(1)
	}
	return nil
}
