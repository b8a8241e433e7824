package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// notef gives a notice, unless it has been given already.
func (r *reader) notef(format string, args ...any) {
	notice := fmt.Sprintf(format, args...)
	if !slices.Contains(r.notices, notice) {
		r.notices = append(r.notices, notice)
	}
}

const badRowsListed = 100

// reject records a bad row with everything that is wrong in it.
func (r *reader) reject(line int, faults ...string) {
	r.badRows++
	if r.badRows <= badRowsListed || r.cfg.Sheet.SkipBad {
		file := r.File
		if r.tab != "" {
			file += "[" + r.tab + "]"
		}
		r.bad = append(r.bad, fmt.Sprintf("%s:%d: %s", file, line, strings.Join(faults, "; ")))
	}
}

// lineSet counts rows of one kind for a notice, and remembers the first few.
type lineSet struct {
	n, last int
	first   []int
}

func (s *lineSet) add(line int) {
	if line == s.last {
		return // Another cell of the same row.
	}
	s.last = line
	s.n++
	if len(s.first) < 3 && !slices.Contains(s.first, line) {
		s.first = append(s.first, line)
	}
}

// noteLines gives a notice if the set has any rows. The format takes them as
// "2 rows (lines 5, 9)".
func (r *reader) noteLines(s lineSet, format string, args ...any) {
	if s.n == 0 {
		return
	}
	slices.Sort(s.first)
	var lines []string
	for _, line := range s.first {
		lines = append(lines, strconv.Itoa(line))
	}
	where := plain.Plural(len(lines), "line")
	if s.n > len(lines) && len(lines) > 1 {
		lines = append(lines, "...")
	}
	if r.tab != "" {
		where = "worksheet " + quote(r.tab) + ", " + where
	}
	rows := fmt.Sprintf("%s (%s %s)", plain.Count(s.n, "row"), where, strings.Join(lines, ", "))
	r.notef(format, append([]any{rows}, args...)...)
}

// quote returns users' text for a message, cut to a readable length.
func quote(text string) string {
	text = strings.TrimSuffix(text, storedNumber)
	if short := fmt.Sprintf("%.60s", text); short != text {
		return strconv.Quote(short) + "..."
	}
	return strconv.Quote(text)
}

func list(items []string) string { return plain.List(items, 20) }
