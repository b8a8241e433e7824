package sheet

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/ledger"
)

// observed sums records into periods as the daemon would, given them in this order.
func observed(t *testing.T, cfg config.Config, records ...[]ingest.Record) []ingest.Observation {
	t.Helper()
	rules, err := ledger.NewRules(cfg)
	must(t, err)
	var all []ingest.Record
	for _, some := range records {
		all = append(all, some...)
	}
	observations, err := ledger.ObserveRecords(rules, all)
	must(t, err)
	return observations
}

// checkRoundTrip requires of whatever can be read that its records are usable
// and that its clean form gives the same text and the same periods.
func checkRoundTrip(t *testing.T, text string, settings config.Sheet) {
	t.Helper()
	settings.SkipBad = true
	s, err := read(text, settings)
	if err != nil {
		return
	}
	clean := written(s.Sites)
	// With its strays gone, a sheet may have new ones.
	again, err := read(clean, config.Sheet{Trust: []string{doubtStrayDates}})
	if err != nil || written(again.Sites) != clean {
		t.Fatalf("%q\nreads back as\n%q\n%v %q", clean, written(again.Sites), err, again.Bad)
	}
	cfg := config.Default()
	cfg.Absent = "zero"
	cal, err := ingest.NewCalendar(cfg)
	must(t, err)
	for i, site := range s.Sites {
		must(t, ingest.CheckSiteID(site.ID))
		for _, record := range site.Records {
			must(t, record.Check(cal, Options{}.Now))
		}
		if diff := cmp.Diff(observed(t, cfg, site.Records), observed(t, cfg, again.Sites[i].Records)); diff != "" {
			t.Fatalf("the periods of %q differ:\n%s", clean, diff)
		}
	}
}

func FuzzSheet(f *testing.F) {
	for i, seed := range []string{
		"time,site,trap,species,count,effort,temp\n2020-01-06,=s,t,a,1.5,7,-2\n2020-01-06T01:00Z,'NA,,,,,3\n",
		"Title\nDate;Aedes vexans;Culex spp.;Total\n19.05.15;1.234,5;NA;\nTotal;1;2;3\n",
		"year\tweek\tTrap 1\tTrap 2\n2020\t53\t1\t#N/A\n",
		"sep=|\nStart|End|Genus|Species|N|Days\n1 May 2015|\"May 19, 2015\"|A|b|2|\n",
		"Species,4/5/2015,19/5/2015\nnone,0,\n\xe9,1,2\n",
		"Year,Site,W19,W20\n2025,E,1,\n,Total,1,\n",
		"Date,Aedes vexans,,Culex pipiens,\n,M,F,M,F\n2025-05-05/12,1,2,3,\n",
		"State,County,Date,Species,Sex,Count,Days\nA,M,2025-05-05 01:00,a,F,3,\nB,M,2025-05-05 02:00,None,,0,2\nA,M,2025-05-12,b,M,1,0\n",
	} {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(i+8))
	}
	f.Fuzz(func(t *testing.T, text string, n uint8) {
		settings := config.Sheet{Wide: []string{"", "species", "traps", "sites", "dates", "weeks", "", ""}[n%8]}
		settings.FillDown = n&8 != 0
		settings.Cumulative = n&16 != 0
		settings.Replicates = n&32 != 0
		settings.RowPerInsect = n&64 != 0
		if n&128 != 0 {
			settings.Where = []string{"#5=F"}
		}
		checkRoundTrip(t, text, settings)
	})
}

func FuzzWorksheet(f *testing.F) {
	f.Add(oddWorksheet, sharedHeaders)
	f.Add(headerRow+rowStart+`<c><v>1.5</v></c></row><mergeCell ref="A9:A10"/><row>`+sheetEnd, sharedHeaders)
	f.Fuzz(func(t *testing.T, worksheet, shared string) {
		checkRoundTrip(t, zipped(worksheet, shared), config.Sheet{})
	})
}

func FuzzMessages(f *testing.F) {
	f.Add(`{"site":"N","time":"2020-01-06","trap":"-","effort":7,"counts":{"a":1,"b":null},"covariates":{"count":2}}`)
	f.Add(`[{"time":"2020-01-06T08:00:00+02:00","start":"2020-01-01","counts":{}}]` + "\n" + `{"time":"2020-01-06","covariates":{"notes":1}}`)
	f.Add("[\n{\"time\":\"2020-01-06\",\n\"counts\":{\"total\":1e30}}\n]")
	f.Fuzz(func(t *testing.T, text string) { checkRoundTrip(t, text, config.Sheet{}) })
}

// A daemon that was sent one version of a sheet and then another must hold what
// the second alone would have given it.
func TestSendingAgainCorrectsAndWithdraws(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	version := func() []ingest.Record {
		var text strings.Builder
		text.WriteString("Date,Trap,Days,Aedes vexans,Culex pipiens,Rain\n")
		for day := 1; day < 28; day += 3 {
			fmt.Fprintf(&text, "2020-01-%02d,T%d,%s,%s,%s,%s\n", day, day%2, pick("", "2", "3"), pick("", "0", "4"), pick("NA", "1", "9"), pick("", "5"))
		}
		s, err := read(text.String(), config.Sheet{Wide: "species", Columns: []string{"covariate=Rain"}})
		must(t, err)
		return s.Sites[0].Records
	}
	cfg := config.Default()
	for range 100 {
		cfg.Absent = pick("missing", "zero")
		first, second := version(), version()
		if diff := cmp.Diff(observed(t, cfg, second), observed(t, cfg, first, second, second)); diff != "" {
			t.Fatal(diff)
		}
	}
}
