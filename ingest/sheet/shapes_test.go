package sheet

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/forecastd/forecastd/config"
)

// shape is a sheet with what it must be read as. In both, a space before a bar ends a line.
type shape struct {
	name, text string
	settings   config.Sheet
	// With no want, the sheet must be refused.
	want, told string
}

func checkShapes(t *testing.T, shapes []shape) {
	t.Helper()
	lines := strings.NewReplacer(" | ", "\n").Replace
	for _, s := range shapes {
		t.Run(s.name, func(t *testing.T) {
			text := s.text
			if !strings.HasPrefix(text, zipSignature) {
				text = lines(text) + "\n"
			}
			if s.want == "" {
				refuse(t, text, s.settings, s.told)
			} else {
				expectRows(t, text, s.settings, lines(s.want), s.told)
			}
		})
	}
}

// weekly returns a row for each cell, a week apart from 5 May 2025. The format takes the date and the cell.
func weekly(format string, cells ...any) string {
	rows := make([]string, len(cells))
	for i, cell := range cells {
		rows[i] = fmt.Sprintf(format, time.Date(2025, 5, 5+7*i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), cell)
	}
	return strings.Join(rows, " | ")
}

func TestGuessesAreCheckedAgainstCells(t *testing.T) {
	wide := config.Sheet{Wide: "species"}
	cm := weekly("%s,farm,,CM,%v,1", 3, 0, 8, 2, 0, 5)
	beside := func(header string, cells ...any) string {
		counts := []int{3, 0, 8, 2, 0, 5}
		for i := range cells {
			cells[i] = fmt.Sprint(cells[i], ",", counts[i])
		}
		return "Date," + header + ",CM | " + weekly("%s,%v", cells...)
	}
	checkShapes(t, []shape{
		{"counts upward", beside("Q", 4, 5, 6, 7, 8, 9), wide, cm, `"Q" counts upward`},
		{"constant", beside("Q", 7, 7, 7, 7, 7, 7), wide, cm, `"Q" never changes`},
		{"degrees", beside("Y", 45.1234, 45.1301, 45.2011, 45.1234, 45.1301, 45.2011), wide, cm, `"Y" holds coordinates`},
		{"eastings", beside("E", 512001, 512340, 513900, 512001, 512340, 513900), wide, cm, `"E" holds coordinates`},
		{"a measure", beside("Leaf area", 12, 40, 33, 21, 8, 19), wide, cm, `no role: "Leaf area"`},
		{"a thing's number", beside("Vial no.", 12, 40, 33, 21, 8, 19), wide, cm, "numbers things"},
		{"two words are no Latin name", "Date,Shade tolerance,Tall grasses | 2025-05-05,1,2", config.Sheet{}, "", "--column count=HEADER"},
		{"canopy cover", "Date,Canopy cover,CM total | 2025-05-05,40,2", config.Sheet{}, "2025-05-05,farm,,CM total,2,1", `no role: "Canopy cover"`},
		{"a rival to a Latin name", "Date,Malus domestica,CM total | 2025-05-05,40,2", config.Sheet{}, "", "--column count=HEADER or --wide species"},
		{"a measure that parts the rows", "Date,Leaf area,CM total | 2025-05-05,1,6 | 2025-05-05,2,0", config.Sheet{}, "", "--column count=HEADER"},
		{"traps on each date", "Date,Number,CM | 2025-05-05,1,6 | 2025-05-05,2,0 | 2025-05-12,1,4 | 2025-05-12,2,9", config.Sheet{}, "", "numbers each visit's rows"},
		{"a catch beside its total", "Date,Weekly catch,Cumulative catch | 2025-05-05,1,4", config.Sheet{Species: "a"}, "2025-05-05,farm,,a,1,1", ""},
		{"a total of another column", "Date,New,Total | " + weekly("%s,%v", "3,3", "1,4", "5,9", "2,11"), config.Sheet{}, "", `the running total of "New"`},
		{"an empty column", "Date,Total,Moths caught | 2025-05-05,,2", config.Sheet{}, "2025-05-05,farm,,Moths caught,2,1", ""},
		{"a column that fills late", "Date,Total,Moths caught | " + repeated(300, "2025-05-05,,%d\n") + "2025-05-12,4,", config.Sheet{}, "", `"Moths caught" or in "Total"`},
		{"trap numbers", "Date,Number | " + weekly("%s,%v", 1, 2, 3, 1, 2, 3), config.Sheet{}, "", `"Number" counts upward`},
		{"a total of parts", "Date,CM,OFM,Total | 2025-05-05,1,2,3", config.Sheet{}, "2025-05-05,farm,,all species,3,1", `the sum of "CM", "OFM"`},
		{"runs of any length", beside("Q", 1, 2, 3, 4, 1, 2), wide, cm, `"Q" counts upward`},
		{"records' numbers", "Date,Q,CM | " + repeated(10, "2025-05-05,1%[1]d,0\n2025-05-05,2%[1]d,0\n"), wide, "2025-05-05,farm,,CM,0,1", `"Q" never repeats`},
		{"rates are no coordinates", "Date,East | " + weekly("%s,%v", 1.1667, 1.3031, 1.2182), wide, weekly("%s,farm,,East,%v,1", 1.1667, 1.3031, 1.2182), ""},
		{"what parts a visit", "Date,ID_SITE,Pan trap,Rep,ID,Count | 2025-05-05,E,1,1,Osmia,2 | 2025-05-05,E,2,2,Andrena,0", config.Sheet{},
			"2025-05-05,E,1 1,Osmia,2,1 | 2025-05-05,E,2 2,Andrena,0,1", ""},
		{"sensors", "Timestamp,Sensor,Count | 2025-05-05 01:00,K1,1 | 2025-05-05 02:00,K2,0", config.Sheet{Species: "a"},
			"2025-05-05T01:00:00,farm,K1,a,1,1 | 2025-05-05T02:00:00,farm,K2,a,0,1", ""},
		{"nights that no header names", "Date,Count,Lure nights | 2025-05-05,4,2", config.Sheet{Species: "a"}, "2025-05-05,farm,,a,4,1", `--column effort="Lure nights"`},
	})
}

func TestTheResultIsChecked(t *testing.T) {
	a := config.Sheet{Species: "a"}
	trust := func(doubt string) config.Sheet { return config.Sheet{Species: "a", Trust: []string{doubt}} }
	rising := []any{0, 4, 11, 30, 38, 38, 38, 38}
	brief := "Set,Collected,Count | 2025-05-05 09:00,2025-05-05 09:45,1 | 2025-05-12 09:00,2025-05-12 09:45,0"
	checkShapes(t, []shape{
		{"no counts", "Date,Count | 2025-05-05, | 2025-05-12,NA", a, "", "holds no counts"},
		{"no counts in the clean form", header + "2025-05-05,s,,a,,", config.Sheet{}, "", "holds no counts"},
		{"never falls", "Date,Count | " + weekly("%s,%v", rising...), a, "", "--cumulative"},
		{"never falls, trusted", "Date,Count | " + weekly("%s,%v", rising...), trust("rising-counts"), weekly("%s,farm,,a,%v,1", rising...), ""},
		{"never falls, clean", header + weekly("%s,s,,a,%v,1", rising...), a, weekly("%s,s,,a,%v,1", rising...), "running totals"},
		{"a spring's rise", "Date,Count | " + weekly("%s,%v", 0, 0, 1, 3, 8, 20), a, weekly("%s,farm,,a,%v,1", 0, 0, 1, 3, 8, 20), ""},
		{"headed as a total to date", "Date,Moths to date | 2025-05-05,1", a, "", "--cumulative"},
		{"minutes", brief, a, "", `--ignore "Set"`},
		{"minutes, trusted", brief, trust("brief-efforts"), "2025-05-05T09:45:00,farm,,a,1,0.03125 | 2025-05-12T09:45:00,farm,,a,0,0.03125", ""},
		{"a year long past", header + weekly("%s,s,,a,%v,", 1, 0, 1) + " | 2015-05-26,s,,a,1,", a, "", ":5: the time 2015-05-26 is 10 years"},
		{"a stray message", weekly(`{"time":"%s","counts":{"a":%v}}`, 1, 0, 1) + ` | {"time":"2205-05-26","counts":{"a":1}}`, a, "", ":4: the time 2205"},
		{"a year out of place", "Date,Count | 2025-05-05,1 | 2025-05-12,0 | 2026-05-19,1 | 2025-05-26,0", a,
			weekly("%s,farm,,a,%v,1", 1, 0) + " | 2025-05-26,farm,,a,0,1 | 2026-05-19,farm,,a,1,1", "check its year"},
		{"a count each decade", "Year,Count | 1980,4 | 1990,0 | 2000,3 | 2020,1", a,
			"1980-01-01,farm,,a,4,1 | 1990-01-01,farm,,a,0,1 | 2000-01-01,farm,,a,3,1 | 2020-01-01,farm,,a,1,1", ""},
		{"an average among sites", "Date,Site,Count | 2025-05-05,N,4 | 2025-05-05,Average,4 | 2025-05-05,East total,4", a, "2025-05-05,N,,a,4,1", "2 rows"},
		{"a name below the totals", "Site,2025-05-05,2025-05-12 | Elm,1,2 | Total,1,2 | Ash,3,4", a, "", `"Ash" is below the totals`},
		{"subtotals", "Site,2025-05-05,2025-05-12 | Elm,1,0 | Subtotal,1,0 | SE,3,0 | Subtotal,3,0 | Max,3,0", a,
			"2025-05-05,Elm,,a,1,1 | 2025-05-12,Elm,,a,0,1 | 2025-05-05,SE,,a,3,1 | 2025-05-12,SE,,a,0,1", "3 rows"},
		{"only namesakes are renamed", "Date,Farm,Site,Count | 2025-05-05,A,Top,1 | 2025-05-05,B,Top,2 | 2025-05-05,B,Low,0", a,
			"2025-05-05,A Top,,a,1,1 | 2025-05-05,B Top,,a,2,1 | 2025-05-05,Low,,a,0,1", ""},
		{"the state of a trap", "Date,Site,State,Count | 2025-05-05,N,dry,1 | 2025-05-12,N,wet,0", a, weekly("%s,N,,a,%v,1", 1, 0), ""},
		{"dates that may be swapped", "Date,Count | 2025-03-06,1 | 19/4/2025,0", a, "", "--trust mixed-dates"},
		{"effort on a visit's first row", "Date,Species,Count,Days | 2025-05-05,a,0,7 | 2025-05-12,a,0,7 | 2025-05-19,a,1,2 | 2025-05-19,b,1,", config.Sheet{},
			"2025-05-05,farm,,a,0,7 | 2025-05-12,farm,,a,0,7 | 2025-05-19,farm,,a,1,2 | 2025-05-19,farm,,b,1,2", ""},
	})
}

func TestZerosThatWereMeant(t *testing.T) {
	const catches = "Date,Trap,Species,Count | 2025-05-05,1,a,3 | 2025-05-12,1,b,2 | 2025-05-19,1,a,1 | 2025-05-12,2,c,4 | 2025-05-19,2,d,4"
	const listed = "2025-05-05,farm,1,a,3,1 | 2025-05-12,farm,1,b,2,1 | 2025-05-19,farm,1,a,1,1 | 2025-05-12,farm,2,c,4,1 | 2025-05-19,farm,2,d,4,1"
	shapes := []shape{
		{"trap by trap", catches, config.Sheet{}, listed + " | 2025-05-12,farm,1,a,0,1 | 2025-05-19,farm,1,b,0,1", "filled in 2 zeros"},
		{"absent was set", catches, config.Sheet{AbsentSet: true}, listed, ""},
		{"the clean form", header + listed, config.Sheet{}, listed, `absent = "zero"`},
		{"zeros are written", catches + " | 2025-05-26,2,d,0", config.Sheet{}, listed + " | 2025-05-26,farm,2,d,0,1", ""},
		{"one species selected", catches, config.Sheet{Species: "a"}, weekly("%s,farm,1,a,%v,1", 3, 0, 1), ""},
		{"only its own trap's species", "Date,Trap,Species,Count | 2025-05-05,1,None, | 2025-05-12,1,a,2 | 2025-05-12,2,b,2", config.Sheet{},
			"2025-05-05,farm,1,a,0,1 | 2025-05-12,farm,1,a,2,1 | 2025-05-12,farm,2,b,2,1", ""},
		{"a remark", "Date,Species,Count,Notes | 2025-05-05,a,2,none | 2025-05-12,,,Nothing caught | 2025-05-19,a,,none", config.Sheet{},
			weekly("%s,farm,,a,%v,1", 2, 0, ""), "a remark"},
		{"words for a count", "Date,Count | 2025-05-05,nil | 2025-05-12,x", config.Sheet{Species: "a", Empty: []string{"x"}}, weekly("%s,farm,,a,%v,1", 0, 0), `"nil" as 0`},
		{"--empty about species", "Date,Species,Count | 2025-05-05,a,2 | 2025-05-12,NA,NA | 2025-05-19,a,NA", config.Sheet{Empty: []string{"NA"}},
			weekly("%s,farm,,a,%v,1", 2, 0, ""), ""},
		{"blanks of a wide sheet", "Date,CM | " + weekly("%s,%v", 2, "", ""), config.Sheet{Wide: "species"}, weekly("%s,farm,,CM,%v,1", 2, "", ""), `--empty ""`},
		{"blanks are zeros", "Date,CM | " + weekly("%s,%v", 2, "", ""), config.Sheet{Wide: "species", Empty: []string{""}}, weekly("%s,farm,,CM,%v,1", 2, 0, 0), ""},
		{"females only", "Date,Species,Sex,Count | 2025-05-05,a,F,3 | 2025-05-05,a,M,9 | 2025-05-12,a,M,2 | 2025-05-19,None,,0 | 2025-05-26,a,F,1",
			config.Sheet{Where: []string{"sex=f"}}, weekly("%s,farm,,a,%v,1", 3, 0, 0, 1), "keeps 2 of 5 rows"},
		{"another filter leaves no visit", "Date,Lure,Count | 2025-05-05,A,3 | 2025-05-12,B,2 | 2025-05-19,A,1 | 2025-05-26,C,1",
			config.Sheet{Species: "a", Where: []string{"Lure!=B", "Lure!=C"}}, "2025-05-05,farm,,a,3,1 | 2025-05-19,farm,,a,1,1", ""},
		{"a filter that keeps nothing", "Date,Sex,Count | 2025-05-05,F,3", config.Sheet{Where: []string{"Sex=female"}}, "", `column "Sex" has "F"`},
	}
	for _, wording := range []string{"No catch", "no catch this week", "Trap empty - no insects", "no moths", "NO MOSQUITOES COLLECTED", "Nothing caught", "Empty trap", "trap empty", "Zero catch", "Aucune capture", "kein Fang"} {
		shapes = append(shapes, shape{wording, "Date,Species,Count | 2025-05-05,a,2 | 2025-05-12," + wording + ",", config.Sheet{}, weekly("%s,farm,,a,%v,1", 2, 0), ""})
	}
	checkShapes(t, shapes)
}

func TestRunningTotalsAndSamples(t *testing.T) {
	running := config.Sheet{Cumulative: true, Species: "a"}
	checkShapes(t, []shape{
		{"a recount and a new liner", "Date,Count | " + weekly("%s,%v", 10, 30, 29, 35, 2, "", 6), running,
			weekly("%s,farm,,a,%v,1", 10, 20, 0, 5, 2, "", 4), "recount"},
		{"each year and trap", "Date,Trap,Count | 2024-08-01,1,40 | 2024-08-01,2,2 | 2025-05-05,1,3 | 2025-05-05,2,5", running,
			"2024-08-01,farm,1,a,40,1 | 2024-08-01,farm,2,a,2,1 | 2025-05-05,farm,1,a,3,1 | 2025-05-05,farm,2,a,5,1", "start again"},
		{"a southern summer", "Date,Count | 2024-12-28,40 | 2025-01-04,45", running, "2024-12-28,farm,,a,40,1 | 2025-01-04,farm,,a,5,1", ""},
		{"a missed total", "Date,Count,Days | " + weekly("%s,%v,7", 1, "", 9), running, weekly("%s,farm,,a,%v", "1,7", ",7", "8,14"), ""},
		{"photographs of a card", "Timestamp,Count | 2025-05-05 06:00,1 | 2025-05-05 18:00,3 | 2025-05-06 06:00,3 | 2025-05-06 18:00,7", running,
			"2025-05-05,farm,,a,3,1 | 2025-05-06,farm,,a,4,1", ""},
		{"an empty replicate", "Date,Species,Count | 2025-05-05,a,4 | 2025-05-05,None,0", config.Sheet{Replicates: true}, "2025-05-05,farm,,a,4,2", ""},
		{"insects by the minute", "Timestamp,Species | 2025-05-05 01:10,a | 2025-05-05 03:12,a | 2025-05-06 02:00,none", config.Sheet{RowPerInsect: true},
			"2025-05-05,farm,,a,2,1 | 2025-05-06,farm,,a,0,1", ""},
	})
}

func TestKnownForms(t *testing.T) {
	const collections = "collection_id,collection_date,site_code,species_display_name,sex_type,trap_acronym,num_trap,trap_nights,trap_problem_bit,num_count,add_date | " +
		"1,2025-05-05,9,a,female,CO2,2,1,FALSE,4,2025-06-01 | 1,2025-05-05,9,a,male,CO2,2,1,FALSE,1,2025-06-01 | 2,2025-05-05,9,b,female,CO2,1,3,FALSE,6,2025-06-01 | " +
		"3,2025-05-05,9,a,female,CO2,1,1,TRUE,50,2025-06-01 | 4,2025-05-12,9,b,male,CO2,1,1,FALSE,2,2025-06-01"
	checkShapes(t, []shape{
		{"VectorSurv", collections, config.Sheet{}, "2025-05-05,9,CO2,a,5,5 | 2025-05-05,9,CO2,b,6,5 | 2025-05-12,9,CO2,a,0,1 | 2025-05-12,9,CO2,b,2,1", `--where "sex_type=female"`},
		{"VectorSurv's females", collections, config.Sheet{Where: []string{"sex_type=female"}},
			"2025-05-05,9,CO2,a,4,5 | 2025-05-05,9,CO2,b,6,5 | 2025-05-12,9,CO2,a,0,1 | 2025-05-12,9,CO2,b,0,1", `marked in column "trap_problem_bit"`},
		{"VectorSurv's empty collection", "collection_date,code,species,num_trap,trap_nights,males,females - mixed | 2025-05-05,9,a,1,2,1,3 | 2025-05-12,9,,1,3,,",
			config.Sheet{}, weekly("%s,9,,a,%v", "4,2", "0,3"), ""},
		{"Darwin Core", "eventDate,locationID,scientificName,individualCount,organismQuantity,occurrenceStatus,samplingEffort,sampleSizeValue,sampleSizeUnit | " +
			"2025-05-05,E,a,,4,present,two people,3,trap nights | 2025-05-12,E,a,,,absent,two people,2,trap nights", config.Sheet{}, weekly("%s,E,,a,%v", "4,3", "0,2"), ""},
		{"efforts with units", "Date,Count,Effort | 2025-05-05,1,3 trap-nights | 2025-05-12,0,12 h", config.Sheet{Species: "a"}, weekly("%s,farm,,a,%v", "1,3", "0,0.5"), ""},
		{"Kobo", "start,end,visit/date,visit/site,catch/species,catch/count,_id,_uuid,_submission_time | " +
			"2025-05-06T09:12:00.000+02:00,2025-05-07T09:15:00.000+02:00,2025-05-05,E,a,4,77,u,2025-05-08T10:00:00", config.Sheet{}, "2025-05-05,E,,a,4,1", "a form"},
	})
}

func TestDatesAcrossTheTop(t *testing.T) {
	a := config.Sheet{Species: "a"}
	const weeks = "2025-05-05,farm,,a,1,1 | 2025-05-12,farm,,a,0,1"
	checkShapes(t, []shape{
		{"weeks", "Year,W19,Week 20,Total | 2025,1,0,1 | Mean,1,0,1", a, weeks, "week from the headers"},
		{"bare weeks", "Year,19,20,53 | 2025,1,0,", a, weeks, ""},
		{"months", "Year,May,June | 2025,1,0", a, "2025-05-01,farm,,a,1,1 | 2025-06-01,farm,,a,0,1", ""},
		{"small numbers", "Year,5,6 | 2025,1,0", a, "", "--wide weeks, months, days or traps"},
		{"small numbers are months", "Year,5,6 | 2025,1,0", config.Sheet{Species: "a", Wide: "months"}, "2025-05-01,farm,,a,1,1 | 2025-06-01,farm,,a,0,1", ""},
		{"days and a title", "Moths in 2025 | Trap,May 5,May 12 | ,1,0", a, weeks, "year from the title"},
		{"past New Year", "Year,Dec,Jan | 2025,1,0", a, "2025-12-01,farm,,a,1,1 | 2025-01-01,farm,,a,0,1", `go back to "Jan"`},
		{"no year", "Site,May,June | E,1,0", a, "", "no year"},
		{"years", "Week,2024,2025 | 19,3,1", a, "2024-05-06,farm,,a,3,1 | 2025-05-05,farm,,a,1,1", ""},
		{"a bad cell", "Year,W19,W20 | 2025,1,x", a, "", `:2: column "W20": "x"`},
		{"short intervals", "Date,Count | 2025-04-28/05-05,1 | 2025-05-05/12,0", a, weekly("%s,farm,,a,%v,7", 1, 0), ""},
		{"intervals in words", "Period,Count | 28/4/2025 - 5/5/2025,1 | 5 May 2025 to 12 May 2025,0", a, weekly("%s,farm,,a,%v,7", 1, 0), ""},
		{"whole weeks", "Year,Dates,Count | 2025,Apr 29 - May 5,1 | 2025,May 6-12,0", a, weekly("%s,farm,,a,%v,7", 1, 0), "first and last days"},
	})
}

func TestHeaderOfTwoRows(t *testing.T) {
	const traps = "2025-05-05,farm,Trap 1,CM,1,1 | 2025-05-05,farm,Trap 1,OFM,2,1 | 2025-05-05,farm,Trap 2,CM,3,1 | 2025-05-05,farm,Trap 2,OFM,0,1"
	wide := config.Sheet{Wide: "species"}
	checkShapes(t, []shape{
		{"sexes", "Date,Aedes vexans,,Culex pipiens, | ,M,F,M,F | 2025-05-05,1,2,3,", config.Sheet{},
			"2025-05-05,farm,,Aedes vexans,3,1 | 2025-05-05,farm,,Culex pipiens,3,1", "lines 1 and 2 as one header"},
		{"traps above", ",Trap 1,,Trap 2, | Date,CM,OFM,CM,OFM | 2025-05-05,1,2,3,0", wide, traps, ""},
		{"traps below", "Date,CM,,OFM, | ,Trap 1,Trap 2,Trap 1,Trap 2 | 2025-05-05,1,3,2,0", wide, traps, ""},
		{"two readings", "Date,CM,,OFM, | ,Trap 1,Trap 2,Trap 1,Trap 2 | 2025-05-05,1,3,2,0", config.Sheet{}, "", "--wide species"},
		{"a banner", "Date,Species, | ,Aedes vexans,Culex pipiens | 2025-05-05,1,0", config.Sheet{},
			"2025-05-05,farm,,Aedes vexans,1,1 | 2025-05-05,farm,,Culex pipiens,0,1", ""},
		{"genera over epithets", ",Aedes,Culex | Date,vexans,pipiens | 2025-05-05,1,0", config.Sheet{},
			"2025-05-05,farm,,Aedes vexans,1,1 | 2025-05-05,farm,,Culex pipiens,0,1", ""},
		{"units", "Date,Count | yyyy-mm-dd,(adults) | 2025-05-05,1", config.Sheet{Species: "a"}, "2025-05-05,farm,,a,1,1", ""},
		{"months over days", "Site,Year,May,,June | ,,5,12,2 | E,2025,1,0,3", config.Sheet{Species: "a"}, weekly("%s,E,,a,%v,1", 1, 0) + " | 2025-06-02,E,,a,3,1", ""},
		{"years over months", ",2024,,2025 | Site,May,June,May | E,1,0,3", config.Sheet{Species: "a"}, "2024-05-01,E,,a,1,1 | 2024-06-01,E,,a,0,1 | 2025-05-01,E,,a,3,1", ""},
	})
}

// book returns a workbook of worksheets, given as pairs of a name and rows.
func book(t *testing.T, tabs ...string) string {
	t.Helper()
	f := excelize.NewFile()
	must(t, f.SetSheetName("Sheet1", tabs[0]))
	for i := 0; i < len(tabs); i += 2 {
		_, err := f.NewSheet(tabs[i])
		must(t, err)
		for line, text := range strings.Split(tabs[i+1], " | ") {
			cells := strings.Split(text, ",")
			must(t, f.SetSheetRow(tabs[i], fmt.Sprint("A", line+1), &cells))
		}
	}
	data, err := f.WriteToBuffer()
	must(t, err)
	return data.String()
}

func TestAllWorksheets(t *testing.T) {
	all := config.Sheet{AllWorksheets: true, Species: "a"}
	sites := book(t, "Read me", "Counted weekly", "Elm", "Date,Count | 5/6/2025,1", "Ash", "Date,Count | 19/5/2025,0", "Summary", "Date,Count | 19/5/2025,1")
	pests := book(t, "CM", "Date,Site,Count | 2025-05-05,E,1", "OFM", "Date,Site,Count | 2025-05-05,E,0")
	checkShapes(t, []shape{
		{"sites", sites, all, "2025-06-05,Elm,,a,1,1 | 2025-05-19,Ash,,a,0,1", `skipped worksheet "Read me"`},
		{"one of them", sites, config.Sheet{AllWorksheets: true, Species: "a", Site: "ash"}, "2025-05-19,Ash,,a,0,1", ""},
		{"years", book(t, "2024", "Week,Count | 19,3", "Data 2025", "Date,Count | May 5,0"), all, "2024-05-06,farm,,a,3,1 | 2025-05-05,farm,,a,0,1", ""},
		{"a bad row", book(t, "2024", "Week,Count | 19,3", "2025", "Week,Count | 19,x"), all, "", `farm.csv[2025]:2:`},
		{"one is not understood", book(t, "2024", "Date,Count | 2024-05-05,3", "2025", "Date,CM | 2025-05-05,1"), all, "", `worksheet "2025": no column`},
		{"overlap", pests, all, "", "--column species=worksheet"},
		{"species", pests, config.Sheet{AllWorksheets: true, Columns: []string{"species=worksheet"}}, "2025-05-05,E,,CM,1,1 | 2025-05-05,E,,OFM,0,1", ""},
		{"advice leads to the same worksheet", book(t, "Weather", "Date,Sun | 2025-05-05,3", "Traps", "Date,Site,CM | 2025-05-05,E,1"),
			config.Sheet{Wide: "species"}, "2025-05-05,E,,CM,1,1", `only worksheet "Traps"`},
	})
}
