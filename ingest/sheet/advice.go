package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// describe tells which column has which role, and which have none.
func (r *reader) describe(l *layout) {
	var parts []string
	for _, role := range slices.Concat(timeRoles, []role{roleSite, roleTrap, roleSpecies, roleSample, roleEffort, roleCount}) {
		columns := l.roles[role]
		switch {
		case len(columns) == 0, role == roleCount && r.cfg.Sheet.RowPerInsect:
		case role == roleCount && len(l.across) > 0:
			parts = append(parts, "counts from "+labels(columns))
		case role == roleCount && l.wide != "":
			parts = append(parts, fmt.Sprintf("the counts of %s from %s", l.wide, labels(columns)))
		case len(columns) == 1 && columns[0].fixed != "":
			parts = append(parts, fmt.Sprintf("%s from the %s", role, columns[0].header))
		case columns[0].header == "header" && columns[0].place == noPlace:
			parts = append(parts, fmt.Sprintf("%s from the headers, as %s", role, quote(columns[0].sample[0])))
		case !l.asked[role] && (len(columns) > 1 || role == roleStart || !strings.EqualFold(columns[0].header, string(role))):
			sign := map[bool]string{true: `" × "`, false: `" + "`}[role == roleEffort]
			parts = append(parts, fmt.Sprintf("%s from %s", role, strings.ReplaceAll(labels(columns), `", "`, sign)))
		}
	}
	if len(parts) > 0 {
		r.notef("read %s", strings.Join(parts, ", "))
	}
	unused := l.free(func(c *column) bool { return c.filled && !c.filters })
	if len(unused) > 0 {
		r.notef("ignored %s with no role: %s%s; --column ROLE=HEADER gives one", plain.Count(len(unused), "column"), labels(unused), l.whyNotCounts())
	}
	for _, c := range unused {
		if advice := l.adviseOnEffort(c); advice != "" {
			r.notef("column %s may hold effort; if so, use %s", c.label(), advice)
		}
	}
}

// adviseOnEffort returns the flag that would use an ignored column of nights or of traps.
func (l *layout) adviseOnEffort(c *column) string {
	w := words(c.header)
	if !c.mostly(isNumber) || anyIn(w, weatherWords) || anyIn(w, rateWords) || anyIn(w, dateWords) || c.role != "" {
		return ""
	}
	switch {
	case !l.has(roleEffort) && !l.has(roleStart) && (countsTraps(c) || timesTrapping(c) || anyIn(w, effortWords) && !degreeDays.MatchString(phrase(c.header))):
		return "--column effort=" + quote(c.header)
	case countsTraps(c) && len(l.roles[roleEffort]) == 1 && !strings.Contains(l.roles[roleEffort][0].key, "trap"):
		return "--column effort=" + quote(l.roles[roleEffort][0].header+"+"+c.header)
	}
	return ""
}

// countsTraps knows No. of traps by its header.
func countsTraps(c *column) bool {
	w := words(c.header)
	return slices.Contains(w, "traps") && every(w, func(word string) bool { return word == "traps" || countWords[word] })
}

// timesTrapping knows Duration and Hours run by their headers, but not Sunshine hours.
func timesTrapping(c *column) bool {
	w := words(c.header)
	return anyIn(w, durationWords) && every(w, func(word string) bool {
		return durationWords[word] || spanWords[word] || runningWords[word] || linkWords[word]
	})
}

// checkEfforts refuses to pass over what may be the effort, if it differs between
// rows. Counts that are not whole are likely to be rates already.
func checkEfforts(l *layout) error {
	areRates := func(c *column) bool {
		return slices.ContainsFunc(c.sample, func(cell string) bool { return isNumber(cell) && !isWhole(numberIn(cell)) })
	}
	if l.clean || l.has(roleEffort) || l.has(roleStart) || slices.ContainsFunc(l.roles[roleCount], areRates) {
		return nil
	}
	for _, c := range l.free(func(c *column) bool { return (countsTraps(c) || timesTrapping(c)) && c.mostly(isNumber) && !c.filters }) {
		if slices.Min(c.sample) != slices.Max(c.sample) {
			return fmt.Errorf("column %[1]s may hold the effort, and differs between rows; use it with --column effort=%[1]s, or leave it out with --ignore %[1]s", c.label())
		}
	}
	return nil
}

// adviseOnRepeats returns what to do if rows of one identity are not parts of one catch.
func (l *layout) adviseOnRepeats() string {
	differing := l.differing(func(row *row) string { return cellsOf(row, l.labelColumns()) })
	if at := slices.IndexFunc(differing, tellsSexOrStage); at >= 0 && len(differing[at].sample) > 0 {
		c := differing[at]
		female := slices.IndexFunc(c.sample, func(cell string) bool { return cell[0] == 'f' || cell[0] == 'F' })
		return fmt.Sprintf("they differ in %s, and --where %s keeps one kind", c.label(), quote(c.header+"="+c.sample[max(female, 0)]))
	}
	const replicates = "if they are separate samples, use --replicates"
	if len(differing) == 0 {
		return replicates
	}
	role := roleTrap
	if l.wide == "traps" {
		role = roleSite
	}
	// The flag replaces the role's columns, so it must name those that it has.
	headers := append(headersOf(l.roles[role]), "HEADER")
	return fmt.Sprintf("they differ in %s, so if they are different %ss, use --column %[2]s=%s; %s",
		labels(differing), role, quote(strings.Join(headers, "+")), replicates)
}

// differing returns the columns without a role that differ between first rows
// with the same key.
func (l *layout) differing(keyOf func(*row) string) []*column {
	firsts := map[string]*row{}
	found := map[*column]bool{}
	for i := range l.sample {
		row := &l.sample[i]
		key := keyOf(row)
		first := cmp.Or(firsts[key], row)
		firsts[key] = first
		for _, c := range l.columns {
			if first.cell(c.place) != row.cell(c.place) {
				found[c] = true
			}
		}
	}
	return l.free(func(c *column) bool { return found[c] && !c.filters })
}
