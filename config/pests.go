package config

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forecastd/forecastd/internal/base/names"
)

// Pest is a species' degree-day model.
type Pest struct {
	// Lower and Upper are the thresholds of development. Upper may be left out.
	Lower Temperature `toml:"lower"`
	Upper Temperature `toml:"upper"`
	// Method is "single-sine" (or empty), "double-sine", "single-triangle",
	// "double-triangle", "average" or "modified-average".
	Method string `toml:"method"`
	// Cutoff is "horizontal" (or empty), "vertical" or "intermediate".
	Cutoff string `toml:"cutoff"`
	// Start is the first day summed. If left out, it is the first of the season year.
	Start Start `toml:"start"`
	// Biofix holds starts set by hand, by site: at most one for each year.
	Biofix map[string][]Date `toml:"biofix"`
	// Stages names sums of degree-days, in the degrees of Lower.
	Stages map[string]float64 `toml:"stages"`
}

// Temperature is written with its scale, as "10C" or "50F".
type Temperature struct {
	Degrees float64
	// Scale is "C" or "F", or empty for no temperature.
	Scale string
}

var temperatureForm = regexp.MustCompile(`^\s*([-+]?\d+(?:\.\d+)?)\s*[°º]?\s*([CcFf])\s*$`)

// UnmarshalText reads a temperature, and refuses one with no scale.
func (t *Temperature) UnmarshalText(text []byte) error {
	parts := temperatureForm.FindSubmatch(text)
	if parts == nil {
		return fmt.Errorf(`%q is not a temperature with its scale; write it as "10C" or "50F"`, text)
	}
	t.Degrees, _ = strconv.ParseFloat(string(parts[1]), 64) // Too many digits give infinity, which is refused later.
	t.Scale = strings.ToUpper(string(parts[2]))
	return nil
}

func (t Temperature) String() string { return fmt.Sprintf("%g%s", t.Degrees, t.Scale) }

// Celsius returns the temperature in °C, or 0 for none.
func (t Temperature) Celsius() float64 {
	if t.Scale == "F" {
		return (t.Degrees - 32) * 5 / 9
	}
	return t.Degrees
}

// The catches at which a sum of degree-days can start.
const (
	FirstCatch = "first-catch"
	// SustainedCatch is the first of two successive visits with a catch.
	SustainedCatch = "sustained-catch"
)

// Start is a day of the year, written as "03-01", or else a catch.
type Start struct {
	Month time.Month
	Day   int
	// Catch is [FirstCatch], [SustainedCatch] or empty.
	Catch string
}

// UnmarshalText reads a start.
func (s *Start) UnmarshalText(text []byte) error {
	if word := string(text); word == FirstCatch || word == SustainedCatch {
		*s = Start{Catch: word}
		return nil
	}
	day, err := time.Parse(time.DateOnly, "2001-"+string(text)) // Not a leap year.
	if err != nil {
		return fmt.Errorf(`%q is not a start; use a month and day such as "03-01", %q or %q, and biofix for one year's date`,
			text, FirstCatch, SustainedCatch)
	}
	*s = Start{Month: day.Month(), Day: day.Day()}
	return nil
}

// Date is a calendar day, written as 2026-05-03.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// UnmarshalText reads a date.
func (d *Date) UnmarshalText(text []byte) error {
	day, err := time.Parse(time.DateOnly, string(text))
	if err != nil {
		return fmt.Errorf("%q is not a date; write it as 2026-05-03", text)
	}
	d.Year, d.Month, d.Day = day.Date()
	return nil
}

func (c *Config) validatePests(r *report) {
	spellings := map[string]string{}
	for _, species := range slices.Sorted(maps.Keys(c.Pests)) {
		key := "pests." + species
		other, twice := spellings[names.Key(species)]
		r.require(!twice, key, "this is the same species as %q; keep one table", other)
		spellings[names.Key(species)] = species
		pest := c.Pests[species]
		pest.validateThresholds(r, key)
		pest.validateMethod(r, key)
		pest.validateStages(r, key)
		pest.validateBiofix(r, key)
	}
}

func (p *Pest) validateThresholds(r *report, key string) {
	// No insect's thresholds lie outside these, in °C, but "50C" for "50F" does.
	const lowest, highestLower, highestUpper = -10, 30, 50
	lower, upper := p.Lower.Celsius(), p.Upper.Celsius()
	if p.Lower.Scale == "" {
		unreadable := r.places[key+".lower"].source != "" // That has been reported.
		r.require(unreadable, key, `there is no lower threshold; add one, such as lower = "10C" or "50F"`)
		return
	}
	r.require(lower >= lowest && lower <= highestLower, key+".lower", "%s is not a threshold of development; check its scale", p.Lower)
	if p.Upper.Scale == "" {
		return
	}
	r.require(p.Upper.Scale == p.Lower.Scale, key+".upper",
		"%s is not in the degrees of lower, %s; use one scale, which is also that of the stages", p.Upper, p.Lower)
	r.require(upper > max(lower, 0) && upper <= highestUpper, key+".upper",
		"%s is out of range; use a temperature above lower and freezing, and up to 50C or 122F", p.Upper)
}

func (p *Pest) validateMethod(r *report, key string) {
	if p.Method != "" {
		r.oneOf(key+".method", p.Method, "single-sine", "double-sine", "single-triangle", "double-triangle", "average", "modified-average")
	}
	if p.Cutoff == "" || p.Cutoff == "horizontal" {
		return
	}
	r.oneOf(key+".cutoff", p.Cutoff, "horizontal", "vertical", "intermediate")
	r.require(!strings.HasSuffix(p.Method, "average"), key+".cutoff",
		"the method %s has no curve to cut; use horizontal, or a sine or triangle method", p.Method)
}

func (p *Pest) validateStages(r *report, key string) {
	for name, sum := range p.Stages {
		at := key + ".stages." + name
		r.require(sum > 0 && !math.IsInf(sum, 0), at, "%v is not a sum of degree-days; use a number above zero", sum)
		taken := slices.Contains([]string{"", "onset", "peak", "threshold"}, names.Key(name))
		r.require(!taken, at, `onset, peak and threshold are events of every outlook; give the stage a name of its own, such as "peak flight"`)
	}
}

func (p *Pest) validateBiofix(r *report, key string) {
	// Two starts this close cannot be of different seasons, in either hemisphere.
	const leastMonthsApart = 6
	for site, dates := range p.Biofix {
		months := make([]int, len(dates))
		for i, date := range dates {
			months[i] = 12*date.Year + int(date.Month)
		}
		slices.Sort(months)
		for i := 1; i < len(months); i++ {
			r.require(months[i]-months[i-1] >= leastMonthsApart, key+".biofix."+site, "two dates are in one season; keep one for each year")
		}
	}
}
