// Package whatif sets a site's forecast under a plan of controls or covariates
// beside its forecast without one, and searches for the best plan.
package whatif

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/models/control"
	"github.com/forecastd/forecastd/online"
)

// Question is what is asked of each site. With no plan and no goal, it asks for
// the effects of the controls alone.
type Question struct {
	// Plan gives inputs their values, period by period. NaN leaves one as it is.
	Plan map[string][]float64
	// From, if not nil, is in the first period of the plan or search. Otherwise
	// that is the first whose value can still change a count.
	From *ingest.Time

	// Goal is "", "least", "most", "hold", "under" or "steady", for Species.
	Goal, Species string
	// Target is the rate to hold, and Probability the least chance of being
	// under the threshold.
	Target, Probability float64
	// Bounds names the inputs that a goal may set. If it is empty, they are the
	// controls outside the plan, within the range that each has had.
	Bounds map[string][2]float64
	// Prices are of a unit of each input, 1 where there is none. Budget bounds
	// the cost, and may be +Inf.
	Prices map[string]float64
	Budget float64
}

// study is the work on one site.
type study struct {
	Question
	*Answer
	cfg      config.Config
	calendar ingest.Calendar
	forecast *online.Forecast
	model    *control.Model
	// origin is the period of the last count.
	origin int
	// expected and values hold each input from its first period on, without and
	// with the plan.
	expected, values map[string][]float64
}

// Ask answers a question about a site, from its periods and their forecast.
func Ask(cfg config.Config, forecast *online.Forecast, periods []ingest.Observation, q Question) (*Answer, error) {
	if forecast == nil {
		return nil, errors.New("there are no counts")
	}
	s := &study{
		Question: q, cfg: cfg, forecast: forecast, origin: periods[len(periods)-1].Period,
		Answer: &Answer{Site: forecast.Site, Name: forecast.Name, Origin: forecast.Origin, Step: forecast.Step, Unit: forecast.Unit, Caveat: caveat, unitOf: forecast.UnitOf},
	}
	var err error
	s.calendar, err = ingest.NewCalendar(cfg)
	if err != nil {
		return nil, err
	}
	inputs := slices.Concat(slices.Collect(maps.Keys(q.Plan)), s.levers())
	slices.Sort(inputs)
	inputs = slices.Compact(inputs)
	s.model, err = control.Fit(periods, s.calendar.PerYear(), cfg.Controls, inputs)
	if err != nil {
		return nil, err
	}
	if err := s.layOut(inputs); err != nil {
		return nil, err
	}
	s.measureEffects(inputs)
	if q.Goal != "" {
		if err := s.pursue(); err != nil {
			return nil, err
		}
	}
	if len(q.Plan) > 0 || s.Search != nil {
		s.describePlan(inputs)
		s.compare()
	}
	if !s.finite() {
		return nil, errors.New("the effects are too large to compute; give the inputs in units nearer to 1")
	}
	return s.Answer, nil
}

// finite reports whether every effect is a number. One that is not spoils the sum.
func (a *Answer) finite() bool {
	var sum float64
	for _, e := range a.Effects {
		sum += floats.Sum(e.Shift) + floats.Sum(e.StdErr)
	}
	for _, c := range a.Forecasts {
		sum += c.Shift + c.StdErr
	}
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// levers returns the inputs that a goal may set.
func (s *study) levers() []string {
	switch {
	case len(s.Bounds) > 0:
		return slices.Sorted(maps.Keys(s.Bounds))
	case s.Goal == "" && len(s.Question.Plan) > 0:
		return nil
	default:
		controls := slices.Compact(slices.Sorted(slices.Values(s.cfg.Controls)))
		return slices.DeleteFunc(controls, func(name string) bool { return s.Question.Plan[name] != nil })
	}
}

func (s *study) date(afterOrigin int) string {
	return s.calendar.Start(s.origin + afterOrigin).Format(time.DateOnly)
}

// first returns how long after the origin comes the first period in which an
// input can still change a count.
func (s *study) first(input string) int {
	if s.model.Prompt(input) {
		return 1
	}
	return 0
}

// wait returns the number of periods from that one to the start of the plan.
func (s *study) wait(input string) int {
	if s.From == nil {
		return 0
	}
	return s.calendar.Period(*s.From) - s.origin - s.first(input)
}

func (s *study) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

// layOut finds each input's values, without and with the plan.
func (s *study) layOut(inputs []string) error {
	leads := s.cfg.Leads
	s.expected, s.values = map[string][]float64{}, map[string][]float64{}
	for _, name := range inputs {
		planned := s.Question.Plan[name]
		first := s.first(name)
		wait := s.wait(name)
		if wait < 0 || wait >= leads {
			return fmt.Errorf("a plan cannot start on %s: with %s, %q can be set from the period of %s to that of %s", s.From, plain.Count(leads, "lead"), name, s.date(first), s.date(first+leads-1))
		}
		if first > 0 {
			s.warn("%q lowers counts in its own period, so its lead 1 is that period, and the next dose to choose is for that of %s", name, s.date(first))
		}
		if need := wait + len(planned); need > leads {
			return fmt.Errorf("the plan for %q acts up to lead %d, past the last forecast, lead %d; use --leads %d", name, need, leads, need)
		}
		s.expected[name] = s.model.Expected(name, leads)
		s.values[name] = slices.Clone(s.expected[name])
		for i, v := range planned {
			if !math.IsNaN(v) {
				s.values[name][wait+i] = v
			}
		}
	}
	return nil
}

// measureEffects finds what one unit of each input does to each species, and
// warns of the species for which that is unknown.
func (s *study) measureEffects(inputs []string) {
	for _, name := range inputs {
		// Some doses take periods to act, even if fewer are forecast.
		effects := s.model.Effects(control.Changes{name: {1}}, max(s.cfg.Leads, 4))
		for _, species := range slices.Sorted(maps.Keys(effects)) {
			s.Effects = append(s.Effects, Effect{name, species, effects[species].Shift, effects[species].StdErr})
		}
	}
	for _, o := range s.forecast.Observed {
		if err := s.model.Fault(o.Species); err != nil {
			s.warn("%v", err)
		}
	}
}

// planEffects returns what the values, as they now stand, do to each species.
func (s *study) planEffects() map[string]control.Effect {
	changes := control.Changes{}
	for name, values := range s.values {
		changes[name] = floats.SubTo(make([]float64, len(values)), values, s.expected[name])
	}
	return s.model.Effects(changes, s.cfg.Leads)
}

// describePlan lists the inputs' values, and warns of any beyond the range seen.
func (s *study) describePlan(inputs []string) {
	for _, name := range inputs {
		least, most := s.model.Range(name)
		outside := false
		for i, v := range s.values[name] {
			s.Answer.Plan = append(s.Answer.Plan, Setting{Input: name, Start: s.date(s.first(name) + i), Value: v, Without: s.expected[name][i]})
			if v != s.expected[name][i] && (v < least || v > most) {
				outside = true
			}
		}
		if outside {
			s.warn("the plan takes %q outside the range seen, %.4g to %.4g, where its effect is a guess along a straight line", name, least, most)
		}
	}
}

// compare sets each forecast beside what the plan makes of it.
func (s *study) compare() {
	effects := s.planEffects()
	for _, p := range s.forecast.Forecasts {
		e, ok := effects[p.Species]
		if !ok {
			continue
		}
		c := Comparison{
			Species: p.Species, Lead: p.Lead, Start: p.Start, Shift: e.Shift[p.Lead-1], StdErr: e.StdErr[p.Lead-1],
			Without: Outlook{p.Median, p.Intervals, p.Exceedance},
		}
		threshold := s.forecast.ThresholdOf(&p)
		c.With = newCurve(p, threshold).shifted(c.Without, threshold, c.Shift, c.StdErr)
		s.Forecasts = append(s.Forecasts, c)
	}
}
