package weekly

import (
	"testing"
	"time"
	_ "time/tzdata"
)

func TestLatest(t *testing.T) {
	zone, _ := time.LoadLocation("America/New_York")
	monday, err := Parse("mon 7:30")
	if err != nil {
		t.Fatal(err)
	}
	// The clocks go forward on 8 March 2026.
	for now, want := range map[string]string{
		"2026-03-09T11:29:59Z": "2026-03-02T12:30:00Z",
		"2026-03-09T11:30:00Z": "2026-03-09T11:30:00Z",
		"2026-03-16T02:00:00Z": "2026-03-09T11:30:00Z",
	} {
		at, _ := time.Parse(time.RFC3339, now)
		if got := monday.Latest(at.In(zone)).UTC().Format(time.RFC3339); got != want {
			t.Errorf("at %s: got %s, want %s", now, got, want)
		}
	}
	for _, bad := range []string{"", "Monday", "07:00", "Mo 07:00", "Monday 25:00", "Monday 7pm"} {
		if _, err := Parse(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
