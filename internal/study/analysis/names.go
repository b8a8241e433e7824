package analysis

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// ResolveNames spells each species and covariate that the options name as the
// sites do, and fails if none has it.
func (opt *Options) ResolveNames(sites []*Site) error {
	species, covariates := map[string]bool{}, map[string]bool{}
	for _, site := range sites {
		for _, o := range site.Observations {
			for _, c := range o.Catches {
				species[c.Species] = true
			}
			for _, c := range o.Covariates {
				covariates[c.Name] = true
			}
		}
	}
	if p := opt.Paths; p != nil {
		density := []string{p.Density}
		drivers := append([]string{p.Weather}, p.Climate...)
		if err := resolve("--density", "species", density, species); err != nil {
			return err
		}
		if err := resolve("--weather and --climate", "covariate", drivers, covariates); err != nil {
			return err
		}
		p.Density = density[0]
		p.Weather = drivers[0]
		p.Climate = drivers[1:]
	}
	maps.Copy(species, covariates)
	for _, set := range opt.Sets {
		if err := resolve("--set", "species or covariate", set, species); err != nil {
			return err
		}
	}
	return nil
}

// resolve replaces each name with the known one that it matches but for case and
// outer spaces. The flag and the role are for the error.
func resolve(flag, role string, names []string, known map[string]bool) error {
	choices := slices.Sorted(maps.Keys(known))
	for i, name := range names {
		at := slices.IndexFunc(choices, func(c string) bool { return strings.EqualFold(c, strings.TrimSpace(name)) })
		switch {
		case len(choices) == 0:
			return fmt.Errorf("%s: the sheet has no %s, so not %q", flag, role, name)
		case at < 0:
			return fmt.Errorf("%s: the sheet has no %s %q; it has %s", flag, role, name, list(choices))
		}
		names[i] = choices[at]
	}
	return nil
}
