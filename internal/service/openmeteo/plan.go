package openmeteo

import (
	"math"
	"strconv"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/network/weather"
)

const (
	// revisedDays is how far back the service still revises its values.
	revisedDays = 7
	// recentDays is how far back the forecast service is asked. With the days ahead
	// it weighs one call, and it reaches days that the archive has long had.
	recentDays = 30
	// movedDegrees, about 2 km, is how far a place may move and keep its history.
	movedDegrees = 0.02
)

// A request is one call to the service, and what its answer will mean.
type request struct {
	place   weather.Place
	address string
	// span holds the parameters that ask for the days from first through last.
	span        map[string]string
	first, last weather.Date
	// cover is the station's once the answer is stored.
	cover    weather.Cover
	replaces bool
}

// calls returns what the service counts a request as: a call is 14 days of ten variables.
func (r request) calls() int {
	const asked = 3
	return int(math.Ceil(float64(r.last-r.first+1) / 14 * asked / 10))
}

func hasMoved(place weather.Place, cover weather.Cover) bool {
	return math.Abs(place.Latitude-cover.Latitude) > movedDegrees || math.Abs(place.Longitude-cover.Longitude) > movedDegrees
}

// latestDays returns the request for a place's weather forecast and the days before it.
func latestDays(cfg config.OpenMeteo, place weather.Place, cover weather.Cover, now time.Time) request {
	today := weather.DateOf(now.UTC())
	r := request{place: place, address: cfg.ForecastURL, last: today + weather.ForecastDays - 1, cover: cover}
	if cover.Fetched == 0 || hasMoved(place, cover) {
		r.replaces = true
		r.cover = weather.Cover{Latitude: place.Latitude, Longitude: place.Longitude}
	}
	r.first = min(weather.DateOf(r.cover.FetchedAt()), today) - revisedDays
	if r.first < today-recentDays {
		// Nothing is held, or there is a break, which the archive will fill.
		r.first = today - recentDays
		r.cover.Since = r.first
	}
	r.cover.Fetched = now.Unix()
	r.span = map[string]string{"past_days": strconv.Itoa(int(today - r.first)), "forecast_days": strconv.Itoa(weather.ForecastDays)}
	return r
}

// history returns the request for the days before a place's cover, if any are wanted.
func history(cfg config.OpenMeteo, place weather.Place, cover weather.Cover, now time.Time) (request, bool) {
	// The season year began on 1 January or, in the south, on the 1 July before.
	first := weather.NewDate(now.UTC().Year()-cfg.Years, time.January, 1)
	if place.Latitude < 0 {
		first = weather.NewDate(first.Year()-1, time.July, 1)
	}
	if cover.Fetched == 0 || hasMoved(place, cover) || cover.Since <= first {
		return request{}, false
	}
	// The service's answer for the first recent day may start a day late.
	r := request{place: place, address: cfg.ArchiveURL, first: first, last: cover.Since, cover: cover}
	r.cover.Since = first
	r.span = map[string]string{"start_date": r.first.String(), "end_date": r.last.String()}
	return r, true
}
