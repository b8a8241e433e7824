package ledger

import (
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
)

func TestAValueKeepsItsSource(t *testing.T) {
	cal, _ := ingest.NewCalendar(config.Default())
	records, _ := ingest.Decode([]byte(`[
		{"time": "2026-06-01", "counts": {"a": 1, "b": 2, "c": 3}, "via": "first", "trap_problem": "fell"},
		{"time": "2026-06-01", "counts": {"b": 4}, "via": "second"},
		{"time": "2026-06-01", "counts": {"c": 5}, "via": 7}]`), cal, time.Time{})
	var written, read Period
	for i := range records {
		written.Add(Item{Record: &records[i], Stamp: 1})
	}
	written.Settle(cal)
	if err := wire.Read(wire.Append(nil, written.Code), read.Code); err != nil {
		t.Fatal(err)
	}
	for i, want := range []ingest.Source{{Via: "first", Problem: "fell"}, {Via: "second"}, {}} {
		line, _ := EncodeItem("", read.Items()[i])
		_, item, err := DecodeItem(line, cal)
		if err != nil || item.Record.Source.OrEmpty() != want {
			t.Errorf("%s: %v; want the source %+v", line, err, want)
		}
	}
}
