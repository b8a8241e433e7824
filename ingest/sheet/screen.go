package sheet

import (
	"math"
	"slices"
	"strings"
)

// screening sorts a table's rows into data, bad rows and what is neither.
type screening struct {
	*rows
	// totalsLabel marks the first cells that label a row of totals.
	totalsLabel []bool
	// lastDated is the last row with a date; below it are only totals and notes.
	lastDated int

	totals, notes, undated, siteless, effortless, emptyTraps, nameless, unset, problems lineSet
	// namelessCell is what one of the nameless rows has for a species.
	namelessCell string
	// lacking holds the rows with a count and no effort, if a column gives efforts.
	lacking []int32
	// Of the rows with a count: how many, how many give an effort, and how many
	// have a count that is not whole.
	counted, withEffort, fractional int
}

// screen returns the visits of the usable rows, and whether any gives an effort. It
// rejects the bad ones.
func (rs *rows) screen(sites choice) (visits []visit, hasEffort bool) {
	t := rs.table
	s := screening{rows: rs, totalsLabel: t.first.where(isSummary), lastDated: len(t.lines) - 1}
	for s.lastDated >= 0 && s.timeFault(s.lastDated) != "" {
		s.lastDated--
	}
	visits = make([]visit, 0, len(t.lines)*len(rs.parts))
	var faults []string
	for row, line := range t.lines {
		if t.wide != "sites" && !sites.has(rs.site.at(row)) {
			continue
		}
		// Not every year has a week 53, and this year's December is still to come.
		if t.melted != nil && s.timeFault(row) != "" && !s.hasValues(row) {
			continue
		}
		if kind := s.notData(row); kind != nil {
			kind.add(int(line))
			continue
		}
		s.markUncounted(row)
		faults = s.appendFaults(faults[:0], row)
		if len(faults) > 0 {
			if !t.facts[row].passedOver {
				rs.reject(int(line), faults...)
			}
			continue
		}
		s.noteAssumptions(row)
		visits = rs.appendVisits(visits, row, sites)
	}
	// Where hardly any row gives an effort, those that do are the exceptions.
	if !t.clean && len(s.lacking) > 0 && 10*s.withEffort >= len(s.lacking) {
		rs.assumeEfforts(s.lacking, visits)
	}
	s.report()
	return visits, s.withEffort > 0
}

// markUncounted takes its counts from a row whose trap had a problem, or did not run
// and caught nothing.
func (s *screening) markUncounted(row int) {
	t := s.table
	caught := func(n *numbers) bool { return n.at(row) > 0 }
	switch {
	case s.problem != nil && s.problem[t.roles[roleProblem][0].ids[row]]:
		s.problems.add(int(t.lines[row]))
	case s.hasNoEffort(row) && s.wasCounted(row) && (t.onlyCatches || !slices.ContainsFunc(s.counts, caught)):
		s.unset.add(int(t.lines[row]))
	default:
		return
	}
	if s.uncounted == nil {
		s.uncounted = make([]bool, len(t.lines))
	}
	s.uncounted[row] = true
}

// wasCounted reports whether a row has a count that stands, or says that nothing was caught.
func (s *screening) wasCounted(row int) bool {
	return (s.hasCount(row) || s.emptyTrap[s.taxon.id(row)]) && (s.uncounted == nil || !s.uncounted[row])
}

func (s *screening) timeFault(row int) string {
	if s.table.wide == "dates" {
		return ""
	}
	return s.stops.faults[s.stops.ids[row]]
}

// notData returns the set to which a row belongs if it is not meant as data.
func (s *screening) notData(row int) *lineSet {
	t := s.table
	saysTotal := s.totalsLabel[t.first.ids[row]]
	switch {
	case s.site.totals[s.site.id(row)], s.trap.totals[s.trap.id(row)], s.taxon.totals[s.taxon.id(row)]:
		return &s.totals
	case t.wide == "dates" && t.lone(row) && row == len(t.lines)-1 && !s.hasValues(row):
		return &s.notes
	case s.timeFault(row) == "":
		return nil
	}
	// What is left has no usable time.
	blank := s.stops.blank[s.stops.ids[row]]
	first := t.first.cell(row)
	switch {
	case saysTotal && (blank || !couldBeDate(s.stops.cell(row))), isSummary(s.stops.cell(row)):
		return &s.totals
	case strings.HasPrefix(first, "#") && !s.missing.has(first) && !s.hasValues(row):
		return &s.notes
	case s.hasValues(row):
		if blank && row == s.lastDated+1 && s.sumsTheRest(row) {
			return &s.totals
		}
	case blank && t.broken[row] == "" && (!t.lone(row) || s.missing.has(first) || first == anyNumber):
		return &s.undated
	case row > s.lastDated && s.lastDated >= 0 && !couldBeDate(s.stops.cell(row)) && (t.lone(row) || t.broken[row] != ""):
		// A footnote, below the last dated row.
		return &s.notes
	}
	return nil
}

// hasValues reports whether a row has a count or a covariate, good or bad.
func (s *screening) hasValues(row int) bool {
	has := func(n *numbers) bool { return !math.IsNaN(n.at(row)) || n.faults[n.ids[row]] != "" }
	return slices.ContainsFunc(s.counts, has) || slices.ContainsFunc(s.measures, has)
}

// sumsTheRest recognises a row of totals that has no label.
func (s *screening) sumsTheRest(last int) bool {
	if s.taxon.column != nil && !s.taxon.blank[s.taxon.id(last)] || last < 2 {
		return false
	}
	for _, n := range s.counts {
		sum := 0.0
		for row := range last {
			if x := n.at(row); !math.IsNaN(x) {
				sum += x
			}
		}
		if n.cell(last) != unsaved && !(math.Abs(sum-n.at(last)) <= 1e-6*sum) {
			return false
		}
	}
	return true
}

// hasCount reports whether a row has a usable count.
func (s *screening) hasCount(row int) bool {
	return slices.ContainsFunc(s.counts, func(n *numbers) bool { return !math.IsNaN(n.at(row)) })
}

// appendFaults appends everything that is wrong in a row.
func (s *screening) appendFaults(faults []string, row int) []string {
	if fault, broken := s.table.broken[row]; broken {
		return append(faults, fault)
	}
	if fault := s.timeFault(row); fault != "" {
		faults = append(faults, fault)
	}
	for _, l := range []*labelled{s.site, s.trap, s.taxon} {
		faults = l.appendFault(faults, row)
	}
	species := s.parts[0].species
	for i, n := range s.counts {
		name := s.taxon.at(row)
		if species != nil {
			name = species[i]
		}
		// With a row for each insect, a row that says "none" has its count of 1 too.
		noInsect := s.cfg.Sheet.RowPerInsect && s.emptyTrap[s.taxon.id(row)]
		if name == noName && n.at(row) > 0 && !noInsect {
			return append(faults, s.taxon.fault(s.taxon.cell(row), "names no species for the count "+quote(n.cell(row))))
		}
		if name == noName || s.chosenSpecies.has(name) {
			faults = s.namedAsInSheet(n, row).appendFault(faults, row)
		}
	}
	for _, n := range s.measures {
		faults = n.appendFault(faults, row)
	}
	// A trap that was not run has no count, and its effort does not matter.
	if s.hasCount(row) && s.wasCounted(row) {
		faults = s.appendEffortFaults(faults, row)
	}
	return faults
}

// namedAsInSheet gives melted counts the header of the column that a row's came from.
func (s *screening) namedAsInSheet(n *numbers, row int) *numbers {
	if melted := s.table.melted; melted != nil {
		n.header = melted[row%len(melted)].header
	}
	return n
}

func (s *screening) appendEffortFaults(faults []string, row int) []string {
	if s.starts != nil {
		id := s.starts.ids[row]
		days, dated := s.days(row)
		_, given := s.effort(row)
		switch {
		case s.starts.faults[id] != "" && !s.starts.blank[id]:
			faults = append(faults, s.starts.faults[id])
		case dated && days < 0:
			return append(faults, s.stops.fault(s.stops.cell(row), "is before its start, "+quote(s.starts.cell(row))+" in column "+s.starts.label()))
		case dated && !given:
			return append(faults, s.stops.fault(s.stops.cell(row), "is the same as its start, which leaves an effort of zero"))
		}
	}
	for _, n := range s.efforts {
		faults = n.appendFault(faults, row)
	}
	return faults
}

// noteAssumptions notes what a usable row leaves to be assumed.
func (s *screening) noteAssumptions(row int) {
	line := int(s.table.lines[row])
	if s.site.blank[s.site.id(row)] {
		s.siteless.add(line)
	}
	saysEmpty := s.emptyTrap[s.taxon.id(row)]
	if saysEmpty && s.wasCounted(row) {
		s.emptyTraps.add(line)
	}
	if s.table.wide != "species" && s.taxon.at(row) == noName && !saysEmpty && !s.hasValues(row) && !s.table.clean {
		s.nameless.add(line)
		s.namelessCell = s.taxon.cell(row)
	}
	if !s.wasCounted(row) {
		return
	}
	s.counted++
	if _, given := s.effort(row); given {
		s.withEffort++
	} else if len(s.efforts) > 0 || s.starts != nil {
		s.effortless.add(line)
		s.lacking = append(s.lacking, int32(row))
	}
	if x := s.counts[0].at(row); x > math.Floor(x) {
		s.fractional++
	}
}

// report gives the notices of what was skipped or assumed.
func (s *screening) report() {
	s.noteLines(s.totals, "skipped %s of totals")
	s.noteLines(s.notes, "skipped %s of notes")
	s.noteLines(s.undated, "skipped %s with no date and no count")
	s.noteLines(s.emptyTraps, "read %s as visits on which nothing was caught")
	s.noteLines(s.nameless, "left out %s with a date but no species and no count; if those visits caught nothing, use --empty %s", quote(s.namelessCell))
	s.noteLines(s.unset, "took %s with an effort of zero as not counted")
	if s.problems.n > 0 {
		s.noteLines(s.problems, "took %s marked in column %s as not counted; --ignore %[2]s counts them", s.table.roles[roleProblem][0].label())
	}
	if s.siteless.n > 0 {
		s.noteLines(s.siteless, "put %s with no site under %s; if empty cells repeat the one above, use --fill-down", quote(s.fileSite()))
	}
	if s.withEffort == 0 {
		return
	}
	if s.assumed != nil {
		s.noteLines(s.effortless, "gave the trap's usual effort to %s with none; the first gets %s", formatNumber(s.assumed[s.lacking[0]]))
	} else {
		s.noteLines(s.effortless, "gave an effort of 1 to %s with none")
	}
	t := s.table
	oftenFractional := 5*s.fractional > s.counted
	if oftenFractional && !t.clean && !t.asked[roleEffort] && !t.asked[roleStart] {
		s.notef("many counts are not whole; if they are rates already, keep them from being divided by effort again: --ignore %s",
			strings.ReplaceAll(labels(slices.Concat(t.roles[roleEffort], t.roles[roleStart])), `", "`, `" --ignore "`))
	}
}
