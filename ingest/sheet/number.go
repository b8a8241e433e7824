package sheet

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func allDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return text != ""
}

var (
	numberSigns = strings.NewReplacer("\u2212", "-", "\u2019", "'")
	// thousands matches digits in groups of three, or in India's groups of two.
	thousands = regexp.MustCompile(`^[1-9]\d{0,2}(([,. '])\d{3})+$|^[1-9]\d?(,\d\d)+,\d{3}$`)
)

// parseNumber reads text with the given decimal mark, or returns NaN. The
// other mark, a space or an apostrophe may separate thousands.
func parseNumber(text string, mark byte) float64 {
	if !isASCII(text) {
		text = numberSigns.Replace(width.Fold.String(cleanName(text)))
	}
	text = strings.TrimSuffix(strings.TrimPrefix(text, "'"), storedNumber)
	if len(text) > 400 || strings.ContainsFunc(text, notInNumber) {
		return math.NaN()
	}
	whole, fraction, hasMark := strings.Cut(text, string(rune(mark)))
	if digits := strings.TrimLeft(whole, "+-"); strings.ContainsAny(digits, ",. '") {
		if !thousands.MatchString(digits) {
			return math.NaN()
		}
		whole = strings.ReplaceAll(whole, string(digits[len(digits)-4]), "")
	} else if mark == '.' {
		whole, hasMark = text, false
	}
	if hasMark {
		whole += "." + fraction
	}
	x, err := strconv.ParseFloat(whole, 64)
	if err != nil && !math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

func notInNumber(c rune) bool {
	return (c < '0' || c > '9') && c != '.' && !strings.ContainsRune("+-eE, '", c)
}

// bothWays returns a number's value with a decimal point and with a decimal comma.
func bothWays(text string) (point, comma float64) {
	switch point = parseNumber(text, '.'); {
	case allDigits(text):
		return point, point
	case len(text) > 4 && allDigits(text[len(text)-4:]) && strings.Contains(text, ".") && !strings.Contains(text, ","):
		return point, math.NaN() // Four digits are no group of thousands.
	}
	return point, parseNumber(text, ',')
}

func isNumber(text string) bool {
	return !math.IsNaN(parseNumber(text, '.')) || !math.IsNaN(parseNumber(text, ','))
}

// numbers is a column read as numbers. A missing or faulty cell is NaN.
type numbers struct {
	*column
	parsed []float64
	faults map[int32]string
	// open holds the cells such as 1,234, whose value depends on the decimal mark.
	open  []int32
	marks marks
	// whole says whether any cell is plain digits.
	whole bool
}

// marks records which decimal marks some cells have proved.
type marks struct{ point, comma bool }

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

func (r *reader) parseNumbers(c *column) *numbers {
	n := &numbers{column: c, parsed: make([]float64, len(c.values)), faults: map[int32]string{}}
	// --missing -1 also means -1.0, which is what many programs make of it.
	codes := make([]float64, len(r.cfg.Sheet.Missing))
	for i, text := range r.cfg.Sheet.Missing {
		codes[i] = parseNumber(strings.TrimSpace(text), '.')
	}
	for id, text := range c.values {
		if n.parsed[id] = math.NaN(); r.missing.has(text) {
			continue
		}
		point, comma := bothWays(text)
		switch decimal := r.cfg.Sheet.Decimal; {
		case strings.HasSuffix(text, storedNumber):
			comma = point
		case decimal == "point":
			comma = math.NaN()
		case decimal == "comma":
			point = math.NaN()
		}
		switch {
		case math.IsNaN(point) && math.IsNaN(comma):
			n.faults[int32(id)] = "is not a number; if it means not counted, say so with --missing"
		case point == comma:
			n.parsed[id], n.whole = point, n.whole || allDigits(text)
		case math.IsNaN(comma):
			n.parsed[id], n.marks.point = point, n.marks.point || strings.ContainsAny(text, ".,")
		case math.IsNaN(point):
			n.parsed[id], n.marks.comma = comma, true
		default:
			n.open = append(n.open, int32(id))
		}
		if slices.Contains(codes, n.parsed[id]) {
			n.parsed[id] = math.NaN()
		}
	}
	return n
}

// settleMark reads a column's open cells by the mark that it or the sheet has
// proved, or else by the custom that goes with the separator.
func (r *reader) settleMark(t *table, n *numbers, role role, sheet marks) error {
	if len(n.open) == 0 {
		return nil
	}
	mark, ok := n.marks.settled()
	if n.marks == (marks{}) {
		mark, ok = sheet.settled()
	}
	if !ok {
		var err error
		if mark, err = r.customaryMark(t, n, role, sheet); err != nil {
			return err
		}
	}
	for _, id := range n.open {
		n.parsed[id] = parseNumber(n.values[id], mark)
	}
	return nil
}

func (r *reader) customaryMark(t *table, n *numbers, role role, sheet marks) (byte, error) {
	at := slices.IndexFunc(n.open, func(id int32) bool { return strings.Contains(n.values[id], ",") })
	id := n.open[max(at, 0)]
	example, hasComma := n.values[id], at >= 0
	// Among whole counts, a mark before three digits is likely to separate
	// thousands. It is taken so only where the separator's custom agrees.
	amongWhole := role == roleCount && n.whole
	mark, ok := byte('.'), true
	switch {
	case t.separator == ';':
		mark, ok = ',', hasComma != amongWhole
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
