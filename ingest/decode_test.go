package ingest

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"
)

var received = time.Date(2026, 6, 10, 12, 0, 0, 0, time.UTC)

func TestDecodeAndEncode(t *testing.T) {
	for message, want := range map[string]string{
		`{"time":"2026-06-01","trap":"A1","effort":7,"counts":{"b":0.5,"a":null},"covariates":{"t":-3},"note":1}`: `{"time":"2026-06-01","trap":"A1","effort":7,"counts":{"a":null,"b":0.5},"covariates":{"t":-3},"unknown_fields":"note"}`,
		`{"Time":"2026-06-08","trap":null,"counts":{"\u00e9\"}":1,"a":1,"a":2}}`:                                  `{"time":"2026-06-08","counts":{"a":2,"é\"}":1}}`,
		`{"time":"2026-06-08","start":"2026-06-03","counts":{}}`:                                                  `{"time":"2026-06-08","effort":5,"counts":{}}`,
		`{"time":"2026-06-08","start":"2026-06-03","effort":2,"counts":{}}`:                                       `{"time":"2026-06-08","effort":2,"counts":{}}`,
		`{"time":"2026-06-12T14:00:00+02:00","site":"Süd","covariates":{"t":1}}`:                                  `{"site":"Süd","time":"2026-06-12T12:00:00Z","covariates":{"t":1}}`,
		"\ufeff" + ` [{"time":"1962-06-01 08:30","counts":{"a":1e12}}]`:                                           `{"time":"1962-06-01T08:30:00","counts":{"a":1000000000000}}`,
	} {
		records, unusable := Decode([]byte(message), calendarOf(t, "1w", "UTC"), received)
		if len(records) != 1 || unusable != nil {
			t.Fatalf("%s: %v, %v", message, records, unusable)
		}
		if got, err := json.Marshal(records[0]); string(got) != want {
			t.Errorf("%s\nreads as %s (%v)\nwant     %s", message, got, err, want)
		}
	}
}

func TestDecodeGivesTheReason(t *testing.T) {
	for message, reason := range map[string]string{
		``:                                  "bad JSON",
		`[{"time":`:                         "bad JSON at byte 9",
		`"counts"`:                          "a JSON string stands where a count object should",
		`null`:                              "a JSON value stands where a count object should",
		`{"counts":{}}`:                     `no "time"`,
		`{"time":"2026-06-01"}`:             `neither "counts" nor "covariates"`,
		`{"time":20260601,"counts":{}}`:     `"time" must be a JSON string, not the number 20260601`,
		`{"time":"2026-02-30","counts":{}}`: "is not a date",
		`{"time":"2026-06-12T12:00:01Z","counts":{}}`:                    "more than two days in the future",
		`{"time":"1699-12-31","counts":{}}`:                              "years from 1700",
		`{"time":"2026-06-01","effort":-1,"counts":{}}`:                  "effort -1",
		`{"time":"2026-06-01","effort":1e999,"counts":{}}`:               "effort +Inf is not a finite number",
		`{"time":"2026-06-01","start":"2026-06-01","counts":{}}`:         "is not before",
		`{"time":"2026-06-01","counts":[1]}`:                             `"counts" must be a JSON object`,
		`{"time":"2026-06-01","counts":{"a":"12"}}`:                      `the count of "a" is "12", not a number`,
		`{"time":"2026-06-01","counts":{"a":1e999}}`:                     "not finite",
		`{"time":"2026-06-01","counts":{"":1}}`:                          "name is empty",
		"{\"time\":\"2026-06-01\",\"counts\":{\"\xe9\":1}}":              "not UTF-8",
		`{"time":"2026-06-01","counts":{}}` + strings.Repeat(" ", 1<<20): "limit of 1 MiB",
	} {
		records, unusable := Decode([]byte(message), calendarOf(t, "1w", "UTC"), received)
		if len(records) != 0 || len(unusable) != 1 || !strings.Contains(unusable[0].Reason.Error(), reason) {
			t.Errorf("%.70s: %v, %.200v; want %q", message, records, unusable, reason)
		}
	}
}

func TestDecodeSumsUpAFloodOfBadElements(t *testing.T) {
	message := "[" + strings.Repeat("1,", 1500) + `{"time":"2026-06-01","counts":{"a":1}}]`
	records, unusable := Decode([]byte(message), calendarOf(t, "1w", "UTC"), received)
	if len(records) != 1 || len(unusable) != 1001 || unusable[1000].Reason.Error() != "500 more elements are unusable" {
		t.Errorf("%d records and %d unusable", len(records), len(unusable))
	}
}

func TestSiteID(t *testing.T) {
	for name, want := range map[string]string{"Rural-North East": "Rural-North-East", "St. Mary's (2)": "St-Mary-s-2-", "Süd_1": "Süd_1", "a.*.>": "a-"} {
		if got := SiteID(name); got != want || CheckSiteID(got) != nil {
			t.Errorf("SiteID(%q) = %q, want %q", name, got, want)
		}
	}
}

// Whatever is accepted holds the counts that encoding/json finds, and survives a round trip.
func FuzzDecode(f *testing.F) {
	f.Add(`{"time":"2026-06-01","trap":"A\n1","effort":7,"counts":{"b":0.5,"a":null,"\ud83d\ude00":1e3},"covariates":{"t":-3}}`)
	f.Add(`[{"time":"2026-06-08T10:00+02:00","start":"2026-06-03","counts":{},"x":[{"}":"]"}]},1]`)
	cal := calendarOf(f, "1w", "Europe/Berlin")
	f.Fuzz(func(t *testing.T, message string) {
		records, _ := Decode([]byte(message), cal, received)
		var reference map[string]json.RawMessage
		var counts map[string]*float64
		if len(records) == 1 && strings.Count(strings.ToLower(message), "counts") == 1 && !strings.Contains(strings.ToLower(message), `\ud`) &&
			json.Unmarshal([]byte(message), &reference) == nil && json.Unmarshal(reference["counts"], &counts) == nil {
			if got := object(records[0].Counts); !reflect.DeepEqual(got, counts) {
				t.Errorf("counts %v, want %v", records[0].Counts, string(reference["counts"]))
			}
		}
		for _, record := range records {
			text, err := json.Marshal(record)
			again, unusable := Decode(text, cal, received)
			whole := func(r Record) string {
				source := r.Source.OrEmpty()
				r.Source = nil
				return fmt.Sprint(r, source)
			}
			if len(again) != 1 || whole(again[0]) != whole(record) {
				t.Errorf("%v came back from %s as %v (%v, %v)", record, text, again, err, unusable)
			}
		}
	})
}
