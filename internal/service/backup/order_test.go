package backup_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"testing"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/facts"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/service/backup"
)

// calls is a destination that notes what is asked of it.
type calls []string

func (c *calls) note(call string) error {
	*c = append(*c, call)
	return nil
}

func (c *calls) Restore(context.Context, string, []ledger.Item, bool) error { return c.note("counts") }
func (c *calls) Fact(context.Context, facts.Message) error                  { return c.note("fact") }
func (c *calls) Wait(context.Context) error                                 { return c.note("wait") }

func TestFactsAreStoredBeforeCountsAreSent(t *testing.T) {
	var file bytes.Buffer
	zipped := gzip.NewWriter(&file)
	fmt.Fprint(zipped, `{"forecastd_backup":2,"network":"traps","made":"2024-07-01T00:00:00Z"}
{"kind":"sites","key":"north","stored":"2024-06-01T00:00:00Z","message":{"thresholds":{"moth":50}}}
{"site":"north","stored":"2024-06-02T00:00:00Z","record":{"time":"2024-06-01","counts":{"moth":9}}}
`)
	if err := zipped.Close(); err != nil {
		t.Fatal(err)
	}
	calendar, err := ingest.NewCalendar(config.Default())
	if err != nil {
		t.Fatal(err)
	}
	var got calls
	_, err = backup.Restore(t.Context(), &file, &got, calendar)
	if err != nil || fmt.Sprint(got) != "[fact wait counts wait]" {
		t.Errorf("got %v, %v", got, err)
	}
}
