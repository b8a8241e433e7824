package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// findLabels looks for the site, trap, species and effort.
func findLabels(l *layout) error {
	// In the clean form a further column of numbers is a covariate, unless its
	// header is one of the few that can mean nothing but a role.
	fits := func(c *column) bool {
		return !l.clean || c.rank < rankUnmistakable || len(c.sample) > 0 && !c.mostly(isNumber)
	}
	for role, wide := range map[role]string{roleSite: "sites", roleTrap: "traps", roleSpecies: "species"} {
		if l.wide == wide && l.has(role) {
			return fmt.Errorf("--wide %s takes the %s from the headers; drop --column %s", wide, wide, role)
		}
	}
	var err error
	if l.wide != "sites" {
		err = l.pick(roleSite, func(c *column) bool { return fits(c) && (l.wide != "traps" || !isPlace(c)) })
	}
	if l.wide != "traps" {
		err = cmp.Or(err, l.pick(roleTrap, fits))
	}
	if l.wide != "species" && !l.asked[roleSpecies] {
		err = cmp.Or(err, l.findSpecies())
	}
	return cmp.Or(err, l.pick(roleEffort, fits))
}

// findSpecies puts a genus before a species' column that holds only epithets.
func (l *layout) findSpecies() error {
	if err := l.pick(roleSpecies, func(c *column) bool { return c.rank < rankWords || !c.mostly(isNumber) }); err != nil {
		return err
	}
	genus := l.free(func(c *column) bool { return c.role == roleGenus && len(c.sample) > 0 && !c.mostly(isNumber) })
	epithet := l.free(func(c *column) bool { return c.role == roleEpithet })
	if len(genus) != 1 {
		return nil
	}
	if l.has(roleSpecies) {
		isEpithet := func(cell string) bool { return unicode.IsLower([]rune(cell)[0]) || !strings.Contains(cell, " ") }
		epithet = l.roles[roleSpecies]
		if epithet[0].rank > 0 || !epithet[0].mostly(isEpithet) {
			return nil
		}
	}
	l.roles[roleSpecies] = nil
	l.give(roleSpecies, append(genus, epithet[:min(1, len(epithet))]...)...)
	return nil
}

// couldCount reports whether a column could be one of a wide sheet's counts.
// Culex species may be, and so may Orchard.
func couldCount(c *column) bool {
	vagueCount := c.role == roleCount && !isPlainCount(c)
	guessedSpecies := c.role == roleSpecies && c.rank >= rankWords
	noSureRole := c.role == "" || vagueCount || guessedSpecies || isPlace(c)
	return c.header != "" && noSureRole && !isAside(words(c.header)) && !numbersRows(c)
}

// isPlainCount reports whether a header, such as Count or Catch, can mean nothing
// but the row's count. N may be a trap, and Number a row's.
func isPlainCount(c *column) bool { return c.role == roleCount && c.rank < meanings["number"].rank }

// numbersRows reports whether a column runs 1, 2, 3 for longer than counts would.
func numbersRows(c *column) bool {
	for i, cell := range c.sample {
		if cell != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(c.sample) >= 20 && !isPlainCount(c)
}

// isPlace reports whether a column of numbers is headed by a kind of place,
// which may be a trap's name as well as the word for a site.
func isPlace(c *column) bool {
	return c.role == roleSite && c.rank >= meanings["orchard"].rank && c.mostly(isNumber)
}

// findCounts looks for the one column of counts of a long sheet, or the many of a wide one.
func findCounts(l *layout) error {
	if l.has(roleCount) {
		return nil
	}
	numeric := l.free(func(c *column) bool {
		return couldCount(c) && !isPlace(c) && (c.mostly(isNumber) || len(c.sample) == 0 && isBinomial(c.header))
	})
	if l.wide == "" {
		l.wide = l.evidentlyWide(numeric)
	}
	switch l.wide {
	case "":
		// Moths is the count only if nothing else could be.
		fits := func(c *column) bool { return (c.rank < rankOrganism || len(numeric) == 1) && !numbersRows(c) }
		if err := l.pick(roleCount, fits); err != nil {
			return fmt.Errorf("%w; repeat the flag to add columns up, or use --wide species", err)
		}
	case "dates":
		l.give(roleCount, l.free(func(c *column) bool { return couldBeDate(c.header) })...)
	default:
		l.give(roleCount, l.free(func(c *column) bool { return couldCount(c) && (l.wide != "species" || !isPlace(c)) })...)
	}
	switch {
	case l.has(roleCount):
		return nil
	case l.wide != "":
		return fmt.Errorf("no column is left to hold the counts of %s; %s", l.wide, l.headers())
	default:
		return fmt.Errorf("no column is known to hold the counts; name one with --column count=HEADER, "+
			"or use --wide species, --wide traps or --wide sites if each has its own column; %s", l.headers())
	}
}

// evidentlyWide returns what the columns of numbers stand for, if all their
// headers show it.
func (l *layout) evidentlyWide(numeric []*column) string {
	all := func(test func(string) bool) bool {
		return len(numeric) > 0 && !slices.ContainsFunc(numeric, func(c *column) bool { return c.role != "" || !test(c.header) })
	}
	headedAsCounts := l.free(func(c *column) bool { return c.role == roleCount })
	switch {
	case !l.has(roleTrap) && all(numberedTrap.MatchString):
		return "traps"
	case !l.has(roleSpecies) && all(isBinomial) && (len(numeric) > 1 || len(headedAsCounts) == 0):
		return "species"
	}
	return ""
}
