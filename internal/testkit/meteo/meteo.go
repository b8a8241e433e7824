// Package meteo is a mock of Open-Meteo's forecast and archive services.
package meteo

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/forecastd/forecastd/internal/network/weather"
)

// Service answers /v1/forecast and /v1/archive with the weather of [Day].
type Service struct {
	Now func() time.Time

	mutex    sync.Mutex
	requests []Request
	fail     http.HandlerFunc
}

// Request is one that the service received.
type Request struct {
	At        time.Time
	Path, Key string
	Days      int
}

// Calls returns the request's weight under the service's limits.
func (r Request) Calls() float64 { return max(1, float64(r.Days)/14*3/10) }

// Day returns the mock's weather at a latitude.
func Day(latitude float64, date weather.Date) weather.Day {
	mean := math.Round(12 - latitude/4*math.Cos(2*math.Pi*float64(date-15)/365.2425))
	return weather.Day{Date: date, Min: mean - 5, Max: mean + 5, Rain: float64(date % 3)}
}

// Requests returns those received so far.
func (s *Service) Requests() []Request {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Clone(s.requests)
}

// Fail has a handler answer in the service's place, until it is called with nil.
func (s *Service) Fail(handler http.HandlerFunc) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.fail = handler
}

func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	// A parameter that is left out or unreadable is zero, and fails the checks below.
	latitude, _ := strconv.ParseFloat(query.Get("latitude"), 64)
	past, _ := strconv.Atoi(query.Get("past_days"))
	ahead, _ := strconv.Atoi(query.Get("forecast_days"))
	today := weather.DateOf(s.Now().UTC())
	first, last := today-weather.Date(past), today+weather.Date(ahead)-1
	inRange := r.URL.Path == "/v1/forecast" && past <= 92 && ahead >= 1 && ahead <= 16
	if r.URL.Path == "/v1/archive" {
		first, _ = weather.ParseDate(query.Get("start_date"))
		last, _ = weather.ParseDate(query.Get("end_date"))
		inRange = first > 0 && first <= last && last <= today
	}
	s.mutex.Lock()
	s.requests = append(s.requests, Request{s.Now(), r.URL.Path, query.Get("apikey"), int(last-first) + 1})
	fail := s.fail
	s.mutex.Unlock()
	switch {
	case fail != nil:
		fail(w, r)
	case !inRange || math.Abs(latitude) > 90 || !query.Has("timezone") || !query.Has("longitude"):
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprint(w, `{"error": true, "reason": "A parameter is out of range"}`)
	default:
		_ = json.NewEncoder(w).Encode(answer(latitude, first, last)) // The client may have gone.
	}
}

type daily struct {
	Time []weather.Date `json:"time"`
	Max  []float64      `json:"temperature_2m_max"`
	Min  []float64      `json:"temperature_2m_min"`
	Rain []float64      `json:"precipitation_sum"`
}

type place struct {
	Units map[string]string `json:"daily_units"`
	Daily daily             `json:"daily"`
}

func answer(latitude float64, first, last weather.Date) place {
	var d daily
	for date := first; date <= last; date++ {
		day := Day(latitude, date)
		d.Time, d.Max, d.Min, d.Rain = append(d.Time, date), append(d.Max, day.Max), append(d.Min, day.Min), append(d.Rain, day.Rain)
	}
	return place{map[string]string{"time": "iso8601", "temperature_2m_max": "°C", "temperature_2m_min": "°C", "precipitation_sum": "mm"}, d}
}
