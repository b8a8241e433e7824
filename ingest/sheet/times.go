package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/forecastd/forecastd/ingest"
)

// moment is a time with the instant that it stands for, by which it is
// compared: a date and its midnight are one identity.
type moment struct {
	time ingest.Time
	unix int64
}

func (r *reader) moment(t ingest.Time) moment { return moment{t, r.cal.Resolve(t).Unix()} }

// times is a column read as times.
type times struct {
	*column
	parsed []moment
	// blank marks the missing values, and faults explains them and the bad ones.
	blank  []bool
	faults []string
}

func newTimes(c *column) *times {
	n := len(c.values)
	return &times{column: c, parsed: make([]moment, n), blank: make([]bool, n), faults: make([]string, n)}
}

// set stores one value's time, or why no record could have it.
func (r *reader) set(ts *times, id int, t ingest.Time) {
	ts.parsed[id] = r.moment(t)
	probe := ingest.Record{Time: t, Effort: 1, Counts: []ingest.Value{}}
	if err := probe.Check(r.cal, r.Now); err != nil {
		ts.faults[id] = ts.fault(ts.values[id], "is unusable: "+err.Error())
	}
}

// readTimes returns the rows' times and, if the sheet has them, their starts.
// In a sheet that is wide by date, the times are those of the columns.
func (r *reader) readTimes(t *table) (stops, starts *times, err error) {
	style := dateStyle{order: r.cfg.Sheet.Dates, cdc: r.cfg.Sheet.Weeks == "cdc", from1904: t.from1904}
	if t.has(roleTime) && style.order == "" {
		c := t.roles[roleTime][0]
		if (t.weekly || anyIn(words(c.header), weekWords)) && c.mostly(isYearAndWeek) {
			style.order = "year-week"
		}
	}
	var columns []*column
	switch {
	case t.wide == "dates":
		headers := &column{header: "header"}
		headers.keep()
		for _, c := range t.roles[roleCount] {
			headers.add(c.header)
		}
		columns = append(columns, headers)
	case t.has(roleTime):
		columns = append(columns, r.dateColumn(t, roleTime))
	}
	if t.has(roleStart) {
		columns = append(columns, r.dateColumn(t, roleStart))
	}
	if style.order == "" {
		if style.order, err = r.findOrder(t, columns); err != nil {
			return nil, nil, err
		}
	}
	if t.wide == "dates" || t.has(roleTime) {
		stops = r.parseTimes(columns[0], style)
	} else {
		stops = r.assembleTimes(t, style)
	}
	if t.has(roleStart) {
		starts = r.parseTimes(columns[len(columns)-1], style)
	}
	return stops, starts, nil
}

// dateColumn joins a date with its time of day, or with the year that it lacks.
func (r *reader) dateColumn(t *table, role role) *column {
	columns := t.roles[role]
	if t.has(roleYear) && columns[0].mostly(lacksYear) {
		columns = slices.Insert(slices.Clone(columns), 1, t.roles[roleYear][0])
	}
	if len(columns) == 1 {
		return columns[0]
	}
	return joined(columns, " ", r.present)
}

// present returns a name or a part of a date, or nothing if it stands for a
// missing value. --missing 99 is about counts, not about trap 99 or day 99.
func (r *reader) present(cell string) string {
	if r.missing.has(cell) && !allDigits(cell) {
		return ""
	}
	return cell
}

// findOrder decides between day first and month first from every date.
func (r *reader) findOrder(t *table, columns []*column) (string, error) {
	var dayFirst, monthFirst, either string
	for _, c := range columns {
		weekly := sync.OnceValue(c.mostlyYearAndNumber)
		for id, text := range c.values {
			example := func(of *string) {
				if *of != "" {
					return
				}
				if *of = quote(text) + " in the header"; t.wide != "dates" {
					*of = fmt.Sprintf("%s in column %s, line %d", quote(text), c.label(), t.lineOf(c, int32(id)))
				}
			}
			if len(text) >= 10 && text[4] == '-' {
				continue // The year is first, as in a million distinct timestamps.
			}
			switch _, _, err := (dateStyle{}).parse(text); {
			case errors.Is(err, errYearWeek) && weekly():
				example(&either)
				return "", fmt.Errorf("%s, %w", either, err)
			case !errors.Is(err, errOrder):
				continue
			}
			dmy, _, notDMY := dateStyle{order: "dmy"}.parse(text)
			mdy, _, notMDY := dateStyle{order: "mdy"}.parse(text)
			switch {
			case notDMY == nil && notMDY != nil:
				example(&dayFirst)
			case notDMY != nil && notMDY == nil:
				example(&monthFirst)
			case dmy != mdy:
				example(&either)
			}
		}
	}
	switch {
	case dayFirst != "" && monthFirst != "":
		return "", fmt.Errorf("%s has the day first, but %s has the month first; correct one, or choose with --dates dmy or --dates mdy", dayFirst, monthFirst)
	case monthFirst != "":
		r.noteSwapped(columns[0], either)
		return "mdy", nil
	case dayFirst != "":
		r.noteSwapped(columns[0], either)
	case either != "":
		return "", fmt.Errorf("the dates fit both day first and month first, as %s does; say which with --dates dmy or --dates mdy", either)
	}
	return "dmy", nil
}

// mostlyYearAndNumber tells a column of weeks from one of months with a slip in it.
func (c *column) mostlyYearAndNumber() bool {
	weeks := 0
	for _, text := range c.values {
		if _, _, err := (dateStyle{}).parse(text); errors.Is(err, errYearWeek) {
			weeks++
		}
	}
	return weeks > 1 || len(c.values) < 16
}

// noteSwapped warns of the mark that a spreadsheet in another locale leaves: it
// converts the dates that it can, the wrong way round, and keeps the rest as text.
func (r *reader) noteSwapped(c *column, undecided string) {
	converted := 0
	for _, text := range c.values {
		if len(text) != len(time.DateOnly) {
			continue
		}
		if day, err := time.Parse(time.DateOnly, text); err == nil && day.Day() > 12 {
			return
		} else if err == nil {
			converted++
		}
	}
	if converted > 0 && undecided == "" {
		r.notef("column %s has its dates up to the 12th in one form and the rest in another; check that a spreadsheet has not swapped their days and months", c.label())
	}
}

func (r *reader) parseTimes(c *column, style dateStyle) *times {
	ts := newTimes(c)
	var noted assumption
	for id, text := range c.values {
		if ts.blank[id] = r.missing.has(text); ts.blank[id] {
			ts.faults[id] = c.fault(text, "is not a date; if empty cells repeat the one above, use --fill-down")
			continue
		}
		t, assumed, err := style.parse(text)
		switch {
		case errors.Is(err, errOrder):
			err = errNotDate
		case errors.Is(err, errNoSuchDay) && r.cfg.Sheet.Dates != "":
			err = fmt.Errorf("%w under --dates %s", err, style.order)
		}
		if err != nil {
			ts.faults[id] = c.fault(text, err.Error())
			continue
		}
		r.set(ts, id, t)
		r.noteAssumed(assumed&^noted, text, t)
		noted |= assumed
	}
	return ts
}

var couldLeadWithYear = regexp.MustCompile(`^\d\d[-./][01]\d[-./][0-3]\d$`)

func (r *reader) noteAssumed(assumed assumption, text string, t ingest.Time) {
	if assumed&assumedCentury != 0 {
		hint := ""
		if r.cfg.Sheet.Dates == "" && couldLeadWithYear.MatchString(text) {
			hint = "; if the year is first, use --dates ymd"
		}
		r.notef("read %s as %s: a year of two digits is from 1950 to 2049%s", quote(text), t, hint)
	}
	if assumed&assumedSerial != 0 {
		r.notef("read %s as %s, a spreadsheet's count of days", quote(text), t)
	}
	if assumed&assumedMonth != 0 {
		r.notef("read %s as a year and a month; for a week, use --dates year-week", quote(text))
	}
	if assumed&assumedWeeks != 0 && r.cfg.Sheet.Weeks == "" {
		r.notef("read weeks as ISO weeks, dated by their Mondays; for epidemiological weeks, use --weeks cdc")
	}
}

// assembleTimes makes each row's date from a year and its other parts.
func (r *reader) assembleTimes(t *table, style dateStyle) *times {
	var (
		roles   []role
		columns []*column
		noted   assumption
	)
	for _, role := range dateParts {
		if t.has(role) {
			roles, columns = append(roles, role), append(columns, t.roles[role][0])
		}
	}
	// A clean name holds no line end, so the parts can be cut apart again.
	ts := newTimes(joined(columns, "\n", func(cell string) string { return cleanName(r.present(cell)) }))
	for id, text := range ts.values {
		parts := strings.Split(text, "\n")
		ts.values[id], ts.blank[id] = strings.Join(parts, " "), slices.Contains(parts, "")
		day, assumed, at, err := style.assemble(roles, parts)
		if err != nil {
			ts.faults[id] = columns[at].fault(parts[at], err.Error())
			continue
		}
		r.set(ts, id, ingest.LocalTime(day))
		r.noteAssumed(assumed&^noted, ts.values[id], ts.parsed[id].time)
		noted |= assumed
	}
	return ts
}

// assemble makes a date of its parts, the year first, or says which is at fault.
func (s dateStyle) assemble(roles []role, parts []string) (day time.Time, assumed assumption, at int, err error) {
	year, assumed, ok := fullYear(strings.TrimSuffix(parts[0], ".0"))
	if !ok {
		return day, 0, 0, errors.New("is not a year")
	}
	day = time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)
	for at = 1; at < len(parts); at++ {
		role := roles[at]
		switch n, ok := datePart(role, parts[at]); {
		case !ok, role == roleMonth && (n < 1 || n > 12):
			err = fmt.Errorf("is not a %s", role)
		case role == roleMonth:
			day = day.AddDate(0, n-1, 0)
		case role == roleDay:
			if day = day.AddDate(0, 0, n-1); day.Day() != n {
				err = errNoSuchDay
			}
		case role == roleWeek:
			day, err = s.weekStart(year, n)
			assumed |= assumedWeeks
		default:
			day, err = dayOfYear(year, n)
		}
		if err != nil {
			break
		}
	}
	return day, assumed, at, err
}

// datePart reads 5, 5.0, May or W21 as a number.
func datePart(role role, text string) (int, bool) {
	p, ok := splitDate(strings.TrimSuffix(text, ".0"))
	if role == roleMonth && p.month > 0 {
		return p.month, ok && (len(p.numbers) == 0 || len(p.numbers) == 1 && atoi(p.numbers[0]) == p.month)
	}
	if !ok || len(p.numbers) != 1 || p.month > 0 || p.week >= 0 && role != roleWeek || strings.HasPrefix(text, "-") {
		return 0, false
	}
	return atoi(p.numbers[0]), true
}
