// Package weather holds stations' daily temperatures and rain, and sums them.
//
// Whatever is said of a day depends only on the readings up to it (and, for a
// measure that asks for it, the next morning's). So later weather never changes
// an earlier sum, and a replay cannot see ahead.
package weather

import (
	"fmt"
	"math"
)

// ForecastDays is how far after today a day may lie, as a weather forecast.
const ForecastDays = 16

// The limits of what is believed, a little beyond the world's records.
const (
	coldest   = -90.0  // °C
	hottest   = 60.0   // °C
	wettest   = 2000.0 // mm in a day
	firstYear = 1850
	lastYear  = 2200
)

// Day is one day's weather at a station. A value that is not known is NaN.
type Day struct {
	Date Date
	// Min and Max are in °C.
	Min, Max float64
	// Rain is in mm.
	Rain float64
}

// Unknown returns a day of which nothing is known.
func Unknown(date Date) Day { return Day{date, math.NaN(), math.NaN(), math.NaN()} }

// HasTemperatures reports whether the minimum and the maximum are both known. If a
// correction of one has put them the wrong way round, neither is.
func (d Day) HasTemperatures() bool { return d.Min <= d.Max }

// IsUnknown reports whether the day has no value at all.
func (d Day) IsUnknown() bool { return math.IsNaN(d.Min) && math.IsNaN(d.Max) && math.IsNaN(d.Rain) }

// Check returns the reason why the day is impossible, or nil.
func (d Day) Check() error {
	if year := d.Date.Year(); year < firstYear || year > lastYear {
		return fmt.Errorf("the year %d is not from %d to %d", year, firstYear, lastYear)
	}
	if err := checkTemperature("tmin", d.Min); err != nil {
		return err
	}
	if err := checkTemperature("tmax", d.Max); err != nil {
		return err
	}
	if d.Min > d.Max {
		return fmt.Errorf("tmin, %.4g °C, is above tmax, %.4g °C", d.Min, d.Max)
	}
	if d.Rain < 0 || d.Rain > wettest {
		return fmt.Errorf("rain of %.6g mm is impossible: a day has from 0 to %g", d.Rain, wettest)
	}
	return nil
}

func checkTemperature(name string, celsius float64) error {
	if celsius < coldest || celsius > hottest {
		return fmt.Errorf("%s of %.6g °C is impossible: air is from %g to %g °C", name, celsius, coldest, hottest)
	}
	return nil
}

// Celsius converts a temperature from °F.
func Celsius(fahrenheit float64) float64 { return (fahrenheit - 32) * 5 / 9 }

// Equal reports whether two days are the same, to the precision that is kept.
func (d Day) Equal(other Day) bool { return d.Date == other.Date && pack(d) == pack(other) }

// CheckDate returns the reason why a day is too far ahead for a weather forecast, or nil.
func CheckDate(date, today Date) error {
	if date > today+ForecastDays {
		return fmt.Errorf("%s is more than %d days ahead, which is as far as a weather forecast goes", date, ForecastDays)
	}
	return nil
}
