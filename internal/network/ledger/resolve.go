package ledger

import (
	"cmp"
	"slices"

	"github.com/forecastd/forecastd/internal/base/names"
)

// A claim is an entry under its shown names, with those that it was sent under.
type claim struct {
	Entry
	site, name string
}

// Resolve yields a site's periods under their shown names, oldest first, with one
// entry for each identity. Each part's periods must be settled and in order.
func (n *Naming) Resolve(parts []Part, yield func(*Period)) {
	n.eachPeriod(parts, func(number int, claims []claim) {
		p := &Period{Number: number, Entries: make([]Entry, 0, len(claims))}
		n.eachIdentity(claims, func(rivals []claim) { p.Entries = append(p.Entries, n.standing(rivals).Entry) })
		yield(p)
	})
}

// eachPeriod visits the claims of each period, sorted by identity and then oldest first.
func (n *Naming) eachPeriod(parts []Part, visit func(number int, claims []claim)) {
	type sent struct {
		site string
		*Period
	}
	var periods []sent
	for _, part := range parts {
		for _, p := range part.Periods {
			periods = append(periods, sent{part.ID, p})
		}
	}
	slices.SortStableFunc(periods, func(a, b sent) int { return cmp.Compare(a.Number, b.Number) })
	var claims []claim
	for i, p := range periods {
		for _, e := range p.Entries {
			claims = append(claims, n.claim(p.site, e))
		}
		if i+1 == len(periods) || periods[i+1].Number != p.Number {
			slices.SortStableFunc(claims, n.compareClaims)
			visit(p.Number, claims)
			claims = claims[:0]
		}
	}
}

func (n *Naming) claim(site string, e Entry) claim {
	c := claim{Entry: e, site: site, name: e.Name}
	c.Trap = n.traps[e.Trap]
	switch e.Kind {
	case Count:
		c.Name = n.species[e.Name]
	case Covariate:
		c.Name = n.covariates[e.Name]
	case Visit:
	}
	return c
}

// compareClaims takes the present name for the later, of two in one record.
func (n *Naming) compareClaims(a, b claim) int {
	if order := cmp.Or(compareIdentity(n.cal, &a.Entry, &b.Entry), cmp.Compare(a.Stamp, b.Stamp)); order != 0 {
		return order
	}
	switch aPresent, bPresent := names.Same(a.name, a.Name), names.Same(b.name, b.Name); {
	case aPresent == bPresent:
		return 0
	case aPresent:
		return 1
	default:
		return -1
	}
}

func (n *Naming) eachIdentity(claims []claim, visit func(rivals []claim)) {
	for len(claims) > 0 {
		end := 1
		for end < len(claims) && compareIdentity(n.cal, &claims[0].Entry, &claims[end].Entry) == 0 {
			end++
		}
		visit(claims[:end])
		claims = claims[end:]
	}
}

// standing returns the newest value that no null has withdrawn, or else the newest null.
func (n *Naming) standing(rivals []claim) claim {
	for i, value := range slices.Backward(rivals) {
		withdraws := func(later claim) bool { return n.withdraws(later, value) }
		if !value.null() && !slices.ContainsFunc(rivals[i+1:], withdraws) {
			return value
		}
	}
	return rivals[len(rivals)-1]
}

// withdraws reports whether a claim is a null that was meant for a value under
// another spelling or name. One from before the two were one name was not: that is
// how a misspelt count is moved, with a null for the wrong name and a value for the right.
func (n *Naming) withdraws(null, value claim) bool {
	return null.null() && !null.Literal && null.Stamp > value.Stamp && n.wereOne(null, value, null.Stamp)
}

// wereOne reports whether two claims were to one identity at a stamp.
func (n *Naming) wereOne(a, b claim, stamp int64) bool {
	site := func(c claim) string { return cmp.Or(n.renames.SiteTrail(c.site).At(stamp), c.site) }
	species := func(c claim) string { return cmp.Or(n.renames.SpeciesTrail(c.name).At(stamp), c.name) }
	return site(a) == site(b) && (a.Kind != Count || names.Same(species(a), species(b)))
}

// An Overlap is a visit at which a rename brings together two counts.
type Overlap struct {
	// Kept is the count that stands, and Other the value of the one that it hides.
	Kept  Entry
	Other float64
}

// Overlaps returns the counts that were apart at a stamp and are now one, oldest first.
func Overlaps(rules *Rules, renames Renames, parts []Part, apartAt int64) []Overlap {
	var overlaps []Overlap
	n := namingOf(rules, renames, parts)
	n.eachPeriod(parts, func(_ int, claims []claim) {
		n.eachIdentity(claims, func(rivals []claim) {
			kept := n.standing(rivals)
			others := slices.DeleteFunc(slices.Clone(rivals), func(c claim) bool { return n.wereOne(c, kept, apartAt) })
			if kept.Kind != Count || kept.null() || len(others) == 0 {
				return
			}
			if other := n.standing(others); !other.null() {
				overlaps = append(overlaps, Overlap{Kept: kept.Entry, Other: other.Value})
			}
		})
	})
	return overlaps
}
