// Package ingest defines what a trap network reports: the record of a visit,
// its JSON message, its validation, and the calendar that sorts it into periods.
package ingest

import (
	"errors"
	"fmt"
	"math"
	"time"
	"unicode/utf8"

	"github.com/forecastd/forecastd/internal/base/limits"
)

// Record is one object of a count message: what a trap held at a time, the
// covariates measured there, or both.
type Record struct {
	// Site is the site's display name, if the record gives one.
	Site string
	Time Time
	Trap string
	// Effort is the effort behind each of the counts, usually in trap-days.
	Effort float64
	// Counts is nil in a record of covariates alone. Empty but not nil, it is a
	// visit on which no species was listed.
	Counts     []Value
	Covariates []Value
	// Source is nil unless the record says how it came.
	Source *Source
}

// Value is a species' count or a covariate's reading. NaN stands for null: not
// counted, or withdrawn.
type Value struct {
	Name  string
	Value float64
}

// Observation is what was seen at one site in one period, over all its traps.
type Observation struct {
	// Period is the period's number in the network's [Calendar].
	Period int
	// Catches holds the species counted, by name. It is empty in a period with
	// covariates alone.
	Catches []Catch
	// Covariates holds, by name, each covariate's mean, or its sum for a control.
	Covariates []Value
	// VisitDays has an element for each catch: the usual days between visits where
	// its effort counts visits, and 0 where that is in trap-days. It is nil if all are 0.
	VisitDays []float64
}

// Catch is a species' summed count and effort in a period.
type Catch struct {
	Species       string
	Count, Effort float64
}

// Rate returns the count per unit of effort, at most 1e100.
func (c Catch) Rate() float64 { return min(c.Count/c.Effort, limits.Magnitude) }

// Check returns the reason why a record received at the given moment is
// unusable, or nil. A zero moment allows any time up to the year 9999.
func (r *Record) Check(cal Calendar, received time.Time) error {
	year := r.Time.reading().Year()
	switch {
	case year < firstYear || year > 9999:
		return fmt.Errorf("time %s is out of range: the limit is years from %d", r.Time, firstYear)
	case !received.IsZero() && cal.Resolve(r.Time).After(received.Add(48*time.Hour)):
		return fmt.Errorf("time %s is more than two days in the future", r.Time)
	case r.Counts == nil && r.Covariates == nil:
		return errors.New(`it has neither "counts" nor "covariates"`)
	case !(r.Effort > 0) || math.IsInf(r.Effort, 0): // Negated, so that NaN fails too.
		return fmt.Errorf("effort %v is not a finite number above zero", r.Effort)
	case len(r.Counts) > limits.Species:
		return fmt.Errorf("%d species are past the limit of %d a site", len(r.Counts), limits.Species)
	case len(r.Covariates) > limits.Covariates:
		return fmt.Errorf("%d covariates are past the limit of %d a site", len(r.Covariates), limits.Covariates)
	}
	if err := checkName("site", r.Site); err != nil {
		return err
	}
	if err := checkName("trap", r.Trap); err != nil {
		return err
	}
	if err := checkValues("species", "count", r.Counts, 0); err != nil {
		return err
	}
	return checkValues("covariate", "value", r.Covariates, math.Inf(-1))
}

func checkValues(role, noun string, values []Value, least float64) error {
	for _, v := range values {
		if err := checkName(role, v.Name); err != nil {
			return err
		}
		switch {
		case v.Name == "":
			return fmt.Errorf("a %s name is empty", role)
		case math.IsInf(v.Value, 0):
			return fmt.Errorf("the %s of %q is not finite", noun, v.Name)
		case v.Value < least:
			return fmt.Errorf("the %s of %q is negative: %v", noun, v.Name, v.Value)
		}
	}
	return nil
}

func checkName(role, name string) error {
	if len(name) > limits.NameBytes {
		return fmt.Errorf("%s name %.40q... is past the limit of %d bytes", role, name, limits.NameBytes)
	}
	if !utf8.ValidString(name) {
		return fmt.Errorf("%s name %q is not UTF-8", role, name)
	}
	return nil
}
