package control

import "slices"

// promptEvidence is the gain in twice the log likelihood that shows a control to
// act in its own period: about three and a half standard errors.
const promptEvidence = 12

// Prompt reports whether a control lowers counts in the very period of the dose,
// as when it is written down at the visit that follows it. The model then dates
// each dose a period earlier: the origin's, in [Changes], [Model.Expected] and a
// [Rule], is the one that will be reported for the period after it.
func (m *Model) Prompt(input string) bool {
	at := m.input(input)
	return at >= 0 && m.variables[at].prompt
}

// redatePrompt finds the prompt controls, and reports whether there were any.
// Only a fall counts: a dose that goes with a high count is the grower's answer
// to it, not its cause.
func (m *Model) redatePrompt(wanted []int) (found bool) {
	for _, at := range wanted {
		if v := m.variables[at]; v.control && m.lowersAtOnce(at) {
			v.values = append(v.values[1:], 0)
			v.prompt = true
			found = true
		}
	}
	return found
}

// lowersAtOnce reports whether a control at lag 0 clearly lowers any of the most
// abundant species.
func (m *Model) lowersAtOnce(control int) bool {
	for at, v := range m.variables[:min(m.species, maxNeighbours)] {
		e := v.equation
		if e == nil {
			continue
		}
		rows := m.rows(at, e)
		extended := &equation{terms: append(slices.Clip(e.terms), term{control, 0}), harmonics: e.harmonics}
		with := m.regress(at, extended, rows)
		lowers := with != nil && with.coefficients[len(e.terms)] < 0
		if lowers && with.gainOver(m.regress(at, e, rows)) > promptEvidence {
			return true
		}
	}
	return false
}
