package problems

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/names"
	"github.com/forecastd/forecastd/internal/base/plain"
)

// establishedPeriods is the number of counted periods from which a name is taken
// to be meant, if the one like it was in use at the same time.
const establishedPeriods = 8

// A candidate is a name that may be a slip, or what a slip was meant to be.
type candidate struct {
	Use
	// vouched says that the operator has written it too, in a description or the settings.
	vouched bool
}

// isSlipFor reports whether, of two names that are alike, this one is the mistake.
func (a *candidate) isSlipFor(b *candidate) bool {
	established := func(c *candidate) bool { return c.Periods >= establishedPeriods }
	switch {
	case a.vouched && b.vouched && b.Periods > 0:
		return a.Periods == 0
	case established(a) && established(b):
		return a.First > b.Last || names.Same(a.Name, b.Name) && a.isNewerThan(b)
	case established(a) || established(b):
		return established(b) && (!a.vouched || a.Periods == 0)
	case a.vouched || b.vouched:
		return !a.vouched
	}
	return a.isNewerThan(b)
}

func (a *candidate) isNewerThan(b *candidate) bool {
	return cmp.Or(cmp.Compare(b.Periods, a.Periods), cmp.Compare(a.First, b.First), cmp.Compare(a.Stored, b.Stored), cmp.Compare(a.Name, b.Name)) > 0
}

// eachSlip visits the candidates that are probably slips, with the most used name that each may stand for.
func eachSlip(candidates []candidate, visit func(slip, meant *candidate)) {
	// Only names with the same numbers can be alike, and in most large networks no two have.
	byNumbers := make(map[string][]int, len(candidates))
	for i := range candidates {
		numbers := numbersIn(candidates[i].Name)
		byNumbers[numbers] = append(byNumbers[numbers], i)
	}
	for _, group := range byNumbers {
		if len(group) < 2 {
			continue
		}
		known := make([]string, len(group))
		for i, at := range group {
			known[i] = candidates[at].Name
		}
		lexicon := NewLexicon(known)
		for _, at := range group {
			var meant *candidate
			for _, place := range lexicon.Slips(candidates[at].Name) {
				other := &candidates[group[place]]
				if candidates[at].isSlipFor(other) && (meant == nil || meant.isNewerThan(other)) {
					meant = other
				}
			}
			if meant != nil {
				visit(&candidates[at], meant)
			}
		}
	}
}

func (c *census) similarSites() (found []Problem) {
	candidates := make([]candidate, 0, len(c.sites))
	for _, site := range c.sites {
		candidates = append(candidates, candidate{site, c.Registry.IsDescribed(site.Name)})
	}
	slices.Sort(c.retired)
	for _, id := range c.Registry.Described() {
		_, counted := slices.BinarySearchFunc(c.sites, Use{Name: id}, compareUses)
		_, retired := slices.BinarySearch(c.retired, id)
		if !counted && !retired {
			candidates = append(candidates, candidate{Use{Name: id}, true})
		}
	}
	eachSlip(candidates, func(slip, meant *candidate) {
		p := Problem{Kind: SimilarSite, Site: slip.Name, Nearest: meant.Name}
		p.Summary = fmt.Sprintf("The site %q, %s, is very like %q, %s.", slip.Name, slip.age(), meant.Name, meant.age())
		p.Mend = mendByRename("site", slip.Name, meant.Name) + fmt.Sprintf(" If they are two, add %q to ignore_problems.", p.identified().ID)
		found = append(found, p)
	})
	return found
}

func (c *census) similarSpecies() (found []Problem) {
	var candidates []candidate
	thresholds := c.Config.AllThresholds()
	for _, s := range c.species.sorted() {
		_, hasThreshold := names.Find(thresholds, s.Name)
		candidates = append(candidates, candidate{s.Use, hasThreshold || c.Pests.For(s.Name) != nil})
	}
	eachSlip(candidates, func(slip, meant *candidate) {
		species := c.species[names.Key(slip.Name)]
		p := Problem{Kind: SimilarSpecies, Name: slip.Name, Nearest: meant.Name, Site: species.Site}
		where := species.Site
		if species.Sites > 1 {
			where += " and " + plain.Count(species.Sites-1, "other site")
		}
		p.Summary = fmt.Sprintf("The species %q, %s at %s, is very like %q. It is forecast apart, and misses that one's thresholds.",
			slip.Name, slip.age(), where, meant.Name)
		p.Mend = mendByRename("species", slip.Name, meant.Name) + fmt.Sprintf(" If they are two, add %q to ignore_problems.", SimilarSpecies+"/"+slip.Name)
		found = append(found, p)
	})
	return found
}

func (a *candidate) age() string {
	if a.Periods == 0 {
		return "described but not counted"
	}
	return "counted since " + a.First.String()
}

func mendByRename(of, slip, meant string) string {
	return fmt.Sprintf("If they are one, merge them under Manage, or with: forecastd rename %s %s %s.", of, argument(slip), argument(meant))
}

// argument quotes a name so that a shell takes it as it is, whoever chose it.
func argument(name string) string { return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'" }
