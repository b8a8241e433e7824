package analysis

import (
	"cmp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/forecastd/forecastd/internal/base/leastsq"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// chooseJoint picks the species of the MAR model: those caught most often, for
// as long as there are periods enough in which all were counted.
func (s *study) chooseJoint() {
	candidates := slices.Clone(s.species)
	slices.SortStableFunc(candidates, func(a, b *variable) int { return cmp.Compare(b.caught, a.caught) })
	var unfit, crowded, sparse []string
	for _, v := range candidates {
		with := append(slices.Clone(s.joint), v)
		x := seriesOf(with)
		switch {
		case v.lack != "":
			unfit = append(unfit, v.name)
		case len(s.joint)+len(s.copies) >= s.cfg.Model.JointSpecies:
			crowded = append(crowded, v.name)
		case len(with) > 1 && (complete(x, 0) < max(leastValues, 3*len(with)) || complete(x, 1) < leastPairs):
			sparse = append(sparse, v.name)
		case len(with) > 1 && dependent(x):
			s.copies = append(s.copies, v)
		default:
			s.joint = with
		}
	}
	byName := func(a, b *variable) int { return strings.Compare(a.name, b.name) }
	slices.SortFunc(s.joint, byName)
	s.Species = namesOf(s.joint)

	switch {
	case len(candidates) == 0:
		s.note("species", "The site has no counts; an analysis needs at least %d periods of them.", leastValues)
	case len(s.joint) == 0:
		s.note("species", "No species can be modelled: %s, the most often caught, %s.", candidates[0].name, candidates[0].lack)
		if step, ok := s.longerStep(candidates[0].values, s.first); ok && candidates[0].scattered {
			s.LongerStep = step.String()
			s.note("species", "The site is visited less often than every %s; try --step %s.", s.Step, step)
		}
	case len(unfit) > 0:
		s.note("species", "Too scarce or too constant to model: %s.", list(unfit))
	}
	if len(crowded) > 0 {
		s.note("species", "Modelled only one by one, as the joint model takes the %d species caught most often (see --joint): %s.", s.cfg.Model.JointSpecies, list(crowded))
	}
	if len(sparse) > 0 {
		s.note("species", "Modelled only one by one, as the joint model needs %d periods, and 3 for each species, in which all were counted: %s.", leastValues, list(sparse))
	}
	if len(s.copies) > 0 {
		s.note("species", "Left out of the joint model as a duplicate of other species, or an exact combination of them: %s.", list(namesOf(s.copies)))
	}
}

// dependent reports whether, in the periods that have them all, one series is
// constant or a linear function of the others.
func dependent(x [][]float64) bool {
	var values []float64
	for _, t := range completePeriods(x) {
		for _, s := range x {
			values = append(values, s[t])
		}
	}
	data := mat.NewDense(len(values)/len(x), len(x), values)
	leastsq.Standardize(data)
	// The limit is stricter than a regression's, which adds the lags to these columns.
	_, independent := leastsq.Factorize(leastsq.Gram(data), 1e8)
	return !independent
}

func list(names []string) string { return plain.List(names, 6) }
