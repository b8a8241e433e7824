package weather

import (
	"math"
	"time"
)

// Cover says what the weather feed has fetched for a station. The zero value is nothing.
type Cover struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
	// Since is the first of the days that have been asked for without a break.
	Since Date `json:"since"`
	// Fetched is when the latest days were last asked for, in Unix seconds.
	Fetched int64 `json:"fetched"`
}

// FetchedAt returns Fetched as a time.
func (c Cover) FetchedAt() time.Time { return time.Unix(c.Fetched, 0).UTC() }

// Delivery is the message in which the feed stores what it has fetched. These
// come daily for years, so days are in lists, a third the size of objects.
type Delivery struct {
	Cover
	// Replaces drops all that the feed gave the station before.
	Replaces bool `json:"replaces,omitempty"`
	// The lists run from First on, with nil for a value that the service lacks.
	First Date       `json:"first"`
	Min   []*float64 `json:"tmin,omitempty"`
	Max   []*float64 `json:"tmax,omitempty"`
	Rain  []*float64 `json:"rain,omitempty"`
}

// Reports returns the delivery's days, but for impossible ones. A value that the
// service lacks leaves the one that it gave before.
func (d Delivery) Reports() []Report {
	var reports []Report
	for i := range max(len(d.Min), len(d.Max), len(d.Rain)) {
		var report Report
		take := func(list []*float64, field Fields) float64 {
			if i >= len(list) || list[i] == nil {
				return math.NaN()
			}
			report.Sets |= field
			return *list[i]
		}
		report.Day = Day{d.First + Date(i), take(d.Min, MinField), take(d.Max, MaxField), take(d.Rain, RainField)}
		if report.Sets != 0 && report.Check() == nil {
			reports = append(reports, report)
		}
	}
	return reports
}

// withFeed returns a station's own readings, with the feed's where they lack. Either
// may be nil. A day's two temperatures come from one source.
func withFeed(own, fed *Station) *Station {
	if fed == nil {
		return own
	}
	id, first, r := fed.ID, fed.first, fed.readings
	if own != nil {
		id = own.ID
		first, r = fed.widened(own.first, own.Last())
		for day := range own.Days() {
			other := fed.Day(day.Date)
			if !day.HasTemperatures() && other.HasTemperatures() {
				day.Min, day.Max = other.Min, other.Max
			}
			if math.IsNaN(day.Rain) {
				day.Rain = other.Rain
			}
			r.set(int(day.Date-first), day)
		}
	}
	return &Station{ID: id, Fed: true, first: first, readings: r}
}
