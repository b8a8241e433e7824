// Package simulate writes simulated sheets from the models of package sim.
package simulate

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/progress"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/models/sim"
)

// Options says how much to simulate, and where to write it.
type Options struct {
	Seed           uint64
	Sites, Periods int
	// End is a date in the last period, or "today".
	End          string
	Out, Notices io.Writer
}

// span checks the options, and returns the first and last periods to simulate.
func (opt Options) span(calendar ingest.Calendar) (first, last int, err error) {
	end := ingest.Instant(time.Now())
	if opt.End != "today" {
		end, err = ingest.ParseTime(opt.End)
		if err != nil {
			return 0, 0, usage.Errorf("--end %w", err)
		}
	}
	last = calendar.Period(end)
	mostPeriods := last - calendar.Period(ingest.Date(1699, time.December, 31))
	switch {
	case opt.Sites < 1:
		return 0, 0, usage.Errorf("--sites %d is too few; use 1 or more", opt.Sites)
	case mostPeriods < 1:
		return 0, 0, usage.Errorf("--end %s is too early: the limit is years from 1700", opt.End)
	case opt.Periods < 1 || opt.Periods > mostPeriods:
		return 0, 0, usage.Errorf("--periods %d is out of range; use 1 to %d, as the limit is years from 1700, or a later --end", opt.Periods, mostPeriods)
	}
	return last - opt.Periods + 1, last, nil
}

// Orchard writes the demo's network. Its seed, periods and end are those of opt.
func Orchard(orchard sim.Orchard, opt Options) error {
	calendar, err := ingest.NewCalendar(config.Default())
	if err != nil {
		return err
	}
	_, last, err := opt.span(calendar)
	if err != nil {
		return err
	}
	if orchard.ChangeAt < 0 || orchard.ChangeAt >= opt.Periods {
		return usage.Errorf("--change-at %d is out of range; use a week from 1 to %d", orchard.ChangeAt, opt.Periods-1)
	}
	orchard.Seed = opt.Seed
	orchard.Periods = opt.Periods
	orchard.End = calendar.Start(last)
	return opt.writeSites(func(i int) (sheet.Site, error) {
		return sheet.Site{Name: orchard.Site(i).Name, Records: orchard.Records(i)}, nil
	})
}

// Getz writes Getz's competing species, with a generation in each period of cfg.
func Getz(cfg config.Config, model sim.Competition, opt Options) error {
	return opt.writeProcess(cfg, "Getz", model.Start)
}

// Drosophila writes Poole's monthly autoregression of the given order.
func Drosophila(order int, opt Options) error {
	cfg := config.Default()
	cfg.Step = config.Step{N: 1, Unit: "mo"}
	return opt.writeProcess(cfg, "Pine Woods", func(random *rand.Rand) (sim.Process, error) {
		return sim.Drosophila(order, random)
	})
}

// writeProcess runs a process for each site. They are called name, "name 2" and so on.
func (opt Options) writeProcess(cfg config.Config, name string, start func(*rand.Rand) (sim.Process, error)) error {
	calendar, err := ingest.NewCalendar(cfg)
	if err != nil {
		return err
	}
	first, last, err := opt.span(calendar)
	if err != nil {
		return err
	}
	return opt.writeSites(func(i int) (sheet.Site, error) {
		process, err := start(sim.Stream(opt.Seed, i))
		if err != nil {
			return sheet.Site{}, usage.Mark(err) // The model's parameters are flags.
		}
		site := sheet.Site{Name: name, Records: process.Records(calendar, first, last)}
		if i > 0 {
			site.Name = fmt.Sprint(name, " ", i+1)
		}
		return site, nil
	})
}

// writeSites writes sites that have the same columns, holding one at a time.
func (opt Options) writeSites(simulateSite func(i int) (sheet.Site, error)) error {
	var bar *progress.Bar
	if !progress.IsTerminal(opt.Out) { // Else the rows show progress.
		bar = progress.New(opt.Notices, "simulating", opt.Sites)
	}
	defer bar.Close()
	var text bytes.Buffer
	for i := range opt.Sites {
		site, err := simulateSite(i)
		if err != nil {
			return err
		}
		text.Reset()
		if err := sheet.Write(&text, []sheet.Site{site}); err != nil {
			return err
		}
		rows := text.Bytes()
		if i > 0 {
			_, rows, _ = bytes.Cut(rows, []byte("\n")) // The header is written already.
		}
		if _, err := opt.Out.Write(rows); err != nil {
			return err
		}
		bar.Add(1)
	}
	return nil
}
