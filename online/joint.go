package online

import (
	"cmp"
	"slices"
)

func pairIndex(a, b int) int { return a*(a-1)/2 + b }

// ranked returns the species' indexes, those caught most often first, and ties by name.
func (s *Site) ranked() []int {
	order := slices.Clone(s.byName)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.species[j].caught, s.species[i].caught) })
	return order
}

// admitJoint gives free places among the joint species to newcomers.
func (s *Site) admitJoint() {
	places := min(s.model.cfg.Model.JointSpecies, len(s.species))
	if len(s.joint) == places {
		return
	}
	s.joint = slices.Clone(s.joint)
	for _, i := range s.ranked() {
		if sp := &s.species[i]; !sp.joint && len(s.joint) < places {
			s.between = append(s.between, make([]pair, len(s.joint))...)
			s.joint, sp.joint = append(s.joint, i), true
		}
	}
}

// reviewJoint hands the places of joint species to those now caught more often.
// A newcomer's covariances with the others start from nothing.
func (s *Site) reviewJoint() {
	deserving := s.ranked()[:len(s.joint)]
	newcomers := slices.DeleteFunc(slices.Clone(deserving), func(i int) bool { return s.species[i].joint })
	s.joint = slices.Clone(s.joint)
	for a, i := range s.joint {
		if slices.Contains(deserving, i) {
			continue
		}
		s.joint[a], newcomers = newcomers[0], newcomers[1:]
		s.species[i].joint, s.species[s.joint[a]].joint = false, true
		for b := range s.joint {
			if b != a {
				s.between[pairIndex(max(a, b), min(a, b))] = pair{}
			}
		}
	}
}

// covariance returns that of joint[a] with joint[b] some periods before.
func (s *Site) covariance(a, b, lag int) average {
	switch {
	case a > b:
		return s.between[pairIndex(a, b)][0][lag]
	case a < b:
		return s.between[pairIndex(b, a)][1][lag]
	}
	return s.species[s.joint[a]].auto[lag]
}
