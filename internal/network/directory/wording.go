package directory

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/registry"
)

// overlapsShown is how many differing counts a plan lists.
const overlapsShown = 10

// Lines words a plan: as carried out if done is set, and otherwise as proposed.
// They hold users' text as it is.
func (p *Plan) Lines(done bool) []string {
	verb := func(past, present string) string {
		if done {
			return past
		}
		return "Would " + present
	}
	r := p.Rename
	to := strconv.Quote(r.To)
	if r.Name != "" {
		to = fmt.Sprintf("%q, with the id %s", r.Name, r.To)
	}
	follows := fmt.Sprintf("Counts that still arrive under %q go to %q.", r.From, r.To)
	switch {
	case p.Made:
		return []string{fmt.Sprintf("The %s %q is %s already.", p.Of, r.From, to)}
	case r.Undo:
		const apart = "Each count belongs to the name that it was sent under."
		return []string{fmt.Sprintf("%s the rename of the %s %q to %s. %s", verb("Undid", "undo"), p.Of, r.From, to, apart)}
	case p.Merges:
		merged := fmt.Sprintf("%s the %s %q into %s. %s", verb("Merged", "merge"), p.Of, r.From, to, follows)
		return append([]string{merged}, p.overlapLines()...)
	case r.From == r.To || p.Of == registry.OfSpecies && names.Same(r.From, r.To):
		return []string{fmt.Sprintf("%s the %s %q as %s.", verb("Respelt", "respell"), p.Of, r.From, to)}
	}
	return []string{fmt.Sprintf("%s the %s %q to %s. %s", verb("Renamed", "rename"), p.Of, r.From, to, follows)}
}

func (p *Plan) overlapLines() []string {
	if len(p.Overlaps) == 0 {
		return []string{"No visit has a count under both names."}
	}
	differing := slices.DeleteFunc(slices.Clone(p.Overlaps), func(o Overlap) bool { return o.Kept.Value == o.Other })
	rule := fmt.Sprintf("In %s both names hold a count for one visit. The two are not added: the one stored later stands, as a correction would.",
		plain.Count(len(p.Overlaps), "case"))
	if len(differing) == 0 {
		return []string{rule + " None of them differ."}
	}
	lines := []string{fmt.Sprintf("%s They differ in %d:", rule, len(differing))}
	for _, o := range differing[:min(len(differing), overlapsShown)] {
		place := o.Site
		if o.Kept.Trap != "" {
			place += ", trap " + o.Kept.Trap
		}
		lines = append(lines, fmt.Sprintf("  %s, %s, %s: %v stands, not %v", o.Kept.Time, place, o.Kept.Name, o.Kept.Value, o.Other))
	}
	if len(differing) > overlapsShown {
		lines = append(lines, fmt.Sprintf("  and %d more", len(differing)-overlapsShown))
	}
	return lines
}
