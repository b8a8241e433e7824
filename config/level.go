package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/internal/base/limits"
)

// The spans of time that a [Level] can be given in.
const (
	PerDay   = "day"
	PerNight = "night"
	PerWeek  = "week"
)

// Level is the catch of one trap above which someone acts.
type Level struct {
	Value float64
	// Per is [PerDay], [PerNight] or [PerWeek]. Where it is empty, Value is a
	// rate: a count per unit of effort.
	Per string
}

// spans holds the words for each span of time, after any "trap" is taken off.
var spans = map[string]string{
	"d": PerDay, "day": PerDay,
	"n": PerNight, "night": PerNight,
	"w": PerWeek, "wk": PerWeek, "week": PerWeek,
}

// ParseLevel reads a level such as "5", "5/week", "0.7 per day" or "2/trap/night".
func ParseLevel(text string) (Level, error) {
	number, span, hasSpan := strings.Cut(strings.ReplaceAll(strings.ToLower(text), " per ", "/"), "/")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil {
		return Level{}, fmt.Errorf("%q is unusable; use a number, or one with a unit such as 5/week, 0.7/day or 2/night", text)
	}
	level := Level{Value: value}
	if hasSpan {
		span = strings.TrimLeft(strings.TrimPrefix(strings.TrimSpace(span), "trap"), " -/")
		level.Per = spans[span]
		if level.Per == "" {
			return Level{}, fmt.Errorf("%q has an unknown unit; use /week, /day or /night", text)
		}
	}
	return level, level.check()
}

func (l Level) check() error {
	switch {
	case !(l.Value >= 0) || math.IsInf(l.Value, 0): // Negated, so that NaN fails too.
		return fmt.Errorf("%v is not a rate; use a finite number, zero or more", l.Value)
	case l.Per != "" && spans[l.Per] != l.Per:
		return fmt.Errorf("%q is an unknown unit; use week, day or night", l.Per)
	case l.Per != "" && l.Value > limits.Magnitude:
		return fmt.Errorf("%v is too large; use at most %v", l.Value, limits.Magnitude)
	}
	return nil
}

// String returns the level as [ParseLevel] reads it.
func (l Level) String() string {
	number := strconv.FormatFloat(l.Value, 'g', -1, 64)
	if l.Per == "" {
		return number
	}
	return number + "/" + l.Per
}
