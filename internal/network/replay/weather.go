package replay

import (
	"math"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/model"
	"github.com/forecastd/forecastd/internal/model/forcing"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/online"
)

// Observe folds a period into a site's state, with the weather of its station,
// which may be nil. It reads no day after the period's last.
func Observe(state *online.Site, station *weather.Station, o ingest.Observation) {
	site := (*model.Site)(state)
	var reading forcing.Reading
	if station != nil && len(o.Catches) > 0 {
		reading = read(station, LastDay(site.Model().Calendar(), o.Period))
	}
	site.ObserveInWeather(o, &reading)
}

// LastDay returns the last day of a period.
func LastDay(calendar *ingest.Calendar, period int) weather.Date {
	return weather.DateOf(calendar.Start(period+1)) - 1
}

// usualYears is the number of earlier years that make the usual weather. It is
// about as long as the seasonal norm of the counts remembers.
const usualYears = 10

// read compares the weeks up to a day with the same weeks of earlier years. A week
// that is not known, or has no earlier year, counts as usual.
func read(station *weather.Station, last weather.Date) (r forcing.Reading) {
	for k := range forcing.Weeks {
		end := last - weather.Date(7*k)
		temperature, wetness := weekEnding(station, end)
		if math.IsNaN(temperature) && math.IsNaN(wetness) {
			continue
		}
		var usualTemperature, usualWetness mean
		for yearsAgo := 1; yearsAgo <= usualYears; yearsAgo++ {
			t, w := weekEnding(station, end-weather.Date(365.25*float64(yearsAgo)+0.5))
			usualTemperature.add(t)
			usualWetness.add(w)
		}
		r.Warmth += usualTemperature.departure(temperature) / forcing.Weeks
		r.Wetness[k] = usualWetness.departure(wetness)
	}
	return r
}

// weekEnding returns a week's mean temperature, and the square root of its mean
// daily rain. Each is NaN unless most of the days have it.
func weekEnding(station *weather.Station, last weather.Date) (temperature, wetness float64) {
	const leastDays = 4
	var temperatures, rains mean
	for date := last - 6; date <= last; date++ {
		day := station.Day(date)
		temperatures.add(weather.MeanTemperature{}.Of(day, day))
		rains.add(day.Rain)
	}
	return temperatures.ofAtLeast(leastDays), math.Sqrt(rains.ofAtLeast(leastDays))
}

// mean is that of the values that are not NaN.
type mean struct{ sum, n float64 }

func (m *mean) add(x float64) {
	if !math.IsNaN(x) {
		m.sum += x
		m.n++
	}
}

func (m mean) ofAtLeast(n float64) float64 {
	if m.n < n {
		return math.NaN()
	}
	return m.sum / m.n
}

// departure returns x less the mean with x among its values, which is 0 if it has no others.
func (m mean) departure(x float64) float32 {
	if math.IsNaN(x) {
		return 0
	}
	return float32(x - (m.sum+x)/(m.n+1))
}
