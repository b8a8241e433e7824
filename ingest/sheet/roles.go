package sheet

import (
	"cmp"
	"fmt"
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
	if !l.clean {
		err = cmp.Or(err, l.pick(roleProblem, nil))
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
