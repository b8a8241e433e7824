package whatif

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/forecastd/forecastd/models/control"
)

// pursue finds the plan or the rule that the goal asks for.
func (s *study) pursue() error {
	if err := s.chooseSpecies(); err != nil {
		return err
	}
	levers := s.levers()
	if len(levers) == 0 {
		return errors.New("the plan fixes every control, so the goal has nothing to choose")
	}
	for _, name := range levers {
		if !s.effect(name).excludesZero() {
			s.warn("the effect of %q on %q cannot be told from none, so do not act on this answer", name, s.Species)
		}
	}
	if s.Goal == "steady" {
		return s.findRule(levers)
	}
	return s.findPlan(levers)
}

// chooseSpecies settles on the species named, or else on the only one that fits.
func (s *study) chooseSpecies() error {
	var all, fitting []string
	for _, o := range s.forecast.Observed {
		all = append(all, o.Species)
		named := strings.EqualFold(o.Species, s.Species)
		suitsGoal := s.Goal != "under" || s.firstThreshold(o.Species) != nil
		if named || s.Species == "" && suitsGoal {
			fitting = append(fitting, o.Species)
		}
	}
	switch {
	case slices.Contains(all, s.Species):
		// It is named exactly.
	case len(fitting) == 1:
		s.Species = fitting[0]
	case s.Goal == "under" && s.Species == "" && len(fitting) == 0:
		return fmt.Errorf("the goal needs --threshold SPECIES=RATE for one of %q", all)
	default:
		return fmt.Errorf("the goal needs --for and one of %q", all)
	}
	if s.Goal == "under" && s.firstThreshold(s.Species) == nil {
		return fmt.Errorf("the goal needs a threshold that holds in the periods forecast, such as --threshold %q", s.Species+"=RATE")
	}
	return s.model.Fault(s.Species)
}

// thresholds returns a species' threshold at each lead, nil where it has none.
func (s *study) thresholds(species string) (all []*float64) {
	for _, p := range s.forecast.Forecasts {
		if p.Species == species {
			all = append(all, s.forecast.ThresholdOf(&p))
		}
	}
	return all
}

func (s *study) firstThreshold(species string) *float64 { return cmp.Or(s.thresholds(species)...) }

// effect returns that of an input on the goal's species.
func (s *study) effect(input string) Effect {
	return s.Effects[slices.IndexFunc(s.Effects, func(e Effect) bool { return e.Input == input && e.Species == s.Species })]
}

// bounds returns those given for an input, or else the range that it has had.
func (s *study) bounds(input string) (least, most float64) {
	if b, ok := s.Bounds[input]; ok {
		return b[0], b[1]
	}
	return s.model.Range(input)
}

func (s *study) findRule(levers []string) (err error) {
	if len(levers) > 1 {
		return fmt.Errorf("a rule sets one control; choose one of %q with --bounds", levers)
	}
	r := &Rule{Species: s.Species, Control: levers[0], Start: s.date(s.first(levers[0]))}
	r.Least, r.Most = s.bounds(r.Control)
	r.Rule, err = s.model.Rule(r.Species, r.Control, r.Least, r.Most)
	s.Rule = r
	return err
}

func (s *study) findPlan(levers []string) error {
	var curves []curve
	for _, p := range s.forecast.Forecasts {
		if p.Species == s.Species {
			curves = append(curves, newCurve(p, s.forecast.ThresholdOf(&p)))
		}
	}
	problem, slots := s.pose(levers, curves)
	// adopt makes some doses the plan, and returns their effect on the species.
	adopt := func(doses []float64) control.Effect {
		s.Search.Cost = 0
		for k, d := range problem.Doses {
			*slots[k] = doses[k]
			s.Search.Cost += d.Price * (doses[k] - d.Least)
		}
		return s.planEffects()[s.Species]
	}
	s.Search = &Search{Goal: s.Goal, Species: s.Species}
	switch s.Goal {
	case "least":
		adopt(problem.Least())
	case "most":
		adopt(problem.Most())
	case "hold":
		s.Search.Rate = &s.Target
		for l, shift := range adopt(problem.Hold(s.Target)).Shift {
			s.judge(l, math.Abs(curves[l].at(0)+shift-math.Log1p(s.Target)) < 0.01)
		}
	case "under":
		s.Search.Rate = s.firstThreshold(s.Species)
		s.Search.varies = slices.ContainsFunc(s.thresholds(s.Species), func(rate *float64) bool { return rate == nil || *rate != *s.Search.Rate })
		s.Search.Probability = s.Probability
		s.keepUnder(problem, curves, adopt)
	default:
		return fmt.Errorf("%q is not a goal", s.Goal)
	}
	return nil
}

// pose returns the problem, and where each of its doses belongs in s.values.
func (s *study) pose(levers []string, curves []curve) (p control.Problem, slots []*float64) {
	p.Budget = s.Budget
	p.Response = make([][]float64, len(curves))
	for _, name := range levers {
		response := s.effect(name).Shift
		for period := s.wait(name); period < len(curves); period++ {
			d := control.Dose{Price: cmp.Or(s.Prices[name], 1)}
			d.Least, d.Most = s.bounds(name)
			if period == 0 {
				// A dose that was given cannot be taken back, nor past weather changed.
				if !slices.Contains(s.cfg.Controls, name) {
					continue
				}
				if given := s.expected[name][0]; given > 0 {
					d.Least, d.Most = max(d.Least, given), max(d.Most, given)
				}
			}
			p.Doses = append(p.Doses, d)
			slots = append(slots, &s.values[name][period])
			s.values[name][period] = 0
			for l := range curves {
				p.Response[l] = append(p.Response[l], 0)
				if l >= period {
					p.Response[l][len(p.Doses)-1] = response[l-period]
				}
			}
		}
	}
	for l, shift := range s.planEffects()[s.Species].Shift {
		p.Center = append(p.Center, curves[l].at(0)+shift)
	}
	return p, slots
}

// keepUnder allows for the uncertainty of the effect, which grows with the
// doses: it solves again with the last plan's margins until they settle. An error
// in the effect is the same every week and never averages out. So its margin is
// added whole to the forecast's, and not as a variance.
func (s *study) keepUnder(problem control.Problem, curves []curve, adopt func([]float64) control.Effect) {
	z := normalScore(s.Probability)
	thresholds := s.thresholds(s.Species)
	ceilings := func(stdErrs []float64) []float64 {
		all := slices.Repeat([]float64{math.Inf(1)}, len(curves))
		for l, c := range curves {
			if thresholds[l] != nil {
				all[l] = math.Log1p(*thresholds[l]) - c.margin(z, 0) - max(z, 0)*stdErrs[l]
			}
		}
		return all
	}
	effect := control.Effect{StdErr: make([]float64, len(curves))}
	for range 30 {
		before := effect.StdErr
		effect = adopt(problem.Under(ceilings(before)))
		if floats.EqualApprox(effect.StdErr, before, 1e-5) {
			break
		}
	}
	for l, ceiling := range ceilings(effect.StdErr) {
		s.judge(l, curves[l].at(0)+effect.Shift[l] <= ceiling+1e-3)
	}
}

// judge notes whether the goal is met at the lead with the given index.
func (s *study) judge(lead int, met bool) {
	if !met {
		s.Search.Missed = append(s.Search.Missed, s.date(lead+1))
	}
}
