package printout

import (
	"strings"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/online"
)

func TestExpiry(t *testing.T) {
	cal, err := ingest.NewCalendar(config.Default())
	if err != nil {
		t.Fatal(err)
	}
	summer := &online.Forecast{Origin: "2024-09-30", Forecasts: []online.Prediction{{Lead: 1}, {Lead: 2}}}
	autumn := &online.Forecast{Origin: "2024-09-30", Forecasts: []online.Prediction{{Lead: 1}, {Lead: 2, InSeason: new(false)}}}
	for _, c := range []struct {
		f           *online.Forecast
		today, want string
	}{
		{summer, "2024-09-30", ""},
		{summer, "2024-10-20", ""},
		{summer, "2024-10-21", "The forecast has run out: it ended on 2024-10-20"},
		{autumn, "2024-10-13", ""},
		{autumn, "2024-10-14", "The season is over"},
		{autumn, "2026-06-01", "The season is over, or counting has stopped, and the forecast has run out"},
	} {
		now, _ := time.Parse(time.DateOnly, c.today)
		if got := Expiry(c.f, cal, now); !strings.HasPrefix(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("on %s: %q, want %q", c.today, got, c.want)
		}
	}
}
