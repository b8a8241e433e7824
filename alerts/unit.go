package alerts

import (
	"strconv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// The units of the rates in messages.
const (
	PerTrapDay = "per trap-day"
	PerVisit   = "per visit"
)

// The further units in which a threshold may have people told of them.
const (
	PerTrapWeek  = "per trap-week"
	PerTrapNight = "per trap-night"
)

// Unit is a unit in which people are told of rates. The zero value shows a rate
// as it is, with no name.
type Unit struct {
	// Name is such as "per trap-week".
	Name string `json:"name"`
	// Factor is what a rate is multiplied by to be in this unit.
	Factor float64 `json:"factor"`
}

// Convert returns a rate in the unit.
func (u Unit) Convert(rate float64) float64 {
	if u.Factor == 0 {
		return rate
	}
	return rate * u.Factor
}

// Number words a rate in the unit without naming that: "21".
func (u Unit) Number(rate float64) string { return plain.Rate(u.Convert(rate)) }

// Rate words a rate in the unit: "21 per trap-week".
func (u Unit) Rate(rate float64) string { return u.after(u.Number(rate)) }

// Level words a threshold, given as a rate, with the digits that its author wrote.
func (u Unit) Level(rate float64) string { return u.after(exact(u.Convert(rate))) }

func (u Unit) after(number string) string {
	if u.Name == "" {
		return number
	}
	return number + " " + u.Name
}

// Effort says what a species' rates are counts per. Its value is the usual days
// between visits where counts carry no effort, and 0 where effort is in trap-days.
type Effort float64

// Name returns [PerTrapDay] or [PerVisit].
func (e Effort) Name() string {
	if e > 0 {
		return PerVisit
	}
	return PerTrapDay
}

// Unit returns the unit of a level. With d days to a unit of effort, a rate r is
// r/d a day and 7r/d a week. A visit with no effort is one night.
func (e Effort) Unit(level config.Level) Unit {
	days := 1.0
	if e > 0 {
		days = float64(e)
	}
	switch level.Per {
	case config.PerDay:
		return Unit{PerTrapDay, 1 / days}
	case config.PerWeek:
		return Unit{PerTrapWeek, 7 / days}
	case config.PerNight:
		return Unit{PerTrapNight, 1}
	}
	return Unit{e.Name(), 1}
}

// Rate returns a level as a count per unit of effort.
func (e Effort) Rate(level config.Level) float64 { return level.Value / e.Unit(level).Factor }

// UnitOf returns the unit in which to speak of a species with a threshold, which
// may be nil: that of its first rule with a unit, or else that of its rates.
func (e Effort) UnitOf(threshold config.Threshold) Unit {
	for _, rule := range threshold {
		if rule.Over.Per != "" {
			return e.Unit(rule.Over)
		}
	}
	return Unit{e.Name(), 1}
}

// exact keeps all of a number's digits but those that converting a unit disturbs.
func exact(x float64) string { return strconv.FormatFloat(x, 'g', 10, 64) }

// Effort returns what a species' rates were counts per, when it was last counted.
func (s *State) Effort(species string) Effort {
	if sp := s.named(species); sp != nil {
		return sp.per
	}
	return 0
}

// Unit returns the unit of most species' rates, [PerTrapDay] or [PerVisit]. It is
// empty if no reading has named one.
func (s *State) Unit() string {
	var named, perVisit int
	for i := range s.species {
		if s.species[i].shown.Name != "" {
			named++
		}
		if s.species[i].per > 0 {
			perVisit++
		}
	}
	switch {
	case named == 0:
		return ""
	case 2*perVisit > named:
		return PerVisit
	}
	return PerTrapDay
}
