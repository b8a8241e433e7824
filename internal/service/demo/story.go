package demo

import (
	"math"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/degreedays"
	"github.com/forecastd/forecastd/internal/network/registry"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/models/sim"
)

// The story: the orchards of one valley have eight years of history. Then come
// two live springs, in which the warmth wakes the moths before the traps are out.
// In the summer between, the first orchard loses its stability and the second's
// species fall into step.
const (
	orchards = 4
	station  = "valley"
	// With this seed each alert comes well within its time, which a test sees to.
	seed = 27
	// shownSpecies is the one that is printed each week, and has a [pests] table.
	shownSpecies = "Cydia pomonella"
	// Days of a northern year: the weeks are played from springDay, and the traps
	// are out from trapsOut, or in live years lateTrapsOut, until trapsIn.
	springDay, trapsOut, lateTrapsOut, trapsIn = 88, 95, 131, 300
)

// The story is always simulated for these northern dates, which are Mondays, and
// then moved. It ends within half a year before lastDay.
var (
	firstDay = weather.NewDate(2017, time.January, 2)
	// The change takes a season to show, so it begins in the summer before.
	changeDay    = weather.NewDate(2024, time.August, 5)
	firstLiveDay = weather.NewDate(2025, time.March, 31)
	lastDay      = weather.NewDate(2026, time.October, 26)
)

// emergence holds the degree-days over 10 °C by which half of each moth is flying.
var emergence = map[string]float64{"Choristoneura rosaceana": 200, shownSpecies: 150, "Grapholita molesta": 110}

func pests() map[string]config.Pest {
	return map[string]config.Pest{shownSpecies: {
		Lower:  config.Temperature{Degrees: 10, Scale: "C"},
		Stages: map[string]float64{"first moths": 96},
	}}
}

func thresholds() map[string]config.Threshold {
	return map[string]config.Threshold{shownSpecies: {{Over: config.Level{Value: 10, Per: config.PerWeek}, Advice: "Check the traps twice a week."}}}
}

// story is the simulated network, moved so that it ends today.
type story struct {
	today weather.Date
	// shift is the days by which it is moved: whole weeks, and close to a whole
	// number of half years. An odd number makes it southern, so that it always ends
	// with moths on the wing.
	shift    weather.Date
	southern bool

	names []string
	// days holds the weather from firstDay, and visits each orchard's records by date.
	days   []weather.Day
	visits []map[weather.Date][]ingest.Record
}

func newStory(today weather.Date) *story {
	const halfYear = 365.2425 / 2
	halves := math.Ceil(float64(today-lastDay) / halfYear)
	s := &story{today: today, shift: 7 * weather.Date(math.Round(halves*halfYear/7)), southern: int(halves)%2 != 0}
	days := simulateWeather()
	warmth := weather.NewStation(station, days).Series(degreedays.Formula{Lower: 10})
	network := sim.Orchard{Seed: seed, Periods: int(lastDay-firstDay)/7 + 1, End: lastDay.Time(), ChangeAt: int(changeDay-firstDay) / 7}
	for i := range orchards {
		s.names = append(s.names, network.Site(i).Name)
		s.visits = append(s.visits, s.seasonal(network.Records(i), warmth))
	}
	for _, day := range days {
		day.Date += s.shift
		s.days = append(s.days, day)
	}
	return s
}

// simulateWeather returns a yearly wave with spells of some weeks about it.
func simulateWeather() (days []weather.Day) {
	random := sim.Stream(seed, orchards)
	spell := 0.0
	for date := firstDay - 1; date <= lastDay+7; date++ {
		spell = 0.97*spell + 0.6*random.NormFloat64()
		mean := math.Round(10 - 11*math.Cos(2*math.Pi*float64(date.Time().YearDay()-20)/365) + spell + 2*random.NormFloat64())
		days = append(days, weather.Day{Date: date, Min: mean - 6, Max: mean + 6, Rain: math.NaN()})
	}
	return days
}

// seasonal keeps the visits at which the traps are out, and the moths that the
// warmth has woken and the autumn has left.
func (s *story) seasonal(records []ingest.Record, warmth *weather.Series) map[weather.Date][]ingest.Record {
	logistic := func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
	visits := map[weather.Date][]ingest.Record{}
	for _, r := range records {
		date := weather.DateOf(time.Unix(r.Time.Seconds, 0).UTC())
		day := date.Time().YearDay()
		if day < trapsOut || day > trapsIn || date >= firstLiveDay && day < lateTrapsOut {
			continue
		}
		sum := warmth.Sum(degreedays.YearStart(date, false), date).Value
		for i, count := range r.Counts {
			r.Counts[i].Value = math.Round(count.Value * logistic((sum-emergence[count.Name])/20) * logistic(float64(trapsIn-12-day)/4))
		}
		r.Time, r.Covariates = ingest.LocalTime((date + s.shift).Time()), nil
		visits[date+s.shift] = append(visits[date+s.shift], r)
	}
	return visits
}

// liveWeeks returns the Mondays that are played, which leave out the winter.
func (s *story) liveWeeks() (mondays []weather.Date) {
	for date := firstLiveDay; date+s.shift <= s.today; date += 7 {
		if day := date.Time().YearDay(); day >= springDay && day <= trapsIn {
			mondays = append(mondays, date+s.shift)
		}
	}
	return mondays
}

// records returns an orchard's visits from one date through another.
func (s *story) records(orchard int, from, through weather.Date) (records []ingest.Record) {
	for date := from; date <= through; date++ {
		records = append(records, s.visits[orchard][date]...)
	}
	return records
}

// weather returns the days from one date through another.
func (s *story) weather(from, through weather.Date) []weather.Day {
	return s.days[from-s.days[0].Date : through-s.days[0].Date+1]
}

// description puts an orchard in apple country: Washington's, or Tasmania's.
func (s *story) description(orchard int) registry.Description {
	latitude, longitude := 46.55, -120.7
	if s.southern {
		latitude, longitude = -43.05, 147.0
	}
	offsets := [orchards][2]float64{{0, 0}, {0.04, 0.03}, {0.01, 0.08}, {-0.03, 0.04}}
	latitude += offsets[orchard][0]
	longitude += offsets[orchard][1]
	return registry.Description{Name: s.names[orchard], Latitude: &latitude, Longitude: &longitude, Region: "The Valley", Station: station}
}
