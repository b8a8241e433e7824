package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forecastd/forecastd/ingest"
)

// assembleTimes makes each row's date from a year and its other parts.
func (r *reader) assembleTimes(t *table, style dateStyle) *times {
	var (
		roles   []role
		columns []*column
		noted   assumption
	)
	for _, role := range dateParts {
		if t.has(role) {
			roles = append(roles, role)
			columns = append(columns, t.roles[role][0])
		}
	}
	// A clean name holds no line end, so the parts can be cut apart again.
	ts := newTimes(joined(columns, "\n", func(cell string) string { return cleanName(r.present(cell)) }))
	for id, text := range ts.values {
		parts := strings.Split(text, "\n")
		ts.values[id] = strings.Join(parts, " ")
		ts.blank[id] = slices.Contains(parts, "")
		day, assumed, at, err := style.assemble(roles, parts)
		if err != nil {
			ts.faults[id] = columns[at].fault(parts[at], err.Error())
			continue
		}
		r.setTime(ts, id, ingest.LocalTime(day))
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
		n, ok := datePart(role, parts[at])
		switch {
		case !ok, role == roleMonth && (n < 1 || n > 12):
			err = fmt.Errorf("is not a %s", role)
		case role == roleMonth:
			day = day.AddDate(0, n-1, 0)
		case role == roleDay:
			day = day.AddDate(0, 0, n-1)
			if day.Day() != n {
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
