package sheet

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// numbers is a column read as numbers. A missing or faulty cell is NaN.
type numbers struct {
	*column
	parsed []float64
	faults map[int32]string
	// ambiguous holds the cells such as 1,234, whose value depends on the decimal mark.
	ambiguous []int32
	marks     marks
	// hasWhole says whether any cell is plain digits.
	hasWhole bool
}

// marks records which decimal marks some cells have proved.
type marks struct{ point, comma bool }

// settled returns the mark, if one has been proved and not the other.
func (m marks) settled() (mark byte, ok bool) {
	if m.comma {
		return ',', !m.point
	}
	return '.', m.point
}

func (n *numbers) at(row int) float64 { return n.parsed[n.ids[row]] }

// appendFault appends what is wrong with a row's cell, if anything is.
func (n *numbers) appendFault(faults []string, row int) []string {
	if math.IsNaN(n.at(row)) {
		if reason, bad := n.faults[n.ids[row]]; bad {
			return append(faults, n.fault(n.cell(row), reason))
		}
	}
	return faults
}

// readNumbers parses the columns of counts, efforts and covariates. They are
// read together because any of them may show the sheet's decimal mark.
func (r *reader) readNumbers(t *table) (map[role][]*numbers, error) {
	var (
		all   = map[role][]*numbers{}
		roles = []role{roleCount, roleEffort, roleCovariate}
		sheet marks
	)
	for _, role := range roles {
		for _, c := range t.roles[role] {
			r.rewordNumbers(t, c, role)
			n := r.parseNumbers(c)
			sheet = marks{sheet.point || n.marks.point, sheet.comma || n.marks.comma}
			all[role] = append(all[role], n)
		}
	}
	for _, role := range roles {
		for _, n := range all[role] {
			if err := r.settleMark(t, n, role, sheet); err != nil {
				return nil, err
			}
			n.checkRange(role)
		}
	}
	if sheet.comma && (sheet.point || t.separator == ',') && r.cfg.Sheet.Decimal == "" {
		r.notef("read the comma in numbers such as 2,5 as a decimal mark; --decimal point refuses them")
	}
	return all, nil
}

// rewordNumbers writes as numbers the counts that say "no catch", and the efforts with a unit.
func (r *reader) rewordNumbers(t *table, c *column, role role) {
	// If NA for a species means an empty trap, NA for a named species' count is still missing.
	ofSpecies := func(cell string) bool {
		return r.missing.has(cell) && slices.ContainsFunc(t.roles[roleSpecies], func(s *column) bool {
			return slices.ContainsFunc(s.ids, func(id int32) bool { return s.values[id] == cell })
		})
	}
	for id, cell := range c.values {
		switch {
		case cell != "" && isDigit(cell[len(cell)-1]) && len(r.empty) == 0:
		case role == roleEffort:
			c.values[id] = inDays(cell)
		case role == roleCount && r.saysEmptyTrap(cell) && !ofSpecies(cell):
			c.values[id] = "0"
			r.notef("read the count %s as 0", quote(cell))
		}
	}
}

// parseNumbers reads the cells that can have only one value, and sets aside those
// that depend on the decimal mark.
func (r *reader) parseNumbers(c *column) *numbers {
	n := &numbers{column: c, parsed: make([]float64, len(c.values)), faults: map[int32]string{}}
	// --missing -1 also means -1.0, which is what many programs make of it.
	codes := make([]float64, len(r.cfg.Sheet.Missing))
	for i, text := range r.cfg.Sheet.Missing {
		codes[i] = parseNumber(strings.TrimSpace(text), '.')
	}
	for id, text := range c.values {
		n.parsed[id] = math.NaN()
		if r.missing.has(text) {
			continue
		}
		point, comma := bothWays(text)
		switch {
		case strings.HasSuffix(text, storedNumber):
			comma = point
		case r.cfg.Sheet.Decimal == "point":
			comma = math.NaN()
		case r.cfg.Sheet.Decimal == "comma":
			point = math.NaN()
		}
		switch {
		case text == unsaved:
			n.faults[int32(id)] = unsavedAdvice
		case math.IsNaN(point) && math.IsNaN(comma):
			n.faults[int32(id)] = "is not a number; if it means not counted, say so with --missing, or if nothing was caught, with --empty"
		case point == comma:
			n.parsed[id] = point
			n.hasWhole = n.hasWhole || allDigits(text)
		case math.IsNaN(comma):
			n.parsed[id] = point
			n.marks.point = n.marks.point || strings.ContainsAny(text, ".,")
		case math.IsNaN(point):
			n.parsed[id] = comma
			n.marks.comma = true
		default:
			n.ambiguous = append(n.ambiguous, int32(id))
		}
		if slices.Contains(codes, n.parsed[id]) {
			n.parsed[id] = math.NaN()
		}
	}
	return n
}

// settleMark reads a column's ambiguous cells by the mark that it or the sheet has
// proved, or else by the custom that goes with the separator.
func (r *reader) settleMark(t *table, n *numbers, role role, sheet marks) error {
	if len(n.ambiguous) == 0 {
		return nil
	}
	mark, ok := n.marks.settled()
	if n.marks == (marks{}) {
		mark, ok = sheet.settled()
	}
	if !ok {
		var err error
		mark, err = r.customaryMark(t, n, role, sheet)
		if err != nil {
			return err
		}
	}
	for _, id := range n.ambiguous {
		n.parsed[id] = parseNumber(n.values[id], mark)
	}
	return nil
}

// customaryMark returns the mark that goes with the separator: a comma with
// semicolons, and otherwise a point. Where the cells speak against that, it asks.
func (r *reader) customaryMark(t *table, n *numbers, role role, sheet marks) (byte, error) {
	at := slices.IndexFunc(n.ambiguous, func(id int32) bool { return strings.Contains(n.values[id], ",") })
	id := n.ambiguous[max(at, 0)]
	example := n.values[id]
	hasComma := at >= 0
	// Among whole counts, a mark before three digits is likely to separate
	// thousands. It is taken so only where the separator's custom agrees.
	amongWhole := role == roleCount && n.hasWhole
	mark, ok := byte('.'), true
	switch {
	case t.separator == ';':
		mark = ','
		ok = hasComma != amongWhole
	case hasComma:
		ok = amongWhole || role == roleCount && t.separator == ','
	case t.separator == 0:
		ok = !amongWhole
	}
	if !ok || sheet.comma && (hasComma || t.separator == ';' || n.marks.comma) {
		point, comma := bothWays(example)
		return 0, fmt.Errorf("line %d: %s; say which with --decimal point or --decimal comma", t.lineOf(n.column, id),
			n.fault(example, fmt.Sprintf("could be %s or %s", formatNumber(point), formatNumber(comma))))
	}
	if hasComma || mark == ',' || amongWhole && !t.clean {
		r.notef("read %s in column %s as %s; --decimal sets the decimal mark", quote(example), n.label(), formatNumber(parseNumber(example, mark)))
	}
	return mark, nil
}

// lineOf returns the first line with one of a column's values.
func (t *table) lineOf(c *column, id int32) int {
	if row := slices.Index(c.ids, id); row >= 0 && row < len(t.lines) {
		return int(t.lines[row])
	}
	return 0
}

// checkRange makes faults of the numbers that the role cannot have.
func (n *numbers) checkRange(role role) {
	for id, x := range n.parsed {
		switch {
		case math.IsInf(x, 0):
			n.faults[int32(id)] = "is not finite"
		case role == roleCount && x < 0:
			n.faults[int32(id)] = "is a negative count; if it means not counted, say so with --missing"
		case role == roleEffort && x <= 0:
			n.faults[int32(id)] = "is not an effort above zero"
		default:
			continue
		}
		n.parsed[id] = math.NaN()
	}
}
