package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/usage"
	"github.com/forecastd/forecastd/internal/network/input"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// addReadFlags adds the flags of every command that reads a sheet.
func addReadFlags(cmd *cobra.Command) {
	// The lists are not settingFlags, which split at commas: headers hold commas.
	flags := cmd.Flags()
	flags.StringArray("column", nil, "give a column its role, as `ROLE=HEADER`; may be repeated. The roles are\n"+
		"time, start, year, month, day, week, day-of-year, site, trap, species, count, effort, covariate, sample")
	flags.StringArray("ignore", nil, "leave out the column with this `HEADER`, in which * stands for any text; may be repeated")
	flags.StringArray("missing", nil, "a further `TEXT` that means not counted; may be repeated")
	flags.String("site-table", "", "a `FILE` that describes the sites: site,latitude,longitude,region,station")
	flags.StringArray("empty", nil, "a further `TEXT` that means nothing was caught; may be repeated")
	flags.StringArray("where", nil, "keep the rows that match `HEADER=VALUE` or HEADER!=VALUE; may be repeated")
	flags.StringArray("trust", nil, "the sheet is right in spite of a `DOUBT` that a refusal names; may be repeated")
	flags.Bool("cumulative", false, "the counts are running totals")
	flags.Bool("row-per-insect", false, "each row is one insect")
	flags.Bool("replicates", false, "rows with the same time, site, trap and species are separate samples, each with its effort")
	flags.Bool("all-worksheets", false, "read every visible worksheet of an xlsx file")
	flags.Bool("skip-bad", false, "list bad rows and go on without them")
	flags.Bool("fill-down", false, "an empty date, site, trap or species repeats the one above it")
	addSetting(cmd, "wide", "sheet.wide", "", "the sheet has a column of counts for each of its `KIND`: species, traps, sites or dates,\n"+
		"or with a year in each row, days, weeks or months")
	addSetting(cmd, "dates", "sheet.dates", "", "the `ORDER` of a date's parts: dmy, mdy, ymd or year-week")
	addSetting(cmd, "weeks", "sheet.weeks", "", "the numbering of weeks, `iso|cdc` (default iso)")
	addSetting(cmd, "decimal", "sheet.decimal", "", "the decimal mark, `point|comma`")
	addSetting(cmd, "encoding", "sheet.encoding", "", "the `CODEPAGE` of text that is not Unicode (default windows-1252)")
	addSetting(cmd, "site", "sheet.site", "", "the site's `NAME`, or the one to select if the sheet names its sites")
	addSetting(cmd, "species", "sheet.species", "", "the species' `NAME`, or the one to select if the sheet names its species")
	addSetting(cmd, "worksheet", "sheet.worksheet", "", "the `NAME` or number of the worksheet of an xlsx file")
	addWeatherFlags(cmd)
}

// applyReadFlags lays over s those of the flags above that are not settingFlags.
func applyReadFlags(cmd *cobra.Command, s *settings) error {
	flags := cmd.Flags()
	lists := map[string]*[]string{
		"column": &s.Sheet.Columns, "ignore": &s.Sheet.Ignore, "missing": &s.Sheet.Missing,
		"empty": &s.Sheet.Empty, "where": &s.Sheet.Where, "trust": &s.Sheet.Trust,
	}
	for name, list := range lists {
		if flags.Changed(name) {
			// GetStringArray would lose a lone empty text.
			*list = flags.Lookup(name).Value.(pflag.SliceValue).GetSlice()
		}
	}
	switches := map[string]*bool{
		"skip-bad": &s.Sheet.SkipBad, "fill-down": &s.Sheet.FillDown, "cumulative": &s.Sheet.Cumulative,
		"row-per-insect": &s.Sheet.RowPerInsect, "replicates": &s.Sheet.Replicates, "all-worksheets": &s.Sheet.AllWorksheets,
	}
	for name, on := range switches {
		if flags.Changed(name) {
			*on, _ = flags.GetBool(name) // addReadFlags made it a bool.
		}
	}
	s.Sheet.AbsentSet = s.given["absent"]
	if err := s.ValidateForecasting(); err != nil {
		asFlags := strings.NewReplacer("sheet.columns", "--column", "sheet.where", "--where", "sheet.trust", "--trust",
			"sheet.cumulative", "--cumulative", "sheet.all_worksheets", "--all-worksheets")
		return usage.Errorf("%s", asFlags.Replace(err.Error()))
	}
	return nil
}

// sheetAt returns the sheet at path, or on standard input for "-".
func sheetAt(cmd *cobra.Command, path string) input.Source {
	return input.Source{Path: path, Stdin: cmd.InOrStdin(), Notices: cmd.ErrOrStderr()}
}

// siteTable returns the table that --site-table names. Without one, its path is empty.
func siteTable(cmd *cobra.Command) input.Source {
	return sheetAt(cmd, cmd.Flag("site-table").Value.String())
}

// readNetwork reads a sheet, and returns its sites with the network in which to
// replay them. Every file command gets its network here.
func readNetwork(cmd *cobra.Command, s *settings, path string, opt sheet.Options) (*replay.Network, []sheet.Site, error) {
	if err := applyReadFlags(cmd, s); err != nil {
		return nil, nil, err
	}
	source := sheetAt(cmd, path)
	read, all, err := readSites(source, s, opt, siteTable(cmd).Path != "")
	if err != nil {
		return nil, nil, err
	}
	defer source.Summarize(read)
	if !s.given["step"] {
		s.Step = source.InferStep(s.Config, read)
	}
	// A config file's thresholds may be meant for other sheets.
	if cmd.Flags().Changed("threshold") {
		source.WarnOfIdleThresholds(s.Config, read)
	}
	network, err := replay.NewNetwork(s.Config)
	if err != nil {
		return nil, nil, err
	}
	network.Registry, err = siteTable(cmd).Registry(s.Config, all)
	if err != nil {
		return nil, nil, err
	}
	if !s.given["default_effort"] {
		source.SuggestElapsed(network, read.Sites)
	}
	network.GatherRegions(all)
	if slices.Contains([]string{"forecast", "backtest", "outlook", "bulletin"}, cmd.Name()) {
		source.SuggestRegions(network, all)
	}
	return network, read.Sites, readWeather(cmd, network, read.Sites)
}

// readSites reads a sheet. Where the sites are described, all holds every one of
// them, even if the settings select one.
func readSites(source input.Source, s *settings, opt sheet.Options, described bool) (read *sheet.Sheet, all []sheet.Site, err error) {
	if described && s.Sheet.Site != "" && !opt.AllSites {
		return source.ReadWithNeighbours(s.Config, opt)
	}
	read, err = source.Read(s.Config, opt)
	if err != nil {
		return nil, nil, err
	}
	return read, read.Sites, nil
}
