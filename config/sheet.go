package config

import (
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

// Sheet says how to read a sheet that is not in the clean form. The zero value
// relies on the sheet's headers alone.
type Sheet struct {
	// Columns gives headers their roles, each as ROLE=HEADER.
	Columns []string `toml:"columns"`
	// Wide says what the columns of counts stand for: "species", "traps",
	// "sites" or "dates"; or, beside a year, "days", "weeks" or "months".
	Wide string `toml:"wide"`
	// Ignore lists the headers to leave out. A * stands for any text.
	Ignore []string `toml:"ignore"`
	// Missing lists further texts that mean "not counted".
	Missing []string `toml:"missing"`
	// Dates is the order of a date's parts: "dmy", "mdy", "ymd" or "year-week".
	Dates string `toml:"dates"`
	// Weeks is the numbering of weeks: "iso", which empty also means, or "cdc".
	Weeks string `toml:"weeks"`
	// Decimal is the decimal mark: "point" or "comma".
	Decimal string `toml:"decimal"`
	// Encoding is the code page of text that is not Unicode, such as "windows-1251".
	Encoding string `toml:"encoding"`
	// Site and Species supply the name where the sheet has no such column, and
	// select where it has.
	Site    string `toml:"site"`
	Species string `toml:"species"`
	// Worksheet is the name or number of the worksheet of an xlsx file.
	Worksheet string `toml:"worksheet"`
	// FillDown gives an empty date, site, trap or species the one above it.
	FillDown bool `toml:"fill_down"`
	// SkipBad leaves bad rows out instead of failing.
	SkipBad bool `toml:"skip_bad"`
	// Empty lists further texts that mean "nothing was caught".
	Empty []string `toml:"empty"`
	// Where keeps the rows that match, each as HEADER=VALUE or HEADER!=VALUE.
	Where []string `toml:"where"`
	// Cumulative says that the counts are running totals.
	Cumulative bool `toml:"cumulative"`
	// RowPerInsect says that each row is one insect.
	RowPerInsect bool `toml:"row_per_insect"`
	// Replicates says that rows of one identity are separate samples, each with its effort.
	Replicates bool `toml:"replicates"`
	// AllWorksheets reads every visible worksheet of an xlsx file.
	AllWorksheets bool `toml:"all_worksheets"`
	// Trust lists the doubts that the sheet is right in spite of: "no-counts",
	// "rising-counts", "brief-efforts", "stray-dates", "mixed-dates", "repeated-rows",
	// "summary-rows" or "missing-codes".
	Trust []string `toml:"trust"`

	// AbsentSet says that [Config.Absent] was chosen and not left at its default.
	// A sheet that seems to list only catches is then read as that says.
	AbsentSet bool `toml:"-"`
}

var sheetRoles = []string{
	"time", "start", "year", "month", "day", "week", "day-of-year", "site", "trap", "species", "count", "effort", "covariate", "sample",
}

func (s *Sheet) validate(r *report) {
	for _, column := range s.Columns {
		role, _, found := strings.Cut(column, "=")
		r.require(found && slices.Contains(sheetRoles, strings.ToLower(strings.TrimSpace(role))), "sheet.columns",
			"%q gives no role; use ROLE=HEADER with one of %s", column, strings.Join(sheetRoles, ", "))
	}
	for _, filter := range s.Where {
		r.require(strings.Index(filter, "=") > 0, "sheet.where", "%q is no test; use HEADER=VALUE or HEADER!=VALUE", filter)
	}
	for _, doubt := range s.Trust {
		r.oneOf("sheet.trust", doubt, "no-counts", "rising-counts", "brief-efforts", "stray-dates", "mixed-dates", "repeated-rows", "summary-rows", "missing-codes")
	}
	r.require(!s.Cumulative || !s.RowPerInsect, "sheet.cumulative", "a row for each insect has no running total; drop one of the two")
	r.require(!s.AllWorksheets || s.Worksheet == "", "sheet.all_worksheets", "one worksheet is chosen as well; drop one of the two")
	optional := func(key, value string, choices ...string) {
		if value != "" {
			r.oneOf(key, value, choices...)
		}
	}
	optional("sheet.wide", s.Wide, "species", "traps", "sites", "dates", "days", "weeks", "months")
	optional("sheet.dates", s.Dates, "dmy", "mdy", "ymd", "year-week")
	optional("sheet.weeks", s.Weeks, "iso", "cdc")
	optional("sheet.decimal", s.Decimal, "point", "comma")
	_, err := htmlindex.Get(s.Encoding)
	r.require(err == nil || s.Encoding == "", "sheet.encoding",
		"%q is not a code page; use a name such as windows-1250, macintosh, shift_jis or gbk", s.Encoding)
}
