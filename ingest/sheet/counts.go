package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forecastd/forecastd/internal/base/plain"
)

// findCounts looks for the one column of counts of a long sheet, or the many of a wide one.
func (r *reader) findCounts(l *layout) error {
	settings := &r.cfg.Sheet
	if settings.RowPerInsect {
		if l.asked[roleCount] || l.wide != "" {
			return errors.New("with --row-per-insect no column holds counts; drop it, or drop --wide and --column count")
		}
		l.roles[roleCount] = nil
		l.give(roleCount, suppliedColumn("Count", roleCount, "1"))
		return nil
	}
	if l.has(roleCount) {
		return nil
	}
	for _, c := range l.free(couldCount) {
		c.noCount = l.whyNoCount(c)
	}
	numeric := l.free(func(c *column) bool {
		return couldCount(c) && !isPlace(c) && !isMeasure(c) && (c.mostly(isNumber) || len(c.sample) == 0 && isBinomial(c.header))
	})
	if err := l.findTiers(numeric); err != nil || l.has(roleCount) {
		return err
	}
	if l.wide == "" {
		l.wide = l.evidentlyWide(numeric)
		if err := l.checkRivals(numeric); err != nil {
			return err
		}
	}
	switch l.wide {
	case "":
		return r.findOneCount(l, numeric)
	case "dates":
		l.give(roleCount, l.free(func(c *column) bool { return couldBeDate(c.header) })...)
	case "species":
		l.give(roleCount, l.withoutSum(l.free(func(c *column) bool { return couldCount(c) && !isPlace(c) && !isMeasure(c) }))...)
	default:
		l.give(roleCount, l.withoutSum(l.free(couldCount))...)
	}
	if settings.Cumulative && !l.has(roleCount) {
		l.give(roleCount, l.free(func(c *column) bool { return saysCumulative(c.header) && c.mostly(isNumber) })...)
	}
	if !l.has(roleCount) {
		return fmt.Errorf("no column is left to hold the counts of %s; list them with --column count=HEADER; %s%s", l.wide, l.headers(), l.whyNotCounts())
	}
	return nil
}

// findOneCount gives the role to the first kind of column that a long sheet has.
func (r *reader) findOneCount(l *layout, numeric []*column) error {
	running := func(c *column) bool { return saysCumulative(c.header) && c.mostly(isNumber) }
	// Moths is the count only if nothing else could be.
	named := func(c *column) bool {
		return c.role == roleCount && (c.rank < rankOrganism || len(numeric) == 1) && c.noCount == "" && !running(c)
	}
	// CM total is the count only if no other numbers could be, or could tell its rows apart.
	parted := slices.ContainsFunc(l.differing(func(r *row) string { return cellsOf(r, l.labelColumns()) }), func(c *column) bool {
		return c.mostly(isNumber) && !soundsLikeCount(c) && !running(c)
	})
	sole := func(c *column) bool {
		return !parted && !slices.ContainsFunc(numeric, func(other *column) bool { return other != c && !running(other) })
	}
	kinds := []func(*column) bool{
		func(c *column) bool { return r.cfg.Sheet.Cumulative && running(c) },
		func(c *column) bool { return named(c) && len(c.sample) > 0 },
		func(c *column) bool { return soundsLikeCount(c) && !running(c) && sole(c) },
		running,
		// One that is empty so far may yet be filled, unless it would only stand in for a doubtful one.
		func(c *column) bool {
			return named(c) && len(l.free(func(c *column) bool { return c.role == roleCount && c.noCount != "" })) == 0
		},
	}
	for _, kind := range kinds {
		for _, c := range l.free(func(c *column) bool { return c.role != roleCount && kind(c) }) {
			c.meaning = meaning{roleCount, rankWords}
		}
		if err := l.pick(roleCount, kind); err != nil {
			return fmt.Errorf("%w; repeat the flag to add columns up, or use --wide species", err)
		}
		if l.has(roleCount) {
			r.noteParts(l, numeric)
			return nil
		}
	}
	return fmt.Errorf("no column is known to hold the counts; name one with --column count=HEADER, "+
		"or use --wide species, --wide traps or --wide sites if each has its own column, or --row-per-insect if each row is one insect; %s%s",
		l.headers(), l.whyNotCounts())
}

// noteParts tells of the columns that a long sheet's count is the sum of.
func (r *reader) noteParts(l *layout, numeric []*column) {
	total := l.roles[roleCount][0]
	parts := slices.DeleteFunc(slices.Clone(numeric), func(c *column) bool { return c == total })
	if below, above := l.compareWithSum(total, parts); len(parts) > 1 && len(total.sample) > 0 && below+above == 0 {
		r.notef("column %s is the sum of %s; to keep them apart, use --wide species or --wide traps", total.label(), labels(parts))
	}
}

// couldCount reports whether a column could be one of a wide sheet's counts.
// Culex species may be, and so may Orchard.
func couldCount(c *column) bool {
	vagueCount := c.role == roleCount && !isPlainCount(c)
	guessedSpecies := c.role == roleSpecies && c.rank >= rankWords
	noSureRole := c.role == "" || vagueCount || guessedSpecies || isPlace(c)
	return c.header != "" && noSureRole && !c.filters && !isAside(words(c.header)) && c.noCount == ""
}

// isPlainCount reports whether a header, such as Count or Catch, can mean nothing
// but the row's count. N may be a trap, and Number a row's.
func isPlainCount(c *column) bool { return c.role == roleCount && c.rank < meanings["number"].rank }

// isPlace reports whether a column of numbers is headed by a kind of place,
// which may be a trap's name as well as the word for a site.
func isPlace(c *column) bool {
	return c.role == roleSite && c.rank >= meanings["orchard"].rank && c.mostly(isNumber)
}

// isMeasure reports whether a header, such as Leaf area, rules out a species.
// Picnic area may still be a trap.
func isMeasure(c *column) bool { return anyIn(words(c.header), measureWords) }

// soundsLikeCount reports whether a column of numbers is headed as CM total is.
func soundsLikeCount(c *column) bool {
	w := words(c.header)
	derived := anyIn(w, asideWords) || anyIn(w, measureWords) || anyIn(w, rateWords) || anyIn(w, effortWords) || anyIn(w, looseAsideWords)
	return (c.role == "" || c.role == roleCount) && anyIn(w, catchWords) && !derived && c.noCount == "" && c.mostly(isNumber)
}

// saysCumulative reports whether a header is that of a running total of catches.
func saysCumulative(header string) bool {
	w := words(header)
	phrase := strings.Join(w, " ")
	weather := anyIn(w, weatherWords) || degreeDays.MatchString(phrase)
	return cumulativePhrase.MatchString(phrase) && !weather && !anyIn(w, effortWords) && !anyIn(w, rateWords)
}

// checkCumulative refuses counts that are headed as running totals, or add up another column.
func (r *reader) checkCumulative(l *layout) error {
	if r.cfg.Sheet.Cumulative || r.trusts(doubtRisingCounts) {
		return nil
	}
	counts := l.roles[roleCount]
	const advice = "read it so with --cumulative, or as catches with --trust " + doubtRisingCounts
	if at := slices.IndexFunc(counts, func(c *column) bool { return saysCumulative(c.header) }); at >= 0 {
		return fmt.Errorf("column %s is headed as a running total; %s", counts[at].label(), advice)
	}
	if len(counts) > 1 || l.clean {
		return nil
	}
	if catches := l.free(func(c *column) bool { return l.accumulates(counts[0], c) }); len(catches) > 0 {
		return fmt.Errorf("column %s is the running total of %s; %s", counts[0].label(), catches[0].label(), advice)
	}
	return nil
}

// evidentlyWide returns what the columns of numbers stand for, if all their
// headers show it.
func (l *layout) evidentlyWide(numeric []*column) string {
	if len(numeric) == 0 || slices.ContainsFunc(numeric, func(c *column) bool { return c.role != "" }) {
		return ""
	}
	headers := headersOf(numeric)
	headedAsCounts := l.free(func(c *column) bool { return c.role == roleCount && len(c.sample) > 0 })
	switch {
	case !l.has(roleTrap) && every(headers, numberedTrap.MatchString):
		return "traps"
	case !l.has(roleSpecies) && areBinomials(headers) && (len(numeric) > 1 || len(headedAsCounts) == 0):
		return "species"
	}
	return ""
}

// checkRivals refuses to guess that a sheet is wide if that would pass over a
// column headed as its count, unless that column is evidently the total of the others.
func (l *layout) checkRivals(numeric []*column) error {
	if l.wide == "" {
		return nil
	}
	for _, rival := range l.free(func(c *column) bool { return soundsLikeCount(c) && !saysCumulative(c.header) }) {
		below, above := l.compareWithSum(rival, numeric)
		// Beside many species, a total may be of one genus or of more than are listed.
		if len(numeric) == 1 && below+above > 0 || isPlainCount(rival) && 2*below > len(l.sample) {
			return fmt.Errorf("the counts could be in column %s or in %s; choose with --column count=HEADER or --wide %s",
				rival.label(), labels(numeric), l.wide)
		}
	}
	return nil
}

// whyNotCounts returns, to end a message, why columns were not taken for counts.
func (l *layout) whyNotCounts() string {
	var reasons []string
	// Beside a long sheet's count, only a column headed as one was in question.
	settled := l.has(roleCount) && l.wide == ""
	for _, c := range l.free(func(c *column) bool { return c.noCount != "" && (!settled || c.role == roleCount) }) {
		reasons = append(reasons, c.label()+" "+c.noCount)
	}
	if len(reasons) == 0 {
		return ""
	}
	return " (" + plain.List(reasons, 6) + ")"
}

func headersOf(columns []*column) []string {
	headers := make([]string, len(columns))
	for i, c := range columns {
		headers[i] = c.header
	}
	return headers
}

// every reports whether there are items, and all pass a test.
func every[T any](items []T, test func(T) bool) bool {
	return len(items) > 0 && !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}
