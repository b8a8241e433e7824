package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/plain"
)

// addReadFlags adds the flags of every command that reads a sheet.
func addReadFlags(cmd *cobra.Command) {
	// The lists are not settingFlags, which split at commas: headers hold commas.
	flags := cmd.Flags()
	flags.StringArray("column", nil, "give a column its role, as `ROLE=HEADER`; may be repeated. Roles: time, start, year, month, day, week, day-of-year, site, trap, species, count, effort, covariate")
	flags.StringArray("ignore", nil, "leave out the column with this `HEADER`, in which * stands for any text; may be repeated")
	flags.StringArray("missing", nil, "a further `TEXT` that means not counted; may be repeated")
	flags.Bool("skip-bad", false, "list bad rows and go on without them")
	addSetting(cmd, "wide", "sheet.wide", "", "the sheet has a column of counts for each of its `species|traps`")
	addSetting(cmd, "dates", "sheet.dates", "", "the `ORDER` of a date's parts: dmy, mdy, ymd or year-week")
	addSetting(cmd, "weeks", "sheet.weeks", "", "the numbering of weeks, `iso|cdc` (default iso)")
	addSetting(cmd, "decimal", "sheet.decimal", "", "the decimal mark, `point|comma`")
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
	if cmd.Flags().Changed("skip-bad") {
		s.Sheet.SkipBad, _ = cmd.Flags().GetBool("skip-bad") // addReadFlags made it a bool.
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
	if step, days := read.Step(); days > 0 && step != s.Step {
		tell(cmd, "warning: traps were visited every %d days, which suits a step of %s, but the daemon's step is %s", days, step, s.Step)
	}
	return read.Sites, nil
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
	if read != nil {
		for _, notice := range read.Notices {
			tell(cmd, "notice: %s", notice)
		}
	}
	return read, err
}

func adoptStep(cmd *cobra.Command, s *settings, read *sheet.Sheet) {
	if step, days := read.Step(); days > 0 && !s.given["step"] {
		s.Step = step
		tell(cmd, "notice: using a step of %s, as traps were visited every %d days; --step sets another", step, days)
	}
}

// tell prints one line about a sheet to standard error.
func tell(cmd *cobra.Command, format string, args ...any) {
	cmd.PrintErrln(plain.Terminal(fmt.Sprintf(format, args...)))
}
