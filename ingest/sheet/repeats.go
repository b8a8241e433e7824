package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// repeats is what a sheet's columns say of its rows with one identity, which are added up.
type repeats struct {
	// advice says what to do if they are not parts of one catch.
	advice string
	// explained is set if a column such as Sex, or one that --ignore names, may part them.
	explained bool
	// apart holds the columns that tell them apart as the names of traps would, and
	// remedy the flags that give one of those a role.
	apart  []*column
	remedy string
}

// examineRepeats looks at the first rows that share a time, site, trap and species.
func (l *layout) examineRepeats() repeats {
	parts := slices.Concat(l.free(partsACatch), l.ignored)
	hours := l.free(tellsHour)
	labelled := func(r *row) string { return cellsOf(r, l.labelColumns()) }
	exact := func(r *row) string { return labelled(r) + cellsOf(r, parts) + cellsOf(r, hours) }
	daily := func(r *row) string {
		return l.dayOf(r) + cellsOf(r, l.columnsOf(roleSite, roleTrap, roleSpecies, roleSample)) + cellsOf(r, parts)
	}
	found := repeats{advice: l.adviseOnRepeats(), apart: l.tellApart(exact, l.recurs)}
	if len(found.apart) == 0 {
		// Numbers that differ between a day's readings may well be its weather.
		found.apart = l.tellApart(daily, func(c *column) bool { return !c.mostly(isNumber) && !tellsHour(c) && l.recurs(c) })
	}
	found.remedy = l.roleFlags(found.apart)
	repeated := l.countRepeats(labelled)
	found.explained = l.countRepeats(exact) < repeated || repeated == 0 && len(parts)+len(hours) > 0
	return found
}

// tellApart returns the columns of a kind that differ between first rows with one
// key, if such rows are common and those columns part nine in ten of them.
func (l *layout) tellApart(keyOf func(*row) string, kind func(*column) bool) []*column {
	repeated := l.countRepeats(keyOf)
	if repeated < 3 && !l.rowsAreSeasons() || 10*repeated < len(l.sample) {
		return nil
	}
	found := slices.DeleteFunc(l.differing(keyOf), func(c *column) bool { return !kind(c) })
	if left := l.countRepeats(func(r *row) string { return keyOf(r) + cellsOf(r, found) }); 10*left > repeated {
		return nil
	}
	return found
}

// rowsAreSeasons reports whether the dates run across the top.
func (l *layout) rowsAreSeasons() bool {
	return l.wide == "dates" || slices.ContainsFunc(l.across, func(a across) bool { return slices.Contains(l.columnsOf(timeRoles...), a.column) })
}

// partsACatch reports whether a column tells apart what one trap held at one time:
// sexes, stages, or the pools sent for testing.
func partsACatch(c *column) bool {
	return tellsSexOrStage(c) || c.mostly(isSexOrStage) || anyIn(words(c.header), partWords)
}

func tellsHour(c *column) bool { return hourHeaders[c.key] || c.mostly(isClock) }

// countRepeats returns how many of the first rows have the key of an earlier one.
func (l *layout) countRepeats(keyOf func(*row) string) int {
	distinct := map[string]bool{}
	for i := range l.sample {
		distinct[keyOf(&l.sample[i])] = true
	}
	return len(l.sample) - len(distinct)
}

// recurs reports whether most of a column's cells come back on another date, as
// names do and the numbers of records do not. Numbers with a zero are more likely a catch.
func (l *layout) recurs(c *column) bool {
	if holdsRemarks(c) || slices.Contains(c.sample, "0") {
		return false
	}
	firstSeen := map[string]string{}
	again := map[string]bool{}
	for i := range l.sample {
		cell, when := c.in(&l.sample[i]), l.dayOf(&l.sample[i])
		if first, seen := firstSeen[cell]; !seen {
			firstSeen[cell] = when
		} else if first != when {
			again[cell] = true
		}
	}
	return l.rowsAreSeasons() || c.mostly(func(cell string) bool { return again[cell] })
}

// roleFlags returns the flags that would make traps, sites or species of some columns.
func (l *layout) roleFlags(columns []*column) string {
	header := "HEADER"
	if len(columns) == 1 && columns[0].header != "" {
		header = columns[0].header
	}
	var flags []string
	for _, open := range []struct {
		role role
		wide string
	}{{roleTrap, "traps"}, {roleSite, "sites"}, {roleSpecies, "species"}} {
		if l.wide != open.wide && (open.role != roleSpecies || !l.has(roleSpecies)) {
			// The flag replaces the role's columns, so it must name those that it has.
			headers := append(headersOf(l.roles[open.role]), header)
			flags = append(flags, fmt.Sprintf("--column %s=%s", open.role, quote(strings.Join(headers, "+"))))
		}
	}
	return strings.Join(flags, " or ")
}

// rowsToldApart finds traps, sites or species that were added up for want of a role.
func (m *merger) rowsToldApart() string {
	if m.log.literal || m.added.n+m.busy == 0 || m.cfg.Sheet.RowPerInsect || len(m.repeats.apart) == 0 {
		return ""
	}
	return fmt.Sprintf("rows of one date, site, trap and species differ in %s, and would be added up as one catch; "+
		"keep them apart with %s, or use --replicates if they are samples of one place", labels(m.repeats.apart), m.repeats.remedy)
}

// rowsMostlyRepeated finds samples, where two rows in five repeat an identity and no
// column says why. Rows of one insect each are no samples.
func (m *merger) rowsMostlyRepeated() string {
	common := m.repeatedVisits >= 3 && 5*m.added.n >= 2*m.log.rows
	if m.log.literal || m.repeats.explained || !common || !m.addedOtherThanOne {
		return ""
	}
	return fmt.Sprintf("%d of %d rows have the time, site, trap and species of an earlier one, and would be added to its catch; "+
		"if a column tells their traps, sites or species apart, use --column ROLE=HEADER; if they are separate samples, use --replicates", m.added.n, m.log.rows)
}

// echo compares the rows that repeat an identity from a given number of lines above.
type echo struct {
	// There are n of them, from the line first to the line last.
	n, first, last int32
	// changes counts those whose count is not that of the one before.
	changes int32
	count   float64
	// differs is set if any has another count than the row above that it repeats.
	differs bool
}

func (m *merger) noteEcho(above, e entry) {
	distance := e.line - above.line
	found := m.echoes[distance]
	found.n++
	found.first = min(cmp.Or(found.first, e.line), e.line)
	found.last = max(found.last, e.line)
	found.differs = found.differs || e.value != above.value
	if e.value != found.count {
		found.changes++
	}
	found.count = e.value
	m.echoes[distance] = found
}

// rowsPastedTwice finds a block of rows that repeats another, counts and all. Pools
// of 50 repeat too, but their counts are all alike.
func (m *merger) rowsPastedTwice() string {
	const fewest = 4
	var line, above int32
	for distance, e := range m.echoes {
		isBlock := distance >= fewest && e.last-e.first < 2*e.n
		if isBlock && e.changes >= fewest && !e.differs && (line == 0 || e.first < line) {
			line = e.first
			above = e.first - distance
		}
	}
	if line == 0 {
		return ""
	}
	return fmt.Sprintf("the rows from line %d repeat those from line %d, counts and all, and would be counted twice; delete them", line, above)
}
