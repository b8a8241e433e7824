package main

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/progress"
	"github.com/forecastd/forecastd/models/sim"
)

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
