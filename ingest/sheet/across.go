package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// acrossKinds are the kinds of header that are part of a date, or need a year to
// be one. Each returns the part, or nothing if the header is not of its kind.
var acrossKinds = []struct {
	role role
	part func(header string) string
}{
	{roleMonth, func(header string) string { return partIf(months[phrase(header)] > 0, header) }},
	{roleWeek, numberAfter(`w|wk|week|kw|cw|ew|semaine|semana|settimana|woche`)},
	{roleDayOfYear, numberAfter(`d|day|doy|jd|julian`)},
	{roleTime, func(header string) string {
		return partIf(isInterval(header) || needsYear(header) && !isNumber(header), header)
	}},
}

var (
	// bareNumber is a header that is only a number, to which R adds an X.
	bareNumber = numberAfter(`x?`)
	yearHeader = regexp.MustCompile(`^[Xx]?((?:19|20)\d\d)$`)
	// acrossRoles are what --wide says that bare numbers are.
	acrossRoles = map[string]role{"days": roleDayOfYear, "weeks": roleWeek, "months": roleMonth}
)

func partIf(fits bool, part string) string {
	if fits {
		return part
	}
	return ""
}

func numberAfter(prefixes string) func(string) string {
	return firstGroup(regexp.MustCompile(`^(?i)(?:` + prefixes + `)[ ._-]*0*([1-9]\d{0,2})$`))
}

func firstGroup(pattern *regexp.Regexp) func(string) string {
	return func(text string) string {
		if m := pattern.FindStringSubmatch(text); m != nil {
			return m[1]
		}
		return ""
	}
}

// findAcross looks for weeks, months or days across the top with a year in each
// row, or for years across the top with one of those in each row.
func (l *layout) findAcross() (found bool, err error) {
	asked := acrossRoles[l.wide]
	inRows := func(roles ...role) bool {
		return slices.ContainsFunc(l.columns, func(c *column) bool {
			return slices.Contains(roles, c.role) && len(c.sample) > 0 && !c.taken
		}) || slices.ContainsFunc(roles, l.has)
	}
	dated := len(l.free(func(c *column) bool { return c.mostly(isDate) })) > 0
	if asked == "" && (l.wide != "" && l.wide != "dates" || dated || l.has(roleTime) || l.has(roleCount) && l.wide == "") {
		return false, nil
	}
	if inRows(roleTime, roleWeek, roleMonth, roleDay, roleDayOfYear) && asked == "" {
		if inRows(roleYear) || !l.spread(roleYear, firstGroup(yearHeader)) {
			return false, nil
		}
		return true, l.findWithinYear()
	}
	for _, kind := range acrossKinds {
		if (asked == "" || asked == kind.role) && l.spread(kind.role, kind.part) {
			return true, l.findYearOfColumns()
		}
	}
	numbered := l.free(func(c *column) bool { return bareNumber(c.header) != "" })
	if asked == "" && (len(numbered) < 2 || !inRows(roleYear) && l.tabYear == nil) {
		return false, nil
	}
	if asked == "" {
		asked = guessPeriods(numbered)
	}
	if asked == "" {
		return false, fmt.Errorf("columns %s could be weeks, months, days of the year or traps; say which with --wide weeks, months, days or traps", labels(numbered))
	}
	if !l.spread(asked, bareNumber) {
		return false, fmt.Errorf("no columns are headed by %s; %s", l.wide, l.headers())
	}
	return true, l.findYearOfColumns()
}

// guessPeriods returns what bare numbers across the top are, if only one thing fits.
func guessPeriods(columns []*column) role {
	var numbers []int
	for _, c := range columns {
		numbers = append(numbers, atoi(bareNumber(c.header)))
	}
	least, most := slices.Min(numbers), slices.Max(numbers)
	switch {
	case most > 366:
		return ""
	case most > 53:
		return roleDayOfYear
	case most > 31 || least > 12:
		return roleWeek
	case least == 1 && most == 12 && len(numbers) == 12:
		return roleMonth
	}
	return ""
}

// spread takes the columns whose headers give a part of the date for the counts,
// if there are several. They will be melted into rows.
func (l *layout) spread(r role, part func(string) string) bool {
	columns := l.free(func(c *column) bool { return part(c.header) != "" })
	if l.has(roleCount) {
		columns = l.roles[roleCount]
	}
	if len(columns) < 2 || !every(columns, func(c *column) bool { return part(c.header) != "" }) {
		return false
	}
	l.roles[roleCount] = nil
	l.give(roleCount, columns...)
	l.wide = "dates"
	l.addAcross(r, func(c *column) string { return part(c.header) })
	return true
}

// noteNewYear warns if weeks, months or days across the top run past New Year, as a
// southern season's do. A row's year then fits only some of them.
func (r *reader) noteNewYear(l *layout) {
	for _, a := range l.across {
		before := 0
		for _, cell := range a.sample {
			n, ok := datePart(a.role, cell)
			if ok && 2*n < before && slices.Contains(dateParts[1:], a.role) {
				r.notef("the headers go back to %s, which is read as earlier in the row's year; if it is in the next, give it a row of its own", quote(cell))
				return
			}
			before = n
		}
	}
}

// findYearOfColumns gives a year to the weeks, months or days across the top.
func (l *layout) findYearOfColumns() error {
	if l.has(roleTime) && l.roles[roleTime][0].mostly(isInterval) {
		return nil
	}
	if err := l.pickYear(); err != nil || l.has(roleYear) {
		return err
	}
	return errors.New("the dates across the top have no year; add a column for it, name one with --column year=HEADER, or put it in the title or the file's name")
}

// findWithinYear looks for what goes with the years across the top.
func (l *layout) findWithinYear() error {
	if err := l.pick(roleTime, func(c *column) bool { return c.mostly(needsYear) }); err != nil || l.has(roleTime) {
		return err
	}
	_, err := l.findDateParts()
	return err
}

// pickYear takes the year from a column, or else from the worksheet's name or the title.
func (l *layout) pickYear() error {
	if err := l.pick(roleYear, nil); err != nil || l.has(roleYear) {
		return err
	}
	if l.tabYear != nil {
		l.give(roleYear, l.tabYear)
	}
	return nil
}

var yearInText = regexp.MustCompile(`\d+`)

// cutYear returns the year in a text, if it has exactly one and no other number
// joined to it, and the text without it.
func cutYear(text string) (year, rest string) {
	years := slices.DeleteFunc(yearInText.FindAllString(text, -1), func(digits string) bool { return !yearHeader.MatchString(digits) })
	if len(slices.Compact(years)) != 1 {
		return "", text
	}
	before, after, _ := strings.Cut(text, years[0])
	// The season 2015-16 is two years.
	if len(after) > 1 && strings.ContainsRune("-/_", rune(after[0])) && isDigit(after[1]) {
		return "", text
	}
	return years[0], strings.Trim(before+" "+after, " _-,()")
}
