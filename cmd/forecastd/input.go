package main

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/online"
)

// addReadFlags adds the flags of every command that reads a sheet.
func addReadFlags(cmd *cobra.Command) {
	// The lists are not settingFlags, which split at commas: headers hold commas.
	flags := cmd.Flags()
	flags.StringArray("column", nil, "give a column its role, as `ROLE=HEADER`; may be repeated. The roles are\n"+
		"time, start, year, month, day, week, day-of-year, site, trap, species, count, effort, covariate")
	flags.StringArray("ignore", nil, "leave out the column with this `HEADER`, in which * stands for any text; may be repeated")
	flags.StringArray("missing", nil, "a further `TEXT` that means not counted; may be repeated")
	flags.Bool("skip-bad", false, "list bad rows and go on without them")
	flags.Bool("fill-down", false, "an empty date, site, trap or species repeats the one above it")
	addSetting(cmd, "wide", "sheet.wide", "", "the sheet has a column of counts for each of its `KIND`: species, traps, sites or dates")
	addSetting(cmd, "dates", "sheet.dates", "", "the `ORDER` of a date's parts: dmy, mdy, ymd or year-week")
	addSetting(cmd, "weeks", "sheet.weeks", "", "the numbering of weeks, `iso|cdc` (default iso)")
	addSetting(cmd, "decimal", "sheet.decimal", "", "the decimal mark, `point|comma`")
	addSetting(cmd, "encoding", "sheet.encoding", "", "the `CODEPAGE` of text that is not Unicode (default windows-1252)")
	addSetting(cmd, "site", "sheet.site", "", "the site's `NAME`, or the one to select if the sheet names its sites")
	addSetting(cmd, "species", "sheet.species", "", "the species' `NAME`, or the one to select if the sheet names its species")
	addSetting(cmd, "worksheet", "sheet.worksheet", "", "the `NAME` or number of the worksheet of an xlsx file")
}

// applyReadFlags lays the flags that loadSettings does not know over s.
func applyReadFlags(cmd *cobra.Command, s *settings) error {
	for name, list := range map[string]*[]string{"column": &s.Sheet.Columns, "ignore": &s.Sheet.Ignore, "missing": &s.Sheet.Missing} {
		if flag := cmd.Flags().Lookup(name); flag != nil && flag.Changed {
			*list = flag.Value.(interface{ GetSlice() []string }).GetSlice()
		}
	}
	for name, on := range map[string]*bool{"skip-bad": &s.Sheet.SkipBad, "fill-down": &s.Sheet.FillDown} {
		if cmd.Flags().Changed(name) {
			*on, _ = cmd.Flags().GetBool(name) // addReadFlags made it a bool.
		}
	}
	if err := s.Validate(); err != nil {
		return usagef("%s", strings.ReplaceAll(err.Error(), "sheet.columns", "--column"))
	}
	return nil
}

// readSheet reads a file, or standard input for "-", and prints its notices.
// With no step given it infers one, says so, and sets s.Step.
func readSheet(cmd *cobra.Command, s *settings, path string) ([]sheet.Site, error) {
	read, err := openSheet(cmd, s, path, sheet.Options{})
	if err != nil {
		return nil, err
	}
	adoptStep(cmd, s, read)
	noteIdleThresholds(cmd, s, read.Sites)
	return read.Sites, nil
}

// readWholeSheet is readSheet for a command that needs every site even when
// --site names one. chosen holds that one, or all without the flag.
func readWholeSheet(cmd *cobra.Command, s *settings, path string) (all, chosen []sheet.Site, err error) {
	read, err := openSheet(cmd, s, path, sheet.Options{AllSites: true})
	if err != nil {
		return nil, nil, err
	}
	adoptStep(cmd, s, read)
	noteIdleThresholds(cmd, s, read.Sites)
	if at := slices.IndexFunc(read.Sites, func(site sheet.Site) bool { return site.Is(s.Sheet.Site) }); at >= 0 {
		return read.Sites, read.Sites[at : at+1], nil
	}
	return read.Sites, read.Sites, nil
}

// readSheetForDaemon is readSheet for counts on their way to a daemon whose step
// is s.Step. It warns if the sheet does not suit that step, and takes a time
// more than two days ahead for a bad row.
func readSheetForDaemon(cmd *cobra.Command, s *settings, path string) ([]sheet.Site, error) {
	read, err := openSheet(cmd, s, path, sheet.Options{Now: time.Now()})
	if err != nil {
		return nil, err
	}
	if step, found := read.Step(s.Config); found {
		switch ratio := perYear(s.Config, s.Step) / perYear(s.Config, step); {
		case ratio > 1.2:
			tell(cmd, "warning: the sheet suits a step of %s, but the daemon's step is %s, so many periods will have no count; run the daemon with --step %s", step, s.Step, step)
		case ratio < 1/1.2:
			tell(cmd, "warning: the sheet suits a step of %s, but the daemon's step is %s, so each period will pool several visits", step, s.Step)
		}
	}
	return read.Sites, nil
}

func perYear(cfg config.Config, step config.Step) float64 {
	cfg.Step = step
	cal, _ := ingest.NewCalendar(cfg) // The zone and both steps have been validated.
	return cal.PerYear()
}

func openSheet(cmd *cobra.Command, s *settings, path string, opt sheet.Options) (*sheet.Sheet, error) {
	if err := applyReadFlags(cmd, s); err != nil {
		return nil, err
	}
	in := cmd.InOrStdin()
	opt.File = "stdin"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in, opt.File = file, path
	}
	read, err := sheet.Read(in, s.Config, opt)
	for _, notice := range read.Notices {
		tell(cmd, "notice: %s", notice)
	}
	for _, bad := range read.Bad {
		tell(cmd, "%s", bad)
	}
	return read, err
}

func adoptStep(cmd *cobra.Command, s *settings, read *sheet.Sheet) {
	if s.given["step"] {
		return
	}
	step, found := read.Step(s.Config)
	if !found {
		tell(cmd, "notice: using the default step of %s, as no site has counts on two days; --step sets another", s.Step)
		return
	}
	s.Step = step
	tell(cmd, "notice: using a step of %s, inferred from the days between visits; --step sets another", step)
}

// noteIdleThresholds tells of a --threshold whose species is spelt as none of
// the sheet's is. A config file's may be meant for other sheets.
func noteIdleThresholds(cmd *cobra.Command, s *settings, sites []sheet.Site) {
	if !cmd.Flags().Changed("threshold") {
		return
	}
	species := map[string]bool{}
	for _, site := range sites {
		for _, record := range site.Records {
			for _, count := range record.Counts {
				species[count.Name] = true
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Thresholds)) {
		if !species[name] {
			tell(cmd, "warning: the threshold for %q has no effect; the sheet's species are %s", name, plain.List(slices.Sorted(maps.Keys(species)), 6))
		}
	}
}

// tell prints one line about a sheet to standard error.
func tell(cmd *cobra.Command, format string, args ...any) {
	cmd.PrintErrln(plain.Terminal(fmt.Sprintf(format, args...)))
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
