package sheet

import (
	"testing"

	"github.com/forecastd/forecastd/config"
)

func withColumns(columns ...string) config.Sheet { return config.Sheet{Species: "a", Columns: columns} }

func trusting(doubt string) config.Sheet { return config.Sheet{Species: "a", Trust: []string{doubt}} }

func TestRowsOfOneIdentity(t *testing.T) {
	a := config.Sheet{Species: "a"}
	pairs := func(header, one, other string) string {
		return "Date," + header + "Count | " + weekly("%s,"+one+"%v", 3, 0, 8) + " | " + weekly("%s,"+other+"%v", 1, 2, 0)
	}
	hedges := pairs("Hedge,", "E,", "W,")
	added := weekly("%s,farm,,a,%v,1", 4, 2, 8)
	block := weekly("%s,%v", 5, 2, 9, 4)
	checkShapes(t, []shape{
		{"a column parts them", hedges, a, "", `--column trap="Hedge" or --column site="Hedge" or --column species="Hedge"`},
		{"as traps", hedges, withColumns("trap=Hedge"), weekly("%s,farm,E,a,%v,1", 3, 0, 8) + " | " + weekly("%s,farm,W,a,%v,1", 1, 2, 0), ""},
		{"as samples", hedges, config.Sheet{Species: "a", Replicates: true}, weekly("%s,farm,,a,%v,2", 4, 2, 8), ""},
		{"trusted", hedges, trusting("repeated-rows"), added, "added up 3 rows"},
		{"the column is ignored", hedges, config.Sheet{Species: "a", Ignore: []string{"Hedge"}}, added, ""},
		{"drags along a transect", pairs("Trap,Drag,", "T,1,", "T,2,"), a, "", `--column trap="Trap+Drag"`},
		{"traps visited in turn", pairs("Time,Hedge,", "09:10,E,", "09:40,W,"), a, "", `differ in "Hedge"`},
		{"with the time in the date", "Date,Hedge,Count | " + weekly("%s 09:10,E,%v", 3, 0, 8) + " | " + weekly("%s 09:40,W,%v", 1, 2, 0), a, "", `differ in "Hedge"`},
		{"hours and their weather", pairs("Hour,Wind,", "9,4,", "21,7,"), a, added, ""},
		{"weeks across the top", "Year,Hedge,W19,W20 | 2025,E,3,0 | 2025,W,1,2", a, "", `differ in "Hedge"`},
		{"another column is ignored", pairs("Notes,", ",", ","), config.Sheet{Ignore: []string{"Notes"}}, "", "3 of 6 rows"},
		{"initials of sexes", pairs("Kind,", "M,", "F,"), a, added, ""},
		{"sexes", pairs("Sex,", "M,", "F,"), a, added, ""},
		{"pools", pairs("Pool,", "1,", "2,"), a, added, ""},
		{"sexes do not excuse the rest", pairs("Sex,Hedge,", "F,E,", "F,W,"), a, "", `differ in "Hedge"`},
		{"nothing parts them", pairs("", "", ""), a, "", "3 of 6 rows"},
		{"a row now and then", "Date,Count | " + weekly("%s,%v", 3, 2, 8) + " | 2025-05-05,1", a, added, "added up 1 row"},
		{"one insect a row", "Date,Count | " + weekly("%s,%v", 1, 1, 1) + " | " + weekly("%s,%v", 1, 1, 1), a, weekly("%s,farm,,a,%v,1", 2, 2, 2), ""},
		{"pasted twice", "Date,Count | " + block + " | " + block, a, "", "from line 6 repeat those from line 2"},
		{"pools of 50", "Date,Count,Pool | " + weekly("%s,%v,1", 50, 50, 50, 50) + " | " + weekly("%s,%v,2", 50, 50, 50, 50), a,
			weekly("%s,farm,,a,%v,1", 100, 100, 100, 100), ""},
		{"a trap's name and number", "Date,Trap name,Trap number,Count | 2025-05-05,Pan,1,4 | 2025-05-05,Pan,2,0", a,
			"2025-05-05,farm,Pan 1,a,4,1 | 2025-05-05,farm,Pan 2,a,0,1", ""},
		{"namesakes in two states", "Data,UF,Município,Ovos | 2025-05-05,PE,Bonito,4 | 2025-05-05,MS,Bonito,0", a,
			"2025-05-05,PE Bonito,,a,4,1 | 2025-05-05,MS Bonito,,a,0,1", ""},
	})
}

func TestSumsUnderAnyName(t *testing.T) {
	three := func(header, sum string) string {
		return "Date," + header + ",Count | " + weekly("%s,M,%v", 3, 0, 8) + " | " + weekly("%s,F,%v", 9, 2, 1) + " | " + weekly("%s,"+sum+",%v", 12, 2, 9)
	}
	parts := weekly("%s,M,,a,%v,1", 3, 0, 8) + " | " + weekly("%s,F,,a,%v,1", 9, 2, 1)
	checkShapes(t, []shape{
		{"a site", three("Site", "Statewide"), config.Sheet{}, "", `--where "Site!=Statewide"`},
		{"left out", three("Site", "Statewide"), config.Sheet{Species: "a", Where: []string{"Site!=Statewide"}}, parts, ""},
		{"trusted", three("Site", "X"), trusting("summary-rows"), parts + " | " + weekly("%s,X,,a,%v,1", 12, 2, 9), ""},
		{"a species", three("Species", "Total flies"), config.Sheet{}, "", `--where "Species!=Total flies"`},
		{"that species selected", three("Species", "Flies"), config.Sheet{Species: "Flies"}, weekly("%s,farm,,Flies,%v,1", 12, 2, 9), ""},
		{"a sex", three("Sex", "Both"), config.Sheet{}, "", `--where "Sex!=Both"`},
		{"that sex left out", three("Sex", "Both"), config.Sheet{Species: "a", Where: []string{"Sex!=Both"}}, weekly("%s,farm,,a,%v,1", 12, 2, 9), ""},
		{"a column", "Date,Tortricids,CM,OFM | " + weekly("%s,%v", "5,3,2", "9,1,8", "6,2,4"), config.Sheet{Wide: "species"},
			weekly("%s,farm,,CM,%v,1", 3, 1, 2) + " | " + weekly("%s,farm,,OFM,%v,1", 2, 8, 4), `"Tortricids" adds up the others`},
	})
}

func TestNumbersThatAreNoCatch(t *testing.T) {
	a := config.Sheet{Species: "a"}
	wide := config.Sheet{Wide: "species"}
	cm := weekly("%s,farm,,CM,%v,1", 3, 0, 8, 2, 0, 5)
	nines := "Date,Count | " + weekly("%s,%v", 4, 9999, 0)
	checkShapes(t, []shape{
		{"records out of order", "Date,Q,CM | " + weekly("%s,%v", "836,3", "835,0", "419,8", "418,2", "70,0", "71,5"), wide, cm, `"Q" numbers the records`},
		{"equal steps", "Date,Q,CM | " + weekly("%s,%v", "10,3", "20,0", "30,8", "40,2", "50,0", "60,5"), wide, cm, `"Q" rises in equal steps`},
		{"headed as a record", "Date,Rec,CM | 2025-05-05,917,3", wide, "2025-05-05,farm,,CM,3,1", `no role: "Rec"`},
		{"large catches", "Date,Q | " + weekly("%s,%v", 836, 835, 419, 70, 212, 96), wide, weekly("%s,farm,,Q,%v,1", 836, 835, 419, 70, 212, 96), ""},
		{"nines", nines, a, "", "--missing 9999"},
		{"nines are missing", nines, config.Sheet{Species: "a", Missing: []string{"9999"}}, weekly("%s,farm,,a,%v,1", 4, "", 0), ""},
		{"nines are trusted", nines, trusting("missing-codes"), weekly("%s,farm,,a,%v,1", 4, 9999, 0), ""},
		{"nines among their like", "Date,Count | " + weekly("%s,%v", 400, 999, 0), a, weekly("%s,farm,,a,%v,1", 400, 999, 0), ""},
	})
}

func TestEffortsAreNotPassedOver(t *testing.T) {
	a := config.Sheet{Species: "a"}
	beside := func(header string) string { return "Date,Count," + header + " | " + weekly("%s,%v", "4,9", "0,11") }
	used, unused := weekly("%s,farm,,a,%v", "4,9", "0,11"), weekly("%s,farm,,a,%v,1", 4, 0)
	checkShapes(t, []shape{
		{"days of catch", beside("DaysOfCatch"), a, used, ""},
		{"nights set", beside("Nights set"), a, used, ""},
		{"days after sowing", beside("Days after sowing"), a, unused, ""},
		{"sunshine", beside("Sunshine hours"), a, unused, ""},
		{"a duration", beside("Duration"), a, "", `--column effort="Duration"`},
		{"a duration, named", beside("Duration"), withColumns("effort=Duration"), used, ""},
		{"a duration, ignored", beside("Duration"), config.Sheet{Species: "a", Ignore: []string{"Duration"}}, unused, ""},
		{"traps", beside("No. of traps"), a, "", `--column effort="No. of traps"`},
		{"traps beside means", "Date,Count,Traps | " + weekly("%s,%v", "4.5,2", "0,3"), a, weekly("%s,farm,,a,%v,1", 4.5, 0), "may hold effort"},
		{"two dates", "Date in,Date out,Count | 2025-05-05,2025-05-12,1", a, "", "--column start=HEADER"},
		{"no year", "Month,Count | June,1", a, "", "put it in the file's name"},
	})
}
