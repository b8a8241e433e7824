package config

import (
	"fmt"
	"strconv"
	"strings"
)

// Step is the length of a period: N days, weeks, months or years.
type Step struct {
	N int
	// Unit is "d", "w", "mo" or "y".
	Unit string
}

// String returns the step as it is written in settings and messages: "1w".
func (s Step) String() string { return strconv.Itoa(s.N) + s.Unit }

// MarshalText implements [encoding.TextMarshaler].
func (s Step) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Step) UnmarshalText(text []byte) error {
	unit := strings.TrimLeft(string(text), "0123456789")
	n, err := strconv.Atoi(strings.TrimSuffix(string(text), unit))
	if err != nil {
		return badStep(string(text))
	}
	step := Step{N: n, Unit: unit}
	if err := step.check(); err != nil {
		return err
	}
	*s = step
	return nil
}

// longestStep is about ten years in each unit. An unknown unit gets 0, which no step fits.
var longestStep = map[string]int{"d": 3660, "w": 520, "mo": 120, "y": 10}

func (s Step) check() error {
	if s.N < 1 || s.N > longestStep[s.Unit] {
		return badStep(s.String())
	}
	return nil
}

func badStep(text string) error {
	return fmt.Errorf("%q is not a step; use a number and d, w, mo or y, such as 1w, up to ten years", text)
}
