package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// dateParts are the roles from which a date can be put together, the year first.
var dateParts = []role{roleYear, roleMonth, roleDay, roleWeek, roleDayOfYear}

// timeRoles are all those that say when.
var timeRoles = append([]role{roleTime, roleStart}, dateParts...)

// startAdvice follows the advice to choose among columns of dates.
const startAdvice = "and if another is when the trap was set, add --column start=HEADER"

// findTime looks for a column of dates, or else for a year and what goes with it.
func (r *reader) findTime(l *layout) error {
	l.reconcileDates()
	if found, err := l.findAcross(); found || err != nil {
		return err
	}
	partsAsked := slices.ContainsFunc(dateParts, l.has)
	if !l.has(roleTime) && !partsAsked && (l.wide == "" || l.wide == "dates") {
		dated := l.free(func(c *column) bool { return isDate(c.header) })
		if len(dated) > 1 || l.wide == "dates" {
			l.wide = "dates"
			return nil
		}
	}
	if !partsAsked {
		// A column that holds dates comes before one that is only headed so.
		holdsDates := func(c *column) bool { return c.mostly(couldBeDate) || c.mostly(isInterval) }
		headedAsDates := func(c *column) bool { return c.rank < rankWords && !c.mostly(isClock) && len(c.sample) > 0 }
		if err := cmp.Or(l.pick(roleTime, holdsDates), l.pick(roleTime, headedAsDates)); err != nil {
			return err
		}
	}
	if l.has(roleTime) {
		if l.roles[roleTime][0].mostly(needsYear) {
			return l.pickYear()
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
			l.move(part, roleTime)
			l.weekly = part == roleWeek
		}
	}
	if len(l.roles[roleTime]) == 1 {
		c := l.roles[roleTime][0]
		isPart := func(cell string) bool {
			_, ok := datePart(c.role, cell)
			return ok && !couldBeDate(cell)
		}
		if slices.Contains(dateParts[1:], c.role) && !l.has(c.role) && c.mostly(isPart) {
			l.move(roleTime, c.role)
			l.asked[c.role] = true
		}
	}
	// A month adds nothing to a week or a day of the year.
	if l.has(roleMonth) && (l.has(roleDayOfYear) || l.has(roleWeek) && l.roles[roleWeek][0].greatest() > 5) {
		l.roles[roleMonth] = nil
		l.asked[roleMonth] = false
	}
}

// findDateParts looks for the finest date that can be made with a year.
func (l *layout) findDateParts() (found bool, err error) {
	// A Day past 31, with no month, is a day of the year.
	for _, c := range l.free(func(c *column) bool { return c.role == roleDay && c.greatest() > 31 && !l.has(roleMonth) }) {
		c.meaning = meaning{roleDayOfYear, rankWords}
	}
	available := func(r role) bool {
		return l.has(r) || r == roleYear && l.tabYear != nil || len(l.free(func(c *column) bool { return c.role == r && !c.mostly(isDate) })) > 0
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
		return true, cmp.Or(err, l.pickYear(), l.checkWeeks())
	}
	if slices.ContainsFunc(dateParts[1:], l.has) {
		if len(l.roles[roleWeek]) == 1 && !available(roleYear) && l.roles[roleWeek][0].mostly(couldBeDate) {
			l.move(roleWeek, roleTime)
			return true, nil
		}
		return false, errors.New("these columns make no date; give a year with a week, a day-of-year, a month, or a month and a day")
	}
	return l.has(roleYear), nil
}

// checkWeeks refuses to take weeks of the month for weeks of the year.
func (l *layout) checkWeeks() error {
	if !l.has(roleWeek) || l.asked[roleWeek] || l.roles[roleWeek][0].greatest() > 5 {
		return nil
	}
	// The first five weeks of a year can fall only in December to February.
	later := func(cell string) bool {
		month, _ := datePart(roleMonth, cell)
		return month > 2 && month < 12
	}
	if len(l.free(func(c *column) bool { return c.role == roleMonth && slices.ContainsFunc(c.sample, later) })) == 0 {
		return nil
	}
	return fmt.Errorf("column %s seems to count weeks within a month, which gives no date; add a column of dates, or go by months with --ignore", labels(l.roles[roleWeek]))
}

// findTimeByContent is the last resort: the one column whose cells are dates,
// whatever its header, or else a year alone.
func (r *reader) findTimeByContent(l *layout) error {
	hasYear := l.tabYear != nil || len(l.free(func(c *column) bool { return c.role == roleYear })) > 0
	dated := l.free(func(c *column) bool {
		weeks := (c.role == roleWeek || r.cfg.Sheet.Dates == "year-week") && c.mostly(isYearAndWeek)
		yearless := hasYear && c.mostly(func(cell string) bool { return needsYear(cell) && !isNumber(cell) })
		return !anyIn(words(c.header), officeWords) && (weeks || yearless || c.mostly(isDate) || c.mostly(isInterval))
	})
	if len(dated) > 1 {
		return fmt.Errorf("columns %s all hold dates; choose the day of collection with --column time=HEADER, %s", labels(dated), startAdvice)
	}
	if len(dated) == 1 {
		if dated[0].role == roleStart {
			r.notef("the only dates are in %s, so each count is dated by its start", dated[0].label())
		}
		l.give(roleTime, dated[0])
		if dated[0].mostly(needsYear) {
			return l.pickYear()
		}
		return nil
	}
	if err := l.pick(roleYear, nil); err != nil {
		return err
	}
	if l.has(roleYear) {
		r.notef("found no date but the year, so each count is dated 1 January; --column time=HEADER or week=HEADER names a finer one")
		return nil
	}
	if err := l.pick(roleTime, func(c *column) bool { return len(c.sample) == 0 }); err != nil || l.has(roleTime) {
		return err
	}
	if parts := l.free(func(c *column) bool { return slices.Contains(dateParts, c.role) }); len(parts) > 0 {
		return fmt.Errorf("there is no year to go with %s; name its column with --column year=HEADER, or put it in the file's name; "+
			"or name a column of dates with --column time=HEADER; %s", labels(parts), l.headers())
	}
	return fmt.Errorf("no column holds dates; name one with --column time=HEADER, or a year with its week or month; %s", l.headers())
}
