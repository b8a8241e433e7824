package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

var dateParts = []role{roleYear, roleMonth, roleDay, roleWeek, roleDayOfYear}

// findTime looks for a column of dates, or else for a year and what goes with it.
func (r *reader) findTime(l *layout) error {
	l.reconcileDates()
	partsAsked := slices.ContainsFunc(dateParts, l.has)
	if !l.has(roleTime) && !partsAsked && (l.wide == "" || l.wide == "dates") {
		if dated := l.free(func(c *column) bool { return isDate(c.header) }); len(dated) > 1 || l.wide == "dates" {
			l.wide = "dates"
			return nil
		}
	}
	if !partsAsked {
		// A column that holds dates comes before one that is only headed so.
		err := cmp.Or(l.pick(roleTime, func(c *column) bool { return c.mostly(couldBeDate) }),
			l.pick(roleTime, func(c *column) bool { return c.rank < rankWords && !c.mostly(isClock) && len(c.sample) > 0 }))
		if err != nil {
			return err
		}
	}
	if l.has(roleTime) {
		if l.roles[roleTime][0].mostly(lacksYear) {
			return l.pick(roleYear, nil)
		}
		return l.pick(roleStart, func(c *column) bool { return c.mostly(couldBeDate) })
	}
	if found, err := l.findDateParts(); found || err != nil {
		return err
	}
	return r.findTimeByContent(l)
}

// reconcileDates follows what the flags mean where the cells are not what their
// role expects: week=HEADER for 2015-W21, or time=HEADER for weeks beside a year.
func (l *layout) reconcileDates() {
	for _, part := range []role{roleDay, roleWeek, roleMonth} {
		whole := func(cell string) bool { return isDate(cell) || part == roleWeek && isYearAndWeek(cell) }
		if !l.has(roleTime) && len(l.roles[part]) == 1 && l.roles[part][0].mostly(whole) {
			l.roles[roleTime], l.roles[part] = l.roles[part], nil
			l.weekly = part == roleWeek
		}
	}
	if len(l.roles[roleTime]) == 1 {
		c := l.roles[roleTime][0]
		isPart := func(cell string) bool { _, ok := datePart(c.role, cell); return ok && !couldBeDate(cell) }
		if slices.Contains(dateParts[1:], c.role) && !l.has(c.role) && c.mostly(isPart) {
			l.roles[c.role], l.roles[roleTime], l.asked[c.role] = l.roles[roleTime], nil, true
		}
	}
	// A month adds nothing to a week or a day of the year.
	if l.has(roleMonth) && (l.has(roleDayOfYear) || l.has(roleWeek) && l.roles[roleWeek][0].most() > 5) {
		l.roles[roleMonth], l.asked[roleMonth] = nil, false
	}
}

// findDateParts looks for the finest date that can be made with a year.
func (l *layout) findDateParts() (found bool, err error) {
	for _, c := range l.free(func(c *column) bool { return c.role == roleDay && c.most() > 31 && !l.has(roleMonth) }) {
		c.meaning = meaning{roleDayOfYear, rankWords}
	}
	available := func(r role) bool {
		return l.has(r) || len(l.free(func(c *column) bool { return c.role == r && !c.mostly(isDate) })) > 0
	}
	for _, parts := range [][]role{{roleMonth, roleDay}, {roleDayOfYear}, {roleWeek}, {roleMonth}} {
		parts = append(parts, roleYear)
		overruled := slices.ContainsFunc(dateParts, func(r role) bool { return l.asked[r] && !slices.Contains(parts, r) })
		if overruled || slices.ContainsFunc(parts, func(r role) bool { return !available(r) }) {
			continue
		}
		for _, part := range parts {
			err = cmp.Or(err, l.pick(part, nil))
		}
		return true, cmp.Or(err, l.checkWeeks())
	}
	if slices.ContainsFunc(dateParts[1:], l.has) {
		if len(l.roles[roleWeek]) == 1 && !available(roleYear) && l.roles[roleWeek][0].mostly(couldBeDate) {
			l.roles[roleTime], l.roles[roleWeek] = l.roles[roleWeek], nil
			return true, nil
		}
		return false, errors.New("these columns make no date; give a year with a week, a day-of-year, a month, or a month and a day")
	}
	return l.has(roleYear), nil
}

// checkWeeks refuses to take weeks of the month for weeks of the year.
func (l *layout) checkWeeks() error {
	if !l.has(roleWeek) || l.asked[roleWeek] || l.roles[roleWeek][0].most() > 5 {
		return nil
	}
	later := func(cell string) bool { month, _ := datePart(roleMonth, cell); return month > 2 && month < 12 }
	if len(l.free(func(c *column) bool { return c.role == roleMonth && slices.ContainsFunc(c.sample, later) })) == 0 {
		return nil
	}
	return fmt.Errorf("column %s seems to count weeks within a month, which gives no date; add a column of dates, or go by months with --ignore", labels(l.roles[roleWeek]))
}

func (r *reader) findTimeByContent(l *layout) error {
	dated := l.free(func(c *column) bool {
		weeks := (c.role == roleWeek || r.cfg.Sheet.Dates == "year-week") && c.mostly(isYearAndWeek)
		return !anyIn(words(c.header), officeWords) && (weeks || c.mostly(isDate))
	})
	if len(dated) > 1 {
		return fmt.Errorf("columns %s all hold dates; choose the day of collection with --column time=HEADER", labels(dated))
	}
	if len(dated) == 1 {
		if dated[0].role == roleStart {
			r.notef("the only dates are in %s, so each count is dated by its start", dated[0].label())
		}
		l.give(roleTime, dated[0])
		return nil
	}
	if err := l.pick(roleYear, nil); err != nil || l.has(roleYear) {
		return err
	}
	if err := l.pick(roleTime, func(c *column) bool { return len(c.sample) == 0 }); err != nil || l.has(roleTime) {
		return err
	}
	return fmt.Errorf("no column holds dates; name one with --column time=HEADER, or a year with its week or month; %s", l.headers())
}

// findLabels looks for the site, trap, species and effort.
func findLabels(l *layout) error {
	// In the clean form a further column of numbers is a covariate, unless its
	// header is one of the few that can mean nothing but a role.
	fits := func(c *column) bool { return !l.clean || c.rank < 4 || len(c.sample) > 0 && !c.mostly(isNumber) }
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
		lone := func(cell string) bool { return unicode.IsLower([]rune(cell)[0]) || !strings.Contains(cell, " ") }
		if epithet = l.roles[roleSpecies]; epithet[0].rank > 0 || !epithet[0].mostly(lone) {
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
	open := c.role == "" || c.role == roleCount && !isPlainCount(c) || c.role == roleSpecies && c.rank >= rankWords || isPlace(c)
	return c.header != "" && open && !isAside(words(c.header)) && !numbersRows(c)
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
		if err := l.pick(roleCount, func(c *column) bool { return (c.rank < rankOrganism || len(numeric) == 1) && !numbersRows(c) }); err != nil {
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
	switch {
	case !l.has(roleTrap) && all(numberedTrap.MatchString):
		return "traps"
	case !l.has(roleSpecies) && all(isBinomial) && (len(numeric) > 1 || len(l.free(func(c *column) bool { return c.role == roleCount })) == 0):
		return "species"
	}
	return ""
}
