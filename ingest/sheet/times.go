package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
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

// day and year go by UTC for an instant, which is near enough to tell seasons apart.
func (m moment) day() int  { return int(m.time.Seconds / secondsPerDay) }
func (m moment) year() int { return time.Unix(m.time.Seconds, 0).UTC().Year() }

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

// setTime stores one value's time, or why no record could have it.
func (r *reader) setTime(ts *times, id int, t ingest.Time) {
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
	columns := t.dates
	if style.order == "" {
		style.order, _, err = r.findOrder(t)
		if err != nil {
			return nil, nil, err
		}
	}
	for _, c := range columns {
		if err := r.mendSwapped(c, style); err != nil {
			return nil, nil, err
		}
	}
	if t.wide == "dates" || t.has(roleTime) {
		stops = r.parseTimes(columns[0], style)
	} else {
		stops = r.assembleTimes(t, style)
	}
	if t.has(roleStart) || t.intervals {
		starts = r.parseTimes(columns[len(columns)-1], style)
	}
	if t.intervals {
		r.includeLastDays(stops, starts)
	}
	return stops, starts, nil
}

// gatherDates finds the texts of a table's times and starts.
func (r *reader) gatherDates(t *table) {
	switch {
	case t.wide == "dates":
		headers := &column{header: "header"}
		headers.keep()
		for _, c := range t.roles[roleCount] {
			headers.add(c.header)
		}
		t.dates = []*column{headers}
	case t.has(roleTime):
		stops, starts := r.splitIntervals(r.dateColumn(t, roleTime))
		t.dates = []*column{stops}
		t.intervals = starts != nil && !t.has(roleStart)
		if t.intervals {
			t.dates = append(t.dates, starts)
		}
	}
	if t.has(roleStart) {
		t.dates = append(t.dates, r.dateColumn(t, roleStart))
	}
}

// dateColumn joins a date with its time of day, or with the year that it lacks.
func (r *reader) dateColumn(t *table, role role) *column {
	columns := t.roles[role]
	if t.has(roleYear) && columns[0].mostly(needsYear) {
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

// parseTimes reads each of a column's distinct cells, and tells of each kind of
// assumption at the first cell that needs it.
func (r *reader) parseTimes(c *column, style dateStyle) *times {
	ts := newTimes(c)
	var noted assumption
	for id, text := range c.values {
		if r.missing.has(text) {
			ts.blank[id] = true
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
		r.setTime(ts, id, t)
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
