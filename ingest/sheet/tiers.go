package sheet

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// tiers is what the two rows of a header say above one column.
type tiers struct{ upper, lower string }

// unit matches what a row of units has: (mm), dd/mm/yyyy, n.
var unit = regexp.MustCompile(`^(?i)(\(.*\)|\[.*\]|[dmy]{1,4}([-/. ][dmy]{1,4}){2}|#|no\.|n/trap|per .*|°[cf]|mm|%)$`)

// namesLabel reports whether a header is that of a date, a site, a trap or a species.
func namesLabel(header string) bool {
	r := meaningOf(header).role
	return r != "" && r != roleCount && r != roleEffort
}

// joinTiers makes one header of two rows, if the row above or below it is part of it.
func (r *reader) joinTiers(g *grid, above []row) (titles []row) {
	var upper, lower row
	switch last := len(above) - 1; {
	case len(g.sample) > 1 && r.continuesHeader(g):
		upper, lower = g.header, g.sample[0]
		g.sample = g.sample[1:]
	case last >= 0 && groupsHeader(&above[last], &g.header):
		upper, lower = above[last], g.header
		above = above[:last]
	default:
		return above
	}
	g.tiers = pairTiers(&upper, &lower)
	groups := map[string]bool{}
	for _, t := range g.tiers {
		if t.upper != "" && t.lower != "" && !unit.MatchString(t.lower) && !namesLabel(t.lower) {
			groups[t.upper] = true
		}
	}
	g.header = row{line: lower.line, cells: make([]string, len(g.tiers))}
	for at, t := range g.tiers {
		var both bool
		g.header.cells[at], both = t.header(len(groups) == 1)
		if !both {
			g.tiers[at] = tiers{}
		}
	}
	score, _ := headerScore(&g.header, r.askedRoles())
	g.score = max(g.score, score)
	g.headerLines = fmt.Sprintf("%d and %d", upper.line, lower.line)
	return above
}

// pairTiers gives each column its two cells. An upper one holds for the empty ones to
// its right, as when it is merged across them.
func pairTiers(upper, lower *row) []tiers {
	pairs := make([]tiers, max(len(upper.cells), len(lower.cells)))
	for at := range pairs {
		pairs[at] = tiers{upper.cell(at), lower.cell(at)}
		if at > 0 && pairs[at].upper == "" && pairs[at].lower != "" && pairs[at-1].lower != "" {
			pairs[at].upper = pairs[at-1].upper
		}
	}
	return pairs
}

// header returns a column's one header, and whether both tiers tell it from other
// columns. A sole upper tier, such as Catch over all the species, mostly does not.
func (t tiers) header(sole bool) (header string, both bool) {
	joined := t.upper + " " + t.lower
	_, usual := meanings[strings.Join(words(joined), "")]
	switch {
	case t.upper == "" || t.lower == "" || t.upper == t.lower || unit.MatchString(t.lower):
		return cmp.Or(t.upper, t.lower), false
	case usual, isBinomial(joined) && strings.ToLower(t.lower) == t.lower, numberedTrap.MatchString(joined), couldBeDate(joined):
		return joined, false
	case namesLabel(t.lower), sole && !isBinomial(t.upper) && !isSexOrStage(t.lower):
		return t.lower, false
	}
	return joined, true
}

// continuesHeader reports whether the row below the header is its second. It has
// nothing under the labels, and either words above numbers, or numbers under gaps.
func (r *reader) continuesHeader(g *grid) bool {
	lower := &g.sample[0]
	var labels, numbers, wordsAboveNumbers, underGaps int
	for at := range max(len(g.header.cells), len(lower.cells)) {
		upper, cell := g.header.cell(at), lower.cell(at)
		aboveNumbers := slices.ContainsFunc(g.sample[1:min(len(g.sample), 6)], func(next row) bool { return isNumber(next.cell(at)) })
		spansColumns := g.header.cell(at+1) == "" && lower.cell(at+1) != "" && aboveNumbers
		if namesLabel(upper) && !spansColumns {
			_, usual := meanings[strings.Join(words(upper+" "+cell), "")]
			if cell != "" && cell != upper && !usual && !unit.MatchString(cell) {
				return false
			}
			labels++
			continue
		}
		switch {
		case r.missing.has(cell) || r.saysEmptyTrap(cell):
			continue
		case isDate(cell):
		case isNumber(cell):
			numbers++
		case aboveNumbers:
			wordsAboveNumbers++
		}
		if at > 0 && (upper == "" || upper == g.header.cell(at-1)) {
			underGaps++
		}
	}
	return labels > 0 && (numbers == 0 && wordsAboveNumbers > 0 || underGaps > 0 && g.score >= scoreOfRole)
}

// groupsHeader reports whether the row above the header is its first. It tells
// apart headers that repeat, or names the labels above the header's gaps.
func groupsHeader(upper, header *row) bool {
	var repeats, namesGap bool
	seen := map[string]bool{}
	seenPairs := map[tiers]bool{}
	for at, t := range pairTiers(upper, header) {
		if introduces(upper, at) || t.lower != "" && seenPairs[t] {
			return false
		}
		repeats = repeats || t.lower != "" && seen[t.lower]
		namesGap = namesGap || t.lower == "" && namesLabel(t.upper) && at < len(header.cells)
		seen[t.lower] = true
		seenPairs[t] = true
	}
	_, filled := upper.filled()
	return filled > 1 && (repeats || namesGap || completesHeaders(upper, header))
}

// completesHeaders reports whether the upper row gives months to days, years to
// months, or genera to epithets.
func completesHeaders(upper, header *row) bool {
	completed := 0
	for _, t := range pairTiers(upper, header) {
		joined := t.upper + " " + t.lower
		dated := (months[phrase(t.upper)] > 0 || yearHeader.MatchString(t.upper)) && couldBeDate(joined)
		named := isBinomial(joined) && latinEpithet.MatchString(t.lower) && t.upper != strings.ToLower(t.upper) && !namesLabel(t.lower)
		if t.upper != "" && t.lower != "" && (dated || named) {
			completed++
		}
	}
	return completed > 1
}

var wideRoles = map[string]role{"species": roleSpecies, "traps": roleTrap, "sites": roleSite}

// findTiers gives roles to both rows of a header of two. Latin names, numbered
// traps and sexes speak for themselves; --wide names the lower of the rest.
func (l *layout) findTiers(numeric []*column) error {
	tiered := slices.DeleteFunc(slices.Clone(numeric), func(c *column) bool { return c.tiers.lower == "" })
	if len(tiered) < 2 || l.wide == "dates" {
		return nil
	}
	cells := [2]func(*column) string{
		func(c *column) string { return c.tiers.lower },
		func(c *column) string { return cmp.Or(c.tiers.upper, c.header) },
	}
	var roles [2]role
	for i, cell := range cells {
		roles[i] = tierRole(tiered, cell)
	}
	isFree := func(r role) bool { return !l.has(r) && !slices.Contains(roles[:], r) }
	for i := range roles {
		// What is left is a place only once the species is accounted for.
		var left []role
		switch {
		case !isFree(roleSpecies):
			left = []role{roleSite, roleTrap}
		case l.wide != "" && roles[1-i] != "":
			left = []role{roleSpecies}
		}
		left = slices.DeleteFunc(append([]role{wideRoles[l.wide]}, left...), func(r role) bool { return r == "" || !isFree(r) })
		if roles[i] == "" && len(left) > 0 {
			roles[i] = left[0]
		}
	}
	if slices.Contains(roles[:], "") {
		return fmt.Errorf("the header has two rows, as in column %s; say what they name with --wide species, --wide traps or --wide sites", tiered[0].label())
	}
	// A column with one header is a species with no sexes, or else is none of the counts.
	counts := l.free(func(c *column) bool {
		return couldCount(c) && (c.tiers.lower != "" || roles[0] == roleNone && slices.Contains(numeric, c))
	})
	l.give(roleCount, counts...)
	l.wide = "two rows"
	for i, r := range roles {
		if r != roleNone {
			l.addAcross(r, cells[i])
		}
	}
	return nil
}

// tierRole returns what one row of a header evidently names. Sexes and stages have
// roleNone, and are added up.
func tierRole(columns []*column, cell func(*column) string) role {
	var cells []string
	for _, c := range columns {
		cells = append(cells, cell(c))
	}
	switch {
	case every(cells, isSexOrStage):
		return roleNone
	case every(cells, numberedTrap.MatchString):
		return roleTrap
	case areBinomials(cells):
		return roleSpecies
	}
	return ""
}
