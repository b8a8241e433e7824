package ingest_test

import (
	"fmt"
	"log"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// One bad element does not cost a message its good ones.
func ExampleDecode() {
	calendar, err := ingest.NewCalendar(config.Default())
	if err != nil {
		log.Fatal(err)
	}
	message := `[
		{"time": "2026-06-03", "start": "2026-05-27", "trap": "A1", "counts": {"Cydia pomonella": 12}},
		{"time": "2026-06-03", "trap": "A2", "counts": {"Cydia pomonella": -1}}
	]`
	records, unusable := ingest.Decode([]byte(message), calendar, time.Time{})
	for _, record := range records {
		fmt.Println(record.Time, record.Trap, record.Counts, "in", record.Effort, "days")
	}
	for _, bad := range unusable {
		fmt.Println(bad.Reason)
	}
	// Output:
	// 2026-06-03 A1 [{Cydia pomonella 12}] in 7 days
	// element 2: the count of "Cydia pomonella" is negative: -1
}

// Weeks begin on Monday.
func ExampleCalendar() {
	calendar, err := ingest.NewCalendar(config.Default())
	if err != nil {
		log.Fatal(err)
	}
	period := calendar.Period(ingest.Date(2026, time.June, 3))
	fmt.Println(calendar.Start(period).Format("Monday 2 January"))
	// Output: Monday 1 June
}

func ExampleSiteID() {
	fmt.Println(ingest.SiteID("St. Mary's Fen"))
	// Output: St-Mary-s-Fen
}
