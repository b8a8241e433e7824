package season

import (
	"math"

	"github.com/forecastd/forecastd/internal/network/weather"
)

// weatherError is the error of a date that rests on weather still to come, as a
// share of the days until then. It stands for a weather forecast's error, and
// for the spread between years while few are known.
const weatherError = 0.15

// ExpectArrival forecasts the day, counted from start, on which a sum of
// degree-days is reached. The arrival has one or more dates, and lastKnown is the
// station's last day, which may be a weather forecast.
func ExpectArrival(arrival weather.Arrival, start, lastKnown, today weather.Date) Forecast {
	var days []float64
	for _, date := range arrival.Dates {
		days = append(days, float64(date-start)+0.5)
	}
	f := Forecast{Chances: NewChances(), ByWarmth: true}
	center := median(days)
	if arrival.Known && arrival.Dates[0] <= today {
		f.Chances.Spread(1, int(center), int(center)+1)
		return f
	}
	// Weather more than two months off is no less known for being further.
	const furthest = 60
	guess := weatherError * min(center-float64(min(lastKnown, today)-start), furthest)
	_, variance := meanAndVariance(days)
	n := float64(len(days))
	variance = (variance*(n-1) + guess*guess) / n
	f.Chances = Student(center, math.Sqrt(variance*(1+1/n)), n+priorYears)
	// It is not before the last reading. That must not move the middle, so the
	// chance of those days goes to the first that is possible.
	first := min(max(int(min(lastKnown, today)+1-start), 0), int(center), yearDays)
	f.Chances[first] += f.Chances.before(float64(first))
	clear(f.Chances[:first])
	return f
}
