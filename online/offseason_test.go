package online

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/forecastd/forecastd/alerts"
	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
)

// twoFlights returns some years of a species with two flights, counted from May to September.
func twoFlights(m *Model, years int) []ingest.Observation {
	random, calendar := seeded(7), m.inner().Calendar()
	periods := weeks(generate(52*years, func(t int) float64 {
		day := float64(calendar.Start(firstPeriod + t).YearDay())
		return poisson(random, 2*math.Exp(2*math.Cos(2*math.Pi*(day-160)/70)))
	}))
	return slices.DeleteFunc(periods, func(o ingest.Observation) bool {
		month := calendar.Start(o.Period).Month()
		return month < time.May || month > time.September
	})
}

func TestTimesOfYearNeverCountedAreMarkedAndCarryNoFlight(t *testing.T) {
	m := testModel(t, withLeads(48))
	f := checked(t, fold(m, twoFlights(m, 6)))
	for k, p := range f.Forecasts {
		monthDay := p.Start[len("2006-"):]
		switch {
		case p.Lead <= 4 || monthDay > "05-07" && monthDay < "09-24":
			if p.InSeason != nil {
				t.Errorf("lead %d, %s, is marked", p.Lead, p.Start)
			}
		case monthDay > "10-14" || monthDay < "04-17":
			if !p.OutOfSeason() || p.Median > f.Forecasts[k-1].Median {
				t.Errorf("%s is unmarked, or rises from %g: %+v", p.Start, f.Forecasts[k-1].Median, p)
			}
		}
	}
}

func TestMissedVisitsAreInSeason(t *testing.T) {
	periods := slices.DeleteFunc(weeks(typical.counts(seeded(1), 56)), func(o ingest.Observation) bool { return o.Period%4 != 0 })
	if f := checked(t, fold(testModel(t, withLeads(52)), periods)); slices.ContainsFunc(f.Forecasts, Prediction.OutOfSeason) {
		t.Errorf("a year of visits every four weeks left periods out of season: %+v", f.Forecasts)
	}
}

func TestAFirstSeasonIsInSeasonForFourWeeksOrTwoPeriods(t *testing.T) {
	for step, near := range map[config.Step]int{{N: 1, Unit: "d"}: 28, {N: 1, Unit: "w"}: 4, {N: 1, Unit: "mo"}: 2, {N: 1, Unit: "y"}: -1} {
		m := testModel(t, withLeads(30), func(c *config.Config) { c.Step = step })
		if got := slices.IndexFunc(checked(t, fold(m, weeks([]float64{3}))).Forecasts, Prediction.OutOfSeason); got != near {
			t.Errorf("at a step of %s, %d leads are in season, want %d", step, got, near)
		}
	}
}

func TestNoAlertRestsOnATimeOfYearNeverCounted(t *testing.T) {
	chance := func(within int) float64 {
		m := testModel(t, withLeads(20), func(c *config.Config) {
			c.Thresholds = map[string]float64{speciesName(0): 10}
			c.Alerts.Threshold.Within, c.Alerts.Threshold.Probability = within, 0.01
		})
		for _, a := range fold(m, weeks([]float64{3, 5, 4})).Changes(nil, time.Time{}, time.Time{}) {
			if a.Kind == alerts.Threshold {
				return a.Value
			}
		}
		t.Fatalf("no alert within %d", within)
		return 0
	}
	if two, four, twenty := chance(2), chance(4), chance(20); !(two < four) || math.Abs(twenty-four) > 1e-6 {
		t.Errorf("the chances within 2, 4 and 20 weeks are %g, %g and %g; only four weeks are in season", two, four, twenty)
	}
}
