package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// layout says what each column of a sheet holds.
type layout struct {
	columns []*column
	roles   map[role][]*column
	// asked holds the roles that --column gave.
	asked map[role]bool
	// wide is what the columns of counts stand for, or empty in a long sheet.
	wide  string
	clean bool
}

func (l *layout) has(r role) bool { return len(l.roles[r]) > 0 }

func (l *layout) give(r role, columns ...*column) {
	for _, c := range columns {
		c.taken = true
	}
	l.roles[r] = append(l.roles[r], columns...)
}

// free returns the columns without a role that pass a test.
func (l *layout) free(test func(*column) bool) []*column {
	var found []*column
	for _, c := range l.columns {
		if !c.taken && test(c) {
			found = append(found, c)
		}
	}
	return found
}

func (l *layout) headers() string {
	return "the headers are " + labels(slices.DeleteFunc(slices.Clone(l.columns), func(c *column) bool { return c.header == "" }))
}

func (r *reader) newLayout(g *grid) (*layout, error) {
	l := &layout{columns: r.newColumns(g), roles: map[role][]*column{}, asked: map[role]bool{}, wide: r.cfg.Sheet.Wide}
	if err := r.obeyFlags(l); err != nil {
		return nil, err
	}
	l.findCleanForm()
	for _, step := range []func(*layout) error{r.findTime, findLabels, r.findCounts} {
		if err := step(l); err != nil {
			return nil, err
		}
	}
	if l.clean {
		l.give(roleCovariate, l.free(func(c *column) bool { return c.header != "" })...)
	}
	return l, nil
}

func (r *reader) newColumns(g *grid) []*column {
	columns := make([]*column, len(g.header.cells))
	for at, header := range g.header.cells {
		c := &column{header: unguard(cleanName(header)), place: at}
		c.meaning = meaningOf(c.header)
		for i := range g.sample {
			if cell := g.sample[i].cell(at); cell != "" && !r.missing.has(cell) {
				c.sample = append(c.sample, cell)
			}
		}
		// A location given as coordinates is where a trap stands, not a site's name.
		if c.role == roleSite && c.mostly(coordinates.MatchString) {
			c.meaning = meaning{roleTrap, rankWords}
		}
		columns[at] = c
	}
	return columns
}

var coordinates = regexp.MustCompile(`^(POINT ?)?\(?-?\d+\.\d{3,}[, ]+-?\d+\.\d{3,}\)?$`)

func (r *reader) obeyFlags(l *layout) error {
	for _, entry := range r.cfg.Sheet.Columns {
		role, header := splitColumn(entry)
		columns, err := l.named(header)
		if err != nil {
			return fmt.Errorf("--column %s: %w", role, err)
		}
		for _, c := range columns {
			if !slices.Contains(l.roles[role], c) {
				l.give(role, c)
			}
		}
		l.asked[role] = true
	}
	for _, pattern := range r.cfg.Sheet.Ignore {
		columns := l.matching(pattern)
		if len(columns) == 0 {
			r.notef("--ignore %s matches no column", quote(pattern))
		}
		for _, c := range columns {
			c.taken = true
		}
	}
	return nil
}

// named returns the column with a header, or those of Genus+Epithet.
func (l *layout) named(header string) ([]*column, error) {
	found := l.matching(header)
	switch {
	case len(found) > 1 && !strings.Contains(header, "*"):
		return nil, fmt.Errorf("%d columns have the header %s; give one by its number, such as #%d", len(found), quote(header), found[0].place+1)
	case len(found) > 0:
		return found, nil
	case !strings.ContainsAny(header, "+,"):
		return nil, fmt.Errorf("there is no column %s; %s", quote(header), l.headers())
	}
	for part := range strings.SplitSeq(strings.ReplaceAll(header, ",", "+"), "+") {
		columns, err := l.named(part)
		if err != nil {
			return nil, err
		}
		found = append(found, columns...)
	}
	return found, nil
}

// matching returns the columns that a flag means: by their header, by a number
// such as #3, or by a pattern with *.
func (l *layout) matching(text string) []*column {
	key, loose := nameKey(text), strings.Join(words(text), "")
	pattern, err := regexp.Compile("^" + strings.ReplaceAll(regexp.QuoteMeta(key), `\*`, ".*") + "$")
	for _, test := range []func(*column) bool{
		func(c *column) bool { return c.header == text },
		func(c *column) bool { return err == nil && pattern.MatchString(nameKey(c.header)) },
		func(c *column) bool { return key == "#"+strconv.Itoa(c.place+1) },
		func(c *column) bool { return loose != "" && strings.Join(words(c.header), "") == loose },
	} {
		if found := slices.DeleteFunc(slices.Clone(l.columns), func(c *column) bool { return !test(c) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

// findCleanForm gives the roles of the clean form, if the sheet has its headers.
func (l *layout) findCleanForm() {
	own := map[role]*column{}
	for _, c := range l.columns {
		if name := strings.ToLower(c.header); slices.Contains(cleanHeader, name) {
			// After the whole header, a covariate may have any name.
			if own[role(name)] != nil && len(own) < len(cleanHeader) {
				return
			}
			own[role(name)] = cmp.Or(own[role(name)], c)
		}
	}
	l.clean = l.wide == "" && own[roleTime] != nil && own[roleSpecies] != nil && own[roleCount] != nil && !own[roleTime].mostly(isClock)
	if !l.clean {
		return
	}
	for role, c := range own {
		if !l.has(role) && !c.taken {
			l.give(role, c)
		}
	}
}

// pick gives a role to the surest of the free columns that suggest it.
func (l *layout) pick(r role, fits func(*column) bool) error {
	if l.has(r) {
		return nil
	}
	found := l.free(func(c *column) bool { return c.role == r && (fits == nil || fits(c)) })
	if len(found) == 0 {
		return nil
	}
	surest := slices.MinFunc(found, func(a, b *column) int { return a.rank - b.rank }).rank
	if found = slices.DeleteFunc(found, func(c *column) bool { return c.rank > surest }); len(found) > 1 {
		return fmt.Errorf("columns %s could each hold the %s; choose with --column %s=HEADER, or by number as %s=#%d",
			labels(found), r, r, r, found[0].place+1)
	}
	l.give(r, found[0])
	return nil
}

var dateParts = []role{roleYear, roleMonth, roleDay, roleWeek, roleDayOfYear}

// findTime looks for a column of dates, or else for a year and what goes with it.
func (r *reader) findTime(l *layout) error {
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

// findDateParts looks for the finest date that can be made with a year.
func (l *layout) findDateParts() (found bool, err error) {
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
		return true, err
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

func (r *reader) findTimeByContent(l *layout) error {
	dated := l.free(func(c *column) bool {
		return !anyIn(words(c.header), officeWords) && (c.mostly(isDate) || c.role == roleWeek && c.mostly(sixDigits.MatchString))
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
		err = l.pick(roleSite, fits)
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
func couldCount(c *column) bool {
	w := words(c.header)
	return c.header != "" && (c.role == "" || c.role == roleCount) &&
		!anyIn(w, summaryWords) && !anyIn(w, noteWords) && (!anyIn(w, asideWords) || binomial.MatchString(c.header) && !asideWords[w[len(w)-1]] && !asideWords[w[0]])
}

func (r *reader) findCounts(l *layout) error {
	if l.has(roleCount) {
		return nil
	}
	numeric := l.free(func(c *column) bool { return couldCount(c) && c.mostly(isNumber) })
	if l.wide == "" {
		l.wide = l.evidentlyWide(numeric)
	}
	switch l.wide {
	case "":
		// Moths is the count only if nothing else could be.
		if err := l.pick(roleCount, func(c *column) bool { return c.rank < rankOrganism || len(numeric) == 1 }); err != nil {
			return fmt.Errorf("%w; repeat the flag to add columns up, or use --wide species", err)
		}
	case "dates":
		l.give(roleCount, l.free(func(c *column) bool { return couldBeDate(c.header) })...)
	default:
		l.give(roleCount, l.free(couldCount)...)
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
	all := func(pattern *regexp.Regexp) bool {
		return len(numeric) > 0 && !slices.ContainsFunc(numeric, func(c *column) bool { return c.role != "" || !pattern.MatchString(c.header) })
	}
	switch {
	case !l.has(roleTrap) && all(numberedTrap):
		return "traps"
	case !l.has(roleSpecies) && all(binomial) && (len(numeric) > 1 || len(l.free(func(c *column) bool { return c.role == roleCount })) == 0):
		return "species"
	}
	return ""
}

// describe tells which column has which role, and which have none.
func (r *reader) describe(l *layout) {
	var parts []string
	for _, role := range slices.Concat([]role{roleTime, roleStart}, dateParts, []role{roleSite, roleTrap, roleSpecies, roleEffort, roleCount}) {
		columns := l.roles[role]
		switch {
		case len(columns) == 0:
		case role == roleCount && l.wide != "":
			parts = append(parts, fmt.Sprintf("the counts of %s from %s", l.wide, labels(columns)))
		case !l.asked[role] && (len(columns) > 1 || !strings.EqualFold(columns[0].header, string(role))):
			parts = append(parts, fmt.Sprintf("%s from %s", role, strings.ReplaceAll(labels(columns), `", "`, `" + "`)))
		}
	}
	if len(parts) > 0 {
		r.notef("read %s", strings.Join(parts, ", "))
	}
	if unused := l.free(func(c *column) bool { return c.filled }); len(unused) > 0 {
		r.notef("ignored %s with no role: %s; --column ROLE=HEADER gives one", plural(len(unused), "column"), labels(unused))
	}
}
