package mar

import "slices"

// IsJoint reports whether a species is among those modelled together.
func (m *MAR) IsJoint(species int) bool { return m.species[species].joint }

// AllJoint reports whether every species is.
func (m *MAR) AllJoint() bool { return len(m.joint) == len(m.species) }

// FreePlaces returns how many more of the species could be joint.
func (m *MAR) FreePlaces() int { return min(m.settings.JointSpecies, len(m.species)) - len(m.joint) }

// Admit gives the free places to the first of the ranked species that have none.
func (m *MAR) Admit(ranked []int) {
	m.joint = slices.Clone(m.joint)
	for _, i := range ranked {
		if !m.species[i].joint && m.FreePlaces() > 0 {
			m.between = append(m.between, make([]pair, len(m.joint))...)
			m.joint = append(m.joint, i)
			m.species[i].joint = true
		}
	}
}

// Reassign hands the places in use to the first of the ranked species. A
// newcomer's covariances with the others start from nothing.
func (m *MAR) Reassign(ranked []int) {
	deserving := ranked[:len(m.joint)]
	newcomers := slices.DeleteFunc(slices.Clone(deserving), m.IsJoint)
	m.joint = slices.Clone(m.joint)
	for a, i := range m.joint {
		if slices.Contains(deserving, i) {
			continue
		}
		m.joint[a], newcomers = newcomers[0], newcomers[1:]
		m.species[i].joint = false
		m.species[m.joint[a]].joint = true
		for b := range m.joint {
			if b != a {
				m.between[pairIndex(max(a, b), min(a, b))] = pair{}
			}
		}
	}
}
