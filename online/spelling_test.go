package online_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/online"
)

// The ledger is what the daemon sums with, and the sheet reader what file commands read with.
func TestJSONLinesAndTheLedgerAgreeOnSpellings(t *testing.T) {
	cfg := config.Default()
	cal, err := ingest.NewCalendar(cfg)
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 5))
		pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
		var lines strings.Builder
		sent := map[string][]ingest.Record{}
		for range 1 + rng.IntN(25) {
			site := pick("a", "b")
			count := func() string {
				return pick(`"Pré moth"`, `"pré moth"`, `"PRÉ MOTH"`, `"Pre\u0301 moth "`, `"fly"`) + ":" + pick("1", "2", "3", "null")
			}
			line := fmt.Sprintf(`{"site":%q,"time":"2020-06-%s","trap":%q,"counts":{%s,%s}}`, site, pick("01", "08", "15"), pick("gate", "Gate", "pond"), count(), count())
			lines.WriteString(line + "\n")
			records, _ := ingest.Decode([]byte(line), cal, time.Time{})
			sent[site] = append(sent[site], records...)
		}
		read, err := sheet.Read(strings.NewReader(lines.String()), cfg, sheet.Options{File: "lines"})
		if err != nil {
			t.Fatal(err)
		}
		for _, site := range read.Sites {
			got, _ := online.Observations(cfg, site.Records)
			want, err := online.Observations(cfg, sent[site.ID])
			if !reflect.DeepEqual(got, want) || err != nil {
				t.Fatalf("site %s of\n%sgot %v, want %v, %v", site.ID, &lines, got, want, err)
			}
		}
	}
}
