package web

import (
	"net/url"
	"strings"

	"github.com/forecastd/forecastd/config"
)

// uploadForm says how an uploaded file is to be read.
type uploadForm struct {
	// Kind is "sites" for a site table, and otherwise it holds counts.
	Kind    string
	Replace bool
	Options []sheetOption
	// Adjusted says that an option is set.
	Adjusted bool
}

// A sheetOption is one of the flags with which commands read a sheet. It goes by
// that name, since the reader's errors do.
type sheetOption struct {
	Flag, Label string
	// Choices lists what it may be, if not any text.
	Choices []string
	Value   string

	// One of these returns its setting.
	text  func(*config.Config) *string
	lines func(*config.Config) *[]string
	tick  func(*config.Config) *bool
}

// IsTick reports whether the option is a box to tick.
func (o sheetOption) IsTick() bool { return o.tick != nil }

// IsLines reports whether the option may be given several times.
func (o sheetOption) IsLines() bool { return o.lines != nil }

var sheetOptions = []sheetOption{
	{Flag: "site", Label: "The site, if the sheet does not say", text: func(c *config.Config) *string { return &c.Sheet.Site }},
	{Flag: "species", Label: "The species, likewise", text: func(c *config.Config) *string { return &c.Sheet.Species }},
	{Flag: "dates", Label: "Order of dates", Choices: []string{"dmy", "mdy", "ymd", "year-week"}, text: func(c *config.Config) *string { return &c.Sheet.Dates }},
	{Flag: "weeks", Label: "Numbering of weeks", Choices: []string{"iso", "cdc"}, text: func(c *config.Config) *string { return &c.Sheet.Weeks }},
	{Flag: "decimal", Label: "Decimal mark", Choices: []string{"point", "comma"}, text: func(c *config.Config) *string { return &c.Sheet.Decimal }},
	{
		Flag: "wide", Label: "Columns of counts stand for", Choices: []string{"species", "traps", "sites", "dates", "days", "weeks", "months"},
		text: func(c *config.Config) *string { return &c.Sheet.Wide },
	},
	{Flag: "absent", Label: "A species not listed is", Choices: []string{"missing", "zero"}, text: func(c *config.Config) *string {
		c.Sheet.AbsentSet = true
		return &c.Absent
	}},
	{Flag: "worksheet", Label: "Worksheet", text: func(c *config.Config) *string { return &c.Sheet.Worksheet }},
	{Flag: "encoding", Label: "Code page", text: func(c *config.Config) *string { return &c.Sheet.Encoding }},
	{Flag: "column", Label: "Roles, as count=Moths", lines: func(c *config.Config) *[]string { return &c.Sheet.Columns }},
	{Flag: "ignore", Label: "Headers to leave out", lines: func(c *config.Config) *[]string { return &c.Sheet.Ignore }},
	{Flag: "missing", Label: "Texts for “not counted”", lines: func(c *config.Config) *[]string { return &c.Sheet.Missing }},
	{Flag: "empty", Label: "Texts for “none caught”", lines: func(c *config.Config) *[]string { return &c.Sheet.Empty }},
	{Flag: "where", Label: "Rows to keep, as Sex=F", lines: func(c *config.Config) *[]string { return &c.Sheet.Where }},
	{Flag: "trust", Label: "Doubts to set aside", lines: func(c *config.Config) *[]string { return &c.Sheet.Trust }},
	{Flag: "skip-bad", Label: "Leave out bad rows", tick: func(c *config.Config) *bool { return &c.Sheet.SkipBad }},
	{Flag: "fill-down", Label: "An empty date or name repeats the one above", tick: func(c *config.Config) *bool { return &c.Sheet.FillDown }},
	{Flag: "cumulative", Label: "Counts are running totals", tick: func(c *config.Config) *bool { return &c.Sheet.Cumulative }},
	{Flag: "row-per-insect", Label: "Each row is one insect", tick: func(c *config.Config) *bool { return &c.Sheet.RowPerInsect }},
	{Flag: "replicates", Label: "Repeated rows are separate samples", tick: func(c *config.Config) *bool { return &c.Sheet.Replicates }},
	{Flag: "all-worksheets", Label: "Read every worksheet", tick: func(c *config.Config) *bool { return &c.Sheet.AllWorksheets }},
}

func newUploadForm(sent url.Values) uploadForm {
	form := uploadForm{Kind: sent.Get("kind"), Replace: sent.Has("replace")}
	for _, option := range sheetOptions {
		option.Value = strings.TrimSpace(sent.Get(option.Flag))
		form.Adjusted = form.Adjusted || option.Value != ""
		form.Options = append(form.Options, option)
	}
	return form
}

// apply returns the daemon's settings with the options that are set.
func (f uploadForm) apply(cfg config.Config) (config.Config, error) {
	for _, o := range f.Options {
		switch {
		case o.Value == "":
		case o.tick != nil:
			*o.tick(&cfg) = true
		case o.lines != nil:
			*o.lines(&cfg) = strings.FieldsFunc(o.Value, func(r rune) bool { return r == '\n' || r == '\r' })
		default:
			*o.text(&cfg) = o.Value
		}
	}
	return cfg, cfg.Validate()
}
