package sheet

import (
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/forecastd/forecastd/config"
)

const header = "time,site,trap,species,count,effort\n"

func read(text string, settings config.Sheet) (*Sheet, error) {
	cfg := config.Default()
	cfg.Sheet = settings
	return Read(strings.NewReader(text), cfg, Options{File: "farm.csv"})
}

func written(sites []Site) string {
	var out strings.Builder
	_ = Write(&out, sites)
	return out.String()
}

// expect reads a sheet and checks its clean form, that this reads back to
// itself, and that the notices and bad rows mention each of told.
func expect(t *testing.T, text string, settings config.Sheet, want string, told ...string) {
	t.Helper()
	s, err := read(text, settings)
	if err != nil {
		t.Fatalf("%v\n%s", err, strings.Join(s.Bad, "\n"))
	}
	if !strings.HasPrefix(want, "time,") {
		want = header + want
	}
	if diff := cmp.Diff(want, written(s.Sites)); diff != "" {
		t.Errorf("-want +got:\n%s\nnotices: %q", diff, s.Notices)
	}
	mentions(t, slices.Concat(s.Notices, s.Bad), told)
	if again, err := read(want, config.Sheet{}); err != nil || written(again.Sites) != want {
		t.Errorf("the clean form reads back as\n%s%v %q", written(again.Sites), err, again.Bad)
	}
}

func mentions(t *testing.T, lines, wanted []string) {
	t.Helper()
	for _, want := range wanted {
		if all := strings.Join(lines, "\n"); !strings.Contains(all, want) {
			t.Errorf("no mention of %q in\n%s", want, all)
		}
	}
}

func refuse(t *testing.T, text string, settings config.Sheet, told ...string) {
	t.Helper()
	s, err := read(text, settings)
	if err == nil || s.Sites != nil {
		t.Fatalf("error %v with\n%s", err, written(s.Sites))
	}
	mentions(t, append(s.Bad, err.Error()), told)
}

func columns(roles ...string) config.Sheet { return config.Sheet{Columns: roles} }

func inUTF16(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

func TestFormsOfOneSheet(t *testing.T) {
	const (
		head = "Date,Location,Taxon,Total,Trap Nights\n"
		body = "2015-05-04,Côte,Aedes vexans,1234,3.5\n2015-05-19,Côte,Aedes vexans,0,7\n2015-05-26,Côte,Aedes vexans,,7\n"
		want = "2015-05-04,Côte,,Aedes vexans,1234,3.5\n2015-05-19,Côte,,Aedes vexans,0,7\n2015-05-26,Côte,,Aedes vexans,,7\n"
	)
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(head + body) }
	for name, text := range map[string]string{
		"plain":               with(),
		"byte-order mark":     "\ufeff" + with(),
		"UTF-16LE":            inUTF16("\ufeff"+with(",", "\t", "\n", "\r\n"), false),
		"UTF-16BE":            inUTF16("\ufeff"+with(), true),
		"UTF-16 with no mark": inUTF16(with(), false),
		"Windows-1252":        with("ô", "\xf4"),
		"two encodings":       strings.Replace(with(), "ô", "\xf4", 1),
		"CR":                  with("\n", "\r"),
		"CR CR LF, Ctrl-Z":    with("\n", "\r\r\n") + "\x1a",
		"no last line end":    strings.TrimSpace(with()),
		"sep line":            "sep=:\n" + with(",", ":"),
		"decimal comma":       with(",", ";", "3.5", "3,5", "1234", "1.234"),
		"thousands comma":     with("1234", `"1,234"`),
		"thousands space":     with("1234", "1\u202f234"),
		"titles":              "Trap counts; by date\nSite:,North,Date:,2015-06-01\nYear,2015\nTraps,12\n\n" + with(),
		"blank rows":          with("\n", "\n,,,,\n\n"),
		"trailing columns":    with("\n", ",,,\n"),
		"totals":              with() + "Total,,,1234,17.5\n",
		"totals further in":   with() + ",,Grand total,1234,\n",
		"bare totals":         with() + ",,,1234,\n",
		"subtotals":           with() + "2015-05-04,Côte,TOTAL,1234,3.5\n",
		"footnote":            with() + "\nCounted by the lab\n",
		"header again":        with("2015-05-19", head+"2015-05-19"),
		"spaces and quotes":   with(",Côte,", `, " Côte" ,`, " vexans", "\u00a0 vexans "),
		"case":                strings.Replace(with(head, strings.ToUpper(head)), "Côte,Aedes", "CÔTE,aedes", 1),
		"decomposed":          with("ô", "o\u0302"),
		"NA":                  with(",,", ",NA,"),
		"dash":                with(",,", ",-,"),
		"no data":             with(",,", ",No Data,"),
		"error value":         with(",,", ",#DIV/0!,"),
		"day first":           with("2015-05-04", "4/5/2015", "2015-05-19", "19/5/2015", "2015-05-26", "26.05.2015"),
		"month first":         with("2015-05-04", "05/04/15", "2015-05-19", "05/19/15", "2015-05-26", "5/26/15"),
		"unknown date header": with("Date", "Päivä"),
		"genus and epithet":   with("Taxon", "Genus,Specific Epithet", "Aedes ", "Aedes,"),
		"genus and species":   with("Taxon", "Genus,Species", "Aedes ", "Aedes,"),
		"Roman months":        with("2015-05-04", "4.V.2015", "2015-05-19", "19.v.15", "2015-05-26", "26-V-2015"),
		"overall":             with() + "Overall,,,1234,\n",
		"a host's species":    with("Taxon", "Host species,Moth species", "Aedes", "Malus,Aedes"),
		"day of year":         with("Date", "Year,DOY", "2015-05-04", "2015,124", "2015-05-19", "2015,139", "2015-05-26", "2015,146"),
		"year, month, day":    with("Date", "Year,Month,Day", "2015-05-", "2015,May,"),
		"year beside a date":  with("Date", "Year,Date", "2015-05-", "2015,May "),
	} {
		t.Run(name, func(t *testing.T) { expect(t, text, config.Sheet{}, want) })
	}
}

func TestLayouts(t *testing.T) {
	for _, c := range []struct {
		name, text string
		settings   config.Sheet
		want, told string
	}{
		{
			"covariates and blanks", "time,species,count,temp,notes\n2020-01-06,a,1,4,wet\n2020-01-06,b,0,4,\n2020-01-07,,,5,\n2020-01-08,,0,,\n",
			config.Sheet{},
			"time,site,trap,species,count,effort,temp\n2020-01-06,farm,,a,1,1,4\n2020-01-06,farm,,b,0,1,\n2020-01-07,farm,,,,,5\n2020-01-08,farm,,,0,1,\n", `"notes"`,
		},
		{
			"Latin names make it wide", "Date,Aedes vexans,Culex spp.,Total,Temp (C),Notes\n2020-01-06,1,,1,20,wet\n",
			config.Sheet{},
			"2020-01-06,farm,,Aedes vexans,1,1\n2020-01-06,farm,,Culex spp.,,1\n", `"Total", "Temp (C)", "Notes"`,
		},
		{
			"wide by trap", "Date,Days,Orchard,Rural DD,Rural average,Rain\n2020-01-06,2,1,no data,1,9\n",
			config.Sheet{Wide: "traps", Species: "moth", Columns: []string{"covariate=rain"}},
			"time,site,trap,species,count,effort,Rain\n2020-01-06,farm,,,,,9\n2020-01-06,farm,Orchard,moth,1,2,\n2020-01-06,farm,Rural DD,moth,,2,\n", "Rural average",
		},
		{
			"wide by site, ISO weeks", "year,week,Graz,Bari\n2020,53,1,2\n",
			config.Sheet{Wide: "sites", Species: "egg"},
			"2020-12-28,Bari,,egg,2,1\n2020-12-28,Graz,,egg,1,1\n", "--weeks cdc",
		},
		{
			"no header is known", "Moths\n,1,2\n19-May-15,2,3\nTotal,2,3\n",
			config.Sheet{Wide: "traps", Species: "a"},
			"2015-05-19,farm,1,a,2,1\n2015-05-19,farm,2,a,3,1\n", "1 row (line 4) of totals",
		},
		{
			"summaries are no species", "Date,Date moth,All species,No. species,Count,DD50,Trap hours,X,Y\n2020-01-06,2,2,1,2,612,12,4,5\n",
			config.Sheet{Wide: "species", Ignore: []string{"X,Y"}},
			"2020-01-06,farm,,Date moth,2,1\n", `"All species", "No. species"`,
		},
		{
			"a missing count's code is a trap's name", "Year,DOY,Trap,Count\n2021,99,99,99\n2021,100,99,0\n",
			config.Sheet{Missing: []string{"99"}, Species: "a"},
			"2021-04-09,farm,99,a,,1\n2021-04-10,farm,99,a,0,1\n", "",
		},
		{
			"a name for all the areas", "Date,County,Trap,Count\n2020-01-06,Kent,1,2\n2020-01-06,Essex,1,0\n",
			config.Sheet{Site: "England", Species: "a"},
			"2020-01-06,England,Essex 1,a,0,1\n2020-01-06,England,Kent 1,a,2,1\n", "the name of the whole sheet",
		},
		{
			"wide by date", "Species,4/5/2015,19/5/2015,Total\na,1,2,3\nTotal,1,2,3\n",
			config.Sheet{},
			"2015-05-04,farm,,a,1,1\n2015-05-19,farm,,a,2,1\n", "1 row (line 3) of totals",
		},
		{
			"effort from the start", "date_start,date_stop,count\n2/5/2015,6/5/2015,8\n13/5/2015,1/6/2015,0\n",
			config.Sheet{},
			"2015-05-06,farm,,all species,8,4\n2015-06-01,farm,,all species,0,19\n", "--species",
		},
		{
			"roles of two columns", "d,Row,Tree,M,F,Traps,Nights\n2020-01-06,1,2,3,4,5,2\n",
			config.Sheet{Species: "a", Columns: []string{"trap=Row+Tree", "count=M", "count=#5", "effort=traps", "effort=nights"}},
			"2020-01-06,farm,1 2,a,7,10\n", "",
		},
		{
			"one identity", "Date,Species,Sex,Count,Days\n2020-01-06,a,M,3,7\n2020-01-06T00:00Z,A,F,4,7\n2020-01-06,a,?,,7\n",
			config.Sheet{},
			"2020-01-06,farm,,a,7,7\n", "added up 1 row (line 3)",
		},
		{
			"efforts that differ", header + "2020-01-06,s,,a,1,7\n2020-01-06,s,,b,2,3\n",
			config.Sheet{},
			"2020-01-06,s,,b,2,3\n2020-01-06,s,,a,1,7\n", "no zeros",
		},
		{
			"empty traps", "Date,Species,Count\n2020-01-06,No Captures,0\n2020-01-13,a,-1.0\n,,NA\n",
			config.Sheet{Missing: []string{"-1"}},
			"2020-01-06,farm,,a,0,1\n2020-01-13,farm,,a,,1\n", "1 row (line 4) with no date",
		},
		{
			"fill down", "Date,Site,Species,Count\n2020-01-06,s,a,1\n,,b,0\nTotal,,,1\n",
			config.Sheet{FillDown: true},
			"2020-01-06,s,,a,1,1\n2020-01-06,s,,b,0,1\n", "totals",
		},
		{
			"selection passes over others' faults", header + "2020-01-06,N 1,,a,1,\n2020-01-06,N 1,,b,-2,\nsoon,S,,a,3,\n",
			config.Sheet{Site: "n-1", Species: "A"},
			"2020-01-06,N 1,,a,1,1\n", "",
		},
		{
			"formulas stay text", "time,site,trap,species,count,@t\n2020-01-06,=1+1,+a,'NA,1,-2\n",
			config.Sheet{},
			"time,site,trap,species,count,effort,'@t\n2020-01-06,'=1+1,'+a,'NA,1,1,-2\n", "",
		},
		{
			"a code page", "yw,Site,Count\n2015-21,\xd1\xe0\xe4,0\n",
			config.Sheet{Encoding: "windows-1251", Dates: "year-week", Species: "a"},
			"2015-05-18,Сад,,a,0,1\n", `time from "yw"`,
		},
		{
			"skip bad", "Date,Species,Count\n2020-01-06,\"a\nb\",1\n2020-01-13,a,-3\n",
			config.Sheet{SkipBad: true},
			"2020-01-06,farm,,a b,1,1\n", `farm.csv:4: column "Count": "-3" is a negative count`,
		},
		{
			"dates swapped by a spreadsheet", "Date,Species,Count\n2015-04-05,a,0\n19/5/2015,a,0\n",
			config.Sheet{},
			"2015-05-04,farm,,a,0,1\n2015-05-19,farm,,a,0,1\n", "swapped",
		},
		{
			"messages correct each other", `{"site":"N","time":"2020-01-06","counts":{"a":1,"b":2}}` + "\n\n" +
				`[{"site":"n","time":"2020-01-06","counts":{"a":5,"b":null}},{"time":"2020-01-13","start":"2020-01-06","counts":{}}]`,
			config.Sheet{},
			"2020-01-06,N,,a,5,1\n2020-01-06,N,,b,,1\n2020-01-13,farm,,,0,7\n", "1 row (line 3) with no site",
		},
		{
			"an indented array", "[\n {\"time\": \"2020-01-06\",\n  \"counts\": {\"a\": 1}},\n {\"time\": \"soon\"}\n]\n",
			config.Sheet{Site: "N", SkipBad: true},
			"2020-01-06,N,,a,1,1\n", `farm.csv:4: time "soon"`,
		},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, c.text, c.settings, c.want, c.told) })
	}
}

func TestWaysToNameAWeek(t *testing.T) {
	for _, c := range []struct {
		head, cells string
		flags       []string
	}{
		{"Year,Week", "2015,7", []string{"time=Week"}},
		{"Y,M,W", "2015,2,7", []string{"year=Y", "month=M", "week=W"}},
		{"Year,W", "2015,2015-W07", []string{"year=Year", "week=W"}},
		{"Period", "2015-07", []string{"week=Period"}},
		{"Year week", "2015-07", nil},
		{"Week", "2015-07", nil},
		{"Season year,Week", "2015,7", nil},
		{"M", "9 Feb 2015", []string{"month=M"}},
	} {
		t.Run(c.head, func(t *testing.T) {
			expect(t, c.head+",Species,Count\n"+c.cells+",a,1\n", columns(c.flags...), "2015-02-09,farm,,a,1,1\n")
		})
	}
}

func TestAControlIsACovariateInAnySheet(t *testing.T) {
	cfg := config.Default()
	cfg.Controls, cfg.Sheet.Wide = []string{"spray"}, "species"
	s, err := Read(strings.NewReader("Date,CM,Spray\n2020-01-06,4,1\n"), cfg, Options{File: "farm.csv"})
	must(t, err)
	mentions(t, []string{written(s.Sites)}, []string{"effort,spray\n2020-01-06,farm,,CM,4,1,1\n"})
}

func TestRowNumbersAreNoTrap(t *testing.T) {
	text := "X,Date,East\n" + strings.TrimPrefix(repeated(21, "%d,2020-01-06,1\n"), "0,2020-01-06,1\n")
	expect(t, text, config.Sheet{Wide: "traps", Species: "a"}, "2020-01-06,farm,East,a,20,1\n", `no role: "X"`)
	text = strings.Replace(text, "X,Date,East", "Number,Date,Adults", 1)
	expect(t, text, config.Sheet{}, "2020-01-06,farm,,Adults,20,1\n", `no role: "Number"`)
}

func TestRefusals(t *testing.T) {
	const h = "Date,Species,Count\n"
	for _, c := range []struct {
		text     string
		settings config.Sheet
		told     string
	}{
		{text: h + "1/2/2020,a,1\n3/4/2020,a,1\n", told: "--dates dmy or --dates mdy"},
		{text: h + "13/2/2020,a,1\n2/14/2020,a,1\n", told: `"2/14/2020" in column "Date", line 3 has the month first`},
		{text: h + "2020-05,a,1\n2020-21,a,1\n", told: "--dates year-week"},
		{text: h + "2/14/2020,a,1\n", settings: config.Sheet{Dates: "dmy"}, told: "under --dates dmy"},
		{text: h + "2021-02-29,a,1\n", told: `:2: column "Date": "2021-02-29" is not a day`},
		{text: h + "1699-12-31,a,1\n", told: "years from 1700"},
		{text: h + "2020-01-06,a,1\n,b,2\n", told: `:3: column "Date": "" is not a date; if empty cells repeat`},
		{text: h + "North\n2020-01-06,a,1\n", told: `:2: column "Date": "North"`},
		{text: h + "2020-01-06,a,12*\n", told: `:2: column "Count": "12*" is not a number`},
		{text: h + "2020-01-06,a,0x10\n", told: "is not a number"},
		{text: h + "2020-01-06,a,1e999\n", told: "is not finite"},
		{text: h + "2020-01-06,a,1e308\n2020-01-06,a,1e308\n", told: "is not finite"},
		{text: h + "2020-01-06,a,1,234\n", told: `column #4: "234" has no header`},
		{text: h + "2020-01-06,\"a,1\n2020-01-13,a,2\n", told: "never closed"},
		{text: "Date,Count,Notes\n2020-01-06,1,\"\n2020-01-13,2,\"\n", told: "has taken in the next row"},
		{text: h + "2020-01-06,a,1\n2020-01-06,,2\n", told: `:3: column "Species": "" names no species`},
		{text: h + "2020-01-06," + strings.Repeat("é", 101) + ",1\n", told: "limit of 200 bytes"},
		{text: "Date;Count\n2020-01-06;1,234\n2020-01-13;7\n", told: `"1,234" could be 1234 or 1.234; say which with --decimal`},
		{text: "Year,Week,Count\n2021,53,1\n", told: `:2: column "Week": "53" is not one of the ISO weeks of 2021`},
		{text: "Year,DOY,Count\n2021,366,1\n", told: `column "DOY": "366"`},
		{text: "Year,Month,Week,Count\n2021,June,2,1\n", told: "weeks within a month"},
		{text: "Start,End,Days,Count\n2020-01-08,2020-01-06,2,1\n", told: `column "End": "2020-01-06" is before its start`},
		{text: "Start,End,Count\n2020-01-06,2020-01-06,1\n", told: "effort of zero"},
		{text: header + "2020-01-06,s,,a,1,0\n", told: `column "effort": "0"`},
		{text: header + "2020-01-06,a b,,a,1,\n2020-01-06,A.b,,a,1,\n", told: "would share the id"},
		{text: "Date,Graz,Bari\n2020-01-06,1,2\n", told: "--wide sites"},
		{text: "Date,Males,Females\n2020-01-06,1,2\n", told: "--wide species"},
		{text: "Date,Count,Count\n2020-01-06,1,2\n", told: "could each hold the count"},
		{text: "Date,A,a\n2020-01-06,1,2\n", settings: config.Sheet{Wide: "traps"}, told: "two columns have the header"},
		{text: "Site,Count\nN,1\n", told: "--column time=HEADER"},
		{text: h + "2020-01-06,a,1\n", settings: columns("trap=Cage"), told: `no column "Cage"; the headers are "Date"`},
		{text: header + "2020-01-06,N,,a,1,\n", settings: config.Sheet{Site: "S"}, told: `no site "S" to select; the sheet has "N"`},
		{text: h + "soon,a,1\n", settings: config.Sheet{SkipBad: true}, told: "every row is bad"},
		{text: `{"time":"2020-01-06","counts":{"a":-1}}`, told: `:1: the count of "a" is negative`},
		{text: "Date,County,Count\n2020-01-06,Essex,1\n", settings: config.Sheet{Site: "Esex"}, told: `no site "Esex"`},
		{text: "2020-01-06;a;1\n2020-01-13;a;2\n", settings: columns("time=#1", "count=#3"), told: "line 1 holds data"},
		{text: h + "June 18-24,a,1\n", told: "is a range of days"},
		{text: h, told: "no rows"},
		{text: " \n", told: "empty"},
		{text: "\xd0\xcf\x11\xe0\xa1", told: "xls"},
	} {
		t.Run(c.told, func(t *testing.T) { refuse(t, c.text, c.settings, c.told) })
	}
}

func TestFileNameKeepsClearOfSites(t *testing.T) {
	s, err := Read(strings.NewReader(header+"2020-01-06,Far Fen,,a,1,\n2020-01-06,,,a,2,\n"), config.Default(), Options{File: "far-fen.csv"})
	must(t, err)
	mentions(t, []string{written(s.Sites)}, []string{"Far Fen,,a,1", "far-fen unnamed,,a,2"})
}

func TestTimesAhead(t *testing.T) {
	now := time.Date(2020, 1, 4, 12, 0, 0, 0, time.UTC)
	s, err := Read(strings.NewReader(header+"2020-01-06,s,,a,1,\n2020-01-07,s,,a,1,\n"), config.Default(), Options{File: "f", Now: now})
	if err == nil || len(s.Bad) != 1 {
		t.Fatalf("error %v, bad rows %q", err, s.Bad)
	}
	mentions(t, s.Bad, []string{`f:3: column "time": "2020-01-07"`, "two days"})
}

func TestStep(t *testing.T) {
	for want, gaps := range map[string][]int{
		"1d":  {1, 1, 1, 1, 2, 1},
		"3d":  {3, 3, 3, 3, 3},
		"1w":  {3, 4, 2, 5, 7, 200, 3, 4, 6},
		"2w":  {1, 13, 1, 13, 15, 14, 13, 200},
		"4w":  {28, 28, 28, 28, 28},
		"1mo": {31, 29, 31, 30, 31},
		"3mo": {91, 91, 92, 92},
		"1y":  {366, 365, 365},
		"0":   {0},
	} {
		day := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
		text := header
		for _, gap := range append([]int{0}, gaps...) {
			day = day.AddDate(0, 0, gap)
			text += day.Format(time.DateOnly) + ",s,,a,1,\n"
		}
		s, err := read(text, config.Sheet{})
		if err != nil {
			t.Fatal(err)
		}
		if step, found := s.Step(config.Default()); step.String() != want || found != (want != "0") {
			t.Errorf("gaps %v: step %s, found %t; want %s", gaps, step, found, want)
		}
	}
}
