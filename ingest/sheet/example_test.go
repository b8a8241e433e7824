package sheet_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest/sheet"
)

// A field sheet with a column for each species is read, and written in the clean form.
func Example() {
	const field = `Date;Site;Aedes vexans;Culex pipiens
18/05/2026;North;12;0
25/05/2026;North;30;NA
Total;;42;0
`
	cfg := config.Default()
	read, err := sheet.Read(strings.NewReader(field), cfg, sheet.Options{File: "field.csv"})
	if err != nil {
		log.Fatal(err)
	}
	for _, notice := range read.Notices {
		fmt.Println("notice:", notice)
	}
	if step, found := read.Step(cfg); found {
		fmt.Println("step:", step)
	}
	if err := sheet.Write(os.Stdout, read.Sites); err != nil {
		log.Fatal(err)
	}
	// Output:
	// notice: read time from "Date", the counts of species from "Aedes vexans", "Culex pipiens"
	// notice: skipped 1 row (line 4) of totals
	// step: 1w
	// time,site,trap,species,count,effort
	// 2026-05-18,North,,Aedes vexans,12,1
	// 2026-05-18,North,,Culex pipiens,0,1
	// 2026-05-25,North,,Aedes vexans,30,1
	// 2026-05-25,North,,Culex pipiens,,1
}
