package config

import (
	"cmp"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"
)

// Threshold is a species' action threshold: one rule or several. Its JSON has the
// forms that it has in the config file.
type Threshold []ThresholdRule

// ThresholdRule is one condition under which someone acts.
type ThresholdRule struct {
	// Over is the level that a count must pass.
	Over Level
	// Visits is the number of successive visits that must pass it; 0 means 1.
	Visits int
	// FirstCatch, in place of Over, is met by the first catch of a season.
	FirstCatch bool
	// From and To, as "05-01", are the first and last days of the year on which the
	// rule holds. They may span New Year, and an empty one is the year's own.
	From, To string
	// Tier names the rule among those that hold at one time.
	Tier string
	// Advice is the user's own, and ends the alert's summary.
	Advice string
}

const (
	// MaxVisits is the most successive visits that a rule can ask for.
	MaxVisits = 6

	maxRules       = 24
	maxTierBytes   = 100
	maxAdviceBytes = 1000
	dayLayout      = "01-02"
)

// ParseThreshold reads a threshold of one rule: "first-catch", or a level as
// [ParseLevel] takes it.
func ParseThreshold(text string) (Threshold, error) {
	if isFirstCatch(text) {
		return Threshold{{FirstCatch: true}}, nil
	}
	level, err := ParseLevel(text)
	if err != nil {
		return nil, err
	}
	return Threshold{{Over: level}}, nil
}

// bareRate returns the threshold's rate, if it is no more than that.
func (t Threshold) bareRate() (rate float64, ok bool) {
	if len(t) != 1 {
		return 0, false
	}
	rate = t[0].Over.Value
	return rate, t[0] == ThresholdRule{Over: Level{Value: rate}}
}

// HoldsOn reports whether the rule holds on a date's day of the year.
func (r *ThresholdRule) HoldsOn(date time.Time) bool {
	if r.From == "" && r.To == "" {
		return true
	}
	return r.holdsOnDay(date.Format(dayLayout))
}

func (r *ThresholdRule) holdsOnDay(day string) bool {
	from, to := r.days()
	if from <= to {
		return from <= day && day <= to
	}
	return from <= day || day <= to
}

func (r *ThresholdRule) days() (from, to string) {
	return cmp.Or(r.From, "01-01"), cmp.Or(r.To, "12-31")
}

// Overlaps reports whether the two rules hold on any one day.
func (r *ThresholdRule) Overlaps(other *ThresholdRule) bool {
	from, _ := r.days()
	otherFrom, _ := other.days()
	return r.holdsOnDay(otherFrom) || other.holdsOnDay(from)
}

// Check returns why the threshold is unusable, or nil.
func (t Threshold) Check() error {
	if len(t) == 0 || len(t) > maxRules {
		return fmt.Errorf("it has %d rules; give 1 to %d", len(t), maxRules)
	}
	for i := range t {
		if err := t[i].check(); err != nil {
			return inRule(err, i, len(t))
		}
	}
	return nil
}

// inRule names the rule that an error is about, where there are several.
func inRule(err error, index, rules int) error {
	if rules == 1 {
		return err
	}
	return fmt.Errorf("rule %d: %w", index+1, err)
}

var errFirstCatchWithLevel = errors.New("first_catch takes no level and no visits; give those a rule of their own")

func (r *ThresholdRule) check() error {
	for _, day := range []string{r.From, r.To} {
		_, err := time.Parse(dayLayout, day)
		if day != "" && err != nil {
			return fmt.Errorf(`%q is not a day of the year; write the month and then the day, as "05-31"`, day)
		}
	}
	switch {
	case r.FirstCatch && (r.Over != Level{} || r.Visits > 1):
		return errFirstCatchWithLevel
	case r.Visits < 0 || r.Visits > MaxVisits:
		return fmt.Errorf("visits = %d is out of range; use 1 to %d", r.Visits, MaxVisits)
	case len(r.Tier) > maxTierBytes:
		return fmt.Errorf("the tier's name is too long; use at most %d bytes", maxTierBytes)
	case len(r.Advice) > maxAdviceBytes:
		return fmt.Errorf("the advice is too long; use at most %d bytes", maxAdviceBytes)
	case !utf8.ValidString(r.Tier) || !utf8.ValidString(r.Advice):
		return errors.New("the tier or the advice is in another encoding; use UTF-8")
	}
	return r.Over.check()
}
