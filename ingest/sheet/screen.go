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

	totals, notes, undated, siteless, effortless, emptyTraps lineSet
	// Of the rows with a count: how many, how many give an effort, and how many
	// have a count that is not whole.
	counted, withEffort, fractional int
}

// screen returns the visits of the usable rows, and rejects the bad ones.
func (rs *rows) screen(sites choice) []visit {
	t := rs.table
	s := screening{rows: rs, totalsLabel: t.first.where(isSummary), lastDated: len(t.lines) - 1}
	for s.lastDated >= 0 && s.timeFault(s.lastDated) != "" {
		s.lastDated--
	}
	var (
		visits = make([]visit, 0, len(t.lines)*len(rs.parts))
		faults []string
	)
	for row, line := range t.lines {
		if t.wide != "sites" && !sites.has(rs.site.at(row)) {
			continue
		}
		if kind := s.notData(row); kind != nil {
			kind.add(int(line))
			continue
		}
		faults = s.appendFaults(faults[:0], row)
		if len(faults) > 0 {
			rs.reject(int(line), faults...)
			continue
		}
		s.noteAssumptions(row)
		visits = rs.appendVisits(visits, row, sites)
	}
	s.report()
	return visits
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
	case t.wide == "dates" && saysTotal && isBareSummary(t.first.cell(row)):
		return &s.totals
	case t.wide == "dates" && t.lone[row] && row == len(t.lines)-1 && !s.hasValues(row):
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
	case blank && t.broken[row] == "" && (!t.lone[row] || s.missing.has(first) || first == anyNumber):
		return &s.undated
	case row > s.lastDated && s.lastDated >= 0 && !couldBeDate(s.stops.cell(row)) && (t.lone[row] || t.broken[row] != ""):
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
		if name == noName && n.at(row) > 0 {
			return append(faults, s.taxon.fault(s.taxon.cell(row), "names no species for the count "+quote(n.cell(row))))
		}
		if name == noName || s.chosenSpecies.has(name) {
			faults = n.appendFault(faults, row)
		}
	}
	for _, n := range s.measures {
		faults = n.appendFault(faults, row)
	}
	// A trap that was not run has no count, and its effort does not matter.
	if s.hasCount(row) {
		faults = s.appendEffortFaults(faults, row)
	}
	return faults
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
	if s.emptyTrap[s.taxon.id(row)] && !(s.counts[0].at(row) > 0) {
		s.emptyTraps.add(line)
	}
	if !s.hasCount(row) {
		return
	}
	s.counted++
	if _, given := s.effort(row); given {
		s.withEffort++
	} else {
		s.effortless.add(line)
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
	if s.siteless.n > 0 {
		s.noteLines(s.siteless, "put %s with no site under %s; if empty cells repeat the one above, use --fill-down", quote(s.fileSite()))
	}
	if s.withEffort == 0 {
		return
	}
	s.noteLines(s.effortless, "gave an effort of 1 to %s with none")
	t := s.table
	oftenFractional := 5*s.fractional > s.counted
	if oftenFractional && !t.clean && !t.asked[roleEffort] && !t.asked[roleStart] {
		s.notef("many counts are not whole; if they are rates already, keep them from being divided by effort again: --ignore %s",
			strings.ReplaceAll(labels(slices.Concat(t.roles[roleEffort], t.roles[roleStart])), `", "`, `" --ignore "`))
	}
}
