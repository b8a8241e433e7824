package sheet

import (
	"cmp"
	"fmt"
	"slices"
)

// choice is the effect of --site or --species on a sheet that names its own.
// Nil chooses everything.
type choice map[int32]bool

func (c choice) has(name int32) bool { return c == nil || c[name] }

func (r *reader) chooseSites() (choice, error) {
	chosen, err := r.sites.choose("site", r.cfg.Sheet.Site, namesSite)
	if r.AllSites {
		chosen = nil
	}
	return chosen, err
}

func (r *reader) chooseSpecies() (choice, error) {
	return r.species.choose("species", r.cfg.Sheet.Species, func(a, b string) bool { return nameKey(a) == nameKey(b) })
}

func (n *lexicon) choose(role, want string, matches func(want, name string) bool) (choice, error) {
	if cleanName(want) == "" {
		return nil, nil
	}
	chosen := choice{}
	var others []string
	for _, s := range n.spellings {
		if matches(want, s.text) {
			chosen[s.name] = true
		} else if s.text != "" {
			others = append(others, quote(s.text))
		}
	}
	if len(chosen) == 0 {
		slices.Sort(others)
		return nil, fmt.Errorf("there is no %s %s to select; the sheet has %s", role, quote(want), cmp.Or(list(others), "none"))
	}
	return chosen, nil
}
