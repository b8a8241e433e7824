package sheet

import (
	"errors"
	"fmt"
	"slices"
)

// The doubts that --trust overrules, by the names that it takes.
const (
	doubtNoCounts     = "no-counts"
	doubtRisingCounts = "rising-counts"
	doubtBriefEfforts = "brief-efforts"
	doubtStrayDates   = "stray-dates"
	doubtMixedDates   = "mixed-dates"
	doubtRepeatedRows = "repeated-rows"
	doubtSummaryRows  = "summary-rows"
	doubtMissingCodes = "missing-codes"
)

func (r *reader) trusts(doubt string) bool { return slices.Contains(r.cfg.Sheet.Trust, doubt) }

// check looks in a finished reading for something that no trap record has.
type check struct {
	// doubt is empty if nothing can overrule the check.
	doubt string
	// fault returns what is wrong and its remedy, or nothing.
	fault func(*merger) string
	// lenient is set if the clean form and JSON Lines get only a notice.
	lenient bool
}

var checks = []check{
	{fault: (*merger).tooManyZeros},
	{fault: (*merger).worksheetsOverlap},
	{doubt: doubtNoCounts, fault: (*merger).noCounts},
	{doubt: doubtSummaryRows, fault: (*merger).rowsOfSums, lenient: true},
	{doubt: doubtRepeatedRows, fault: (*merger).rowsToldApart},
	{doubt: doubtRepeatedRows, fault: (*merger).rowsPastedTwice, lenient: true},
	{doubt: doubtRepeatedRows, fault: (*merger).rowsMostlyRepeated},
	{doubt: doubtMissingCodes, fault: (*merger).ninesForMissing, lenient: true},
	{doubt: doubtRisingCounts, fault: (*merger).countsNeverFall, lenient: true},
	{doubt: doubtBriefEfforts, fault: (*merger).effortsOfMinutes},
}

// check returns the first fault that is neither trusted nor only worth a notice.
func (m *merger) check() error {
	for _, c := range checks {
		fault := c.fault(m)
		switch {
		case fault == "" || m.trusts(c.doubt):
		case c.lenient && m.log.literal:
			m.notef("%s", fault)
		case c.doubt == "":
			return errors.New(fault)
		default:
			return fmt.Errorf("%s; if the sheet is right as it is, use --trust %s", fault, c.doubt)
		}
	}
	return nil
}

func (m *merger) tooManyZeros() string {
	if m.filled <= maxValues {
		return ""
	}
	return "with the zeros that it leaves out, " + errTooManyValues.Error()
}

func (m *merger) worksheetsOverlap() string {
	a, b := m.overlap[0], m.overlap[1]
	if a.tab == b.tab {
		return ""
	}
	return fmt.Sprintf("worksheet %s, line %d, counts the same time, site, trap and species as worksheet %s, line %d; "+
		"hide a worksheet that repeats another, or say what their names are, as with --column trap=worksheet or --column species=worksheet",
		quote(m.log.tabs[b.tab]), b.line, quote(m.log.tabs[a.tab]), a.line)
}

func (m *merger) noCounts() string {
	// The clean form and messages may hold covariates alone, or be sent only to withdraw.
	purposeful := m.log.literal && (m.read.covariates > 0 || !m.Now.IsZero())
	if m.read.counts > 0 || m.read.emptyVisits > 0 || purposeful {
		return ""
	}
	return "the sheet holds no counts, as every cell read for one is empty; name the right column with --column count=HEADER"
}

func (m *merger) rowsOfSums() string { return m.log.sumRows }

func (m *merger) ninesForMissing() string {
	if m.read.nines <= 5*m.read.greatest || m.read.greatest == 0 {
		return ""
	}
	return fmt.Sprintf("a count of %[1]s stands where no other is above %[2]s; if it means not counted, use --missing %[1]s",
		formatNumber(m.read.nines), formatNumber(m.read.greatest))
}

func (m *merger) countsNeverFall() string {
	if m.cfg.Sheet.Cumulative || m.cfg.Sheet.RowPerInsect {
		return ""
	}
	const advice = "hardly ever fall from one visit to the next; if they are running totals, use --cumulative"
	var all trend
	for _, t := range m.trends {
		all.add(t)
	}
	if all.neverFalls(7) || all.plateaus > 0 && all.neverFalls(6) {
		return "the counts " + advice
	}
	// Among many species, one may rise for a while by chance.
	for species, t := range m.trends {
		if t.neverFalls(24) && t.rises >= 10 && m.log.species.has(int32(species)) {
			return fmt.Sprintf("the counts of %s %s, with --species or --ignore to part them from the rest", quote(m.texts[kindCount][species]), advice)
		}
	}
	return ""
}

func (m *merger) effortsOfMinutes() string {
	if m.log.start == "" || 2*m.brief <= m.apart {
		return ""
	}
	return fmt.Sprintf("the efforts are under an hour, on visits days apart; if column %[1]s is not when the trap was set, use --ignore %[1]s", m.log.start)
}
