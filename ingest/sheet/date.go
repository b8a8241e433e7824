package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"

	"github.com/forecastd/forecastd/ingest"
)

// dateStyle holds what a date does not say about itself.
type dateStyle struct {
	// order is "dmy", "mdy", "ymd" or "year-week"; empty if nobody has said.
	order    string
	cdc      bool
	from1904 bool
}

// assumption is a set of things that were taken for granted in reading a date.
type assumption uint8

const (
	assumedCentury assumption = 1 << iota
	assumedSerial
	assumedMonth
	assumedWeeks
)

// Errors in dates are worded to follow the cell's text.
var (
	errNotDate   = errors.New("is not a date")
	errNoSuchDay = errors.New("is not a day of the calendar")
	errNoYear    = errors.New("has no year; add a column for it")
	errRange     = errors.New("is a range of days with no year; add a column for it")
	// errOrder is for a date whose day and month are numbers, with no order given.
	errOrder = errors.New("does not say whether the day or the month is first")
	// errYearWeek is for a year and a number that no month has.
	errYearWeek = errors.New("could be a year and a week; if so, use --dates year-week")
)

var (
	// clockPattern has six groups: hour, minute, second, fraction, a or p, and zone.
	clockPattern = `(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?$`
	clockAlone   = regexp.MustCompile(`^(?i)` + clockPattern)
	clockAtEnd   = regexp.MustCompile(`(?i)(?:t|,? (?:at )?)` + clockPattern)
	// dayRange matches June 18-24, whose 24 is no year.
	dayRange    = regexp.MustCompile(`^\pL+\.? \d\d?[-–]\d\d?$|^\d\d?[-–]\d\d? \pL+\.?$`)
	yearAndWeek = regexp.MustCompile(`^(19|20)\d\d[-/_ ]?[0-5]\d$`)
)

func isYearAndWeek(text string) bool { return yearAndWeek.MatchString(text) }

func isClock(text string) bool { return len(text) < 40 && clockAlone.MatchString(text) }

// couldBeDate reports whether some flag would make text a date.
func couldBeDate(text string) bool {
	_, _, err := dateStyle{}.parse(text)
	return !errors.Is(err, errNotDate)
}

// isDate reports whether text can be nothing but a date.
func isDate(text string) bool {
	_, _, err := dateStyle{}.parse(text)
	return (err == nil || errors.Is(err, errOrder)) && !isNumber(text)
}

func lacksYear(text string) bool {
	_, _, err := dateStyle{}.parse(text)
	return errors.Is(err, errNoYear)
}

// parse reads a date, with or without a time of day.
func (s dateStyle) parse(text string) (ingest.Time, assumption, error) {
	if len(text) > 80 || !strings.ContainsFunc(text, unicode.IsDigit) {
		return ingest.Time{}, 0, errNotDate
	}
	// The two ISO forms are the commonest, and need none of the cleaning below.
	if len(text) >= 20 && text[10] == 'T' {
		if t, err := time.Parse(time.RFC3339, text); err == nil {
			return ingest.Instant(t), 0, nil
		}
	}
	if len(text) >= 10 && text[4] == '-' {
		if t, err := ingest.ParseTime(text); err == nil {
			return t, 0, nil
		}
	}
	text = strings.TrimPrefix(width.Fold.String(cleanName(text)), "'")
	var clock []string
	if strings.Contains(text, ":") {
		clock = clockAtEnd.FindStringSubmatch(text)
		if clock == nil {
			return ingest.Time{}, 0, errNotDate
		}
		text = strings.TrimSuffix(text, clock[0])
	}
	day, assumed, err := s.parseDay(text)
	switch {
	case err != nil:
		return ingest.Time{}, 0, err
	case clock == nil:
		return ingest.LocalTime(day), assumed, nil
	}
	t, err := withClock(day, clock)
	return t, assumed, err
}

// withClock adds the groups of clockPattern to a day.
func withClock(day time.Time, clock []string) (ingest.Time, error) {
	hour := atoi(clock[1])
	if half := strings.ToLower(clock[5]); half != "" && hour <= 12 {
		hour %= 12
		if half == "p" {
			hour += 12
		}
	}
	zone := strings.ToUpper(clock[6])
	if offset := strings.TrimLeft(zone, "UTCGM"); offset != "" {
		zone = offset
	} else if zone != "" {
		zone = "Z"
	}
	t, err := ingest.ParseTime(fmt.Sprintf("%sT%02d:%s:%02d.%s0%s", day.Format(time.DateOnly), hour, clock[2], atoi(clock[3]), clock[4], zone))
	if err != nil {
		return t, errors.New("has a time of day that no clock shows")
	}
	return t, nil
}

// atoi reads digits that are known to be few, or none.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// parseDay reads a date with no time of day.
func (s dateStyle) parseDay(text string) (time.Time, assumption, error) {
	whole, fraction, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	if allDigits(whole) {
		// Five digits are a spreadsheet's count of days, from 1927 to 2119.
		if len(whole) == 5 && whole < "80000" && (fraction == "" || allDigits(fraction)) {
			return fromSerial(parseNumber(whole+"."+fraction, '.'), s.from1904), assumedSerial, nil
		}
		if strings.Trim(fraction, "0") == "" {
			return s.parseDigits(whole)
		}
	}
	p, ok := splitDate(text)
	switch {
	case !ok:
		return time.Time{}, 0, errNotDate
	case p.week >= 0:
		return s.parseWeek(p)
	case p.month > 0 && dayRange.MatchString(text):
		return time.Time{}, 0, errRange
	case p.month > 0:
		return s.parseNamed(p)
	case len(p.numbers) == 3:
		return s.parseThree(p.numbers[0], p.numbers[1], p.numbers[2])
	case len(p.numbers) == 2:
		return s.parseTwo(p.numbers[0], p.numbers[1])
	}
	return time.Time{}, 0, errNotDate
}

// parseDigits reads a date with no separators, such as 2015, 040515 or 20150504.
func (s dateStyle) parseDigits(digits string) (time.Time, assumption, error) {
	yearLast := s.order == "dmy" || s.order == "mdy"
	n := len(digits)
	switch {
	case n == 4 && digits >= "1000" && digits < "2200":
		return makeDay(digits, 1, 1)
	case n == 6 && (yearLast || s.order == "ymd"):
		return s.parseThree(digits[:2], digits[2:4], digits[4:])
	case n == 6 && s.order == "year-week":
		return s.parseTwo(digits[:4], digits[4:])
	case n == 6 && yearAndWeek.MatchString(digits):
		return time.Time{}, 0, errYearWeek
	case n == 8:
		day, assumed, err := s.parseThree(digits[:4], digits[4:6], digits[6:])
		if yearLast && (err != nil || day.Year() < 1700 || day.Year() >= 2200) {
			return s.parseThree(digits[:2], digits[2:4], digits[4:])
		}
		return day, assumed, err
	}
	return time.Time{}, 0, errNotDate
}

// parseThree reads a day, a month and a year that are all numbers, in some order.
func (s dateStyle) parseThree(a, b, c string) (time.Time, assumption, error) {
	switch {
	case len(b) > 2:
		return time.Time{}, 0, errNotDate
	case len(c) <= 2 && (len(a) == 4 || len(a) == 2 && s.order == "ymd"):
		return makeDay(a, atoi(b), atoi(c))
	case len(a) > 2 || len(c) != 2 && len(c) != 4:
		return time.Time{}, 0, errNotDate
	case s.order == "dmy":
		return makeDay(c, atoi(b), atoi(a))
	case s.order == "mdy":
		return makeDay(c, atoi(a), atoi(b))
	default:
		return time.Time{}, 0, errOrder
	}
}

// parseTwo reads a year with a month, a week or a day of the year.
func (s dateStyle) parseTwo(a, b string) (time.Time, assumption, error) {
	if len(b) == 4 {
		a, b = b, a
	}
	n := atoi(b)
	switch {
	case len(a) <= 2 && len(b) <= 2:
		return time.Time{}, 0, errNoYear
	case len(a) != 4 || len(b) > 3:
		return time.Time{}, 0, errNotDate
	case len(b) == 3:
		day, err := dayOfYear(atoi(a), n)
		return day, 0, err
	case s.order == "year-week":
		day, err := s.weekStart(atoi(a), n)
		return day, assumedWeeks, err
	case n > 12 && n <= 53:
		return time.Time{}, 0, errYearWeek
	default:
		day, _, err := makeDay(a, n, 1)
		return day, assumedMonth, err
	}
}

// parseNamed reads a date whose month is a word.
func (s dateStyle) parseNamed(p dateTokens) (time.Time, assumption, error) {
	n := p.numbers
	switch {
	case len(n) == 1 && len(n[0]) == 4:
		return makeDay(n[0], p.month, 1)
	case len(n) == 1 && len(n[0]) <= 2:
		return time.Time{}, 0, errNoYear
	case len(n) != 2:
		return time.Time{}, 0, errNotDate
	case len(n[0]) == 4 || s.order == "ymd" && len(n[1]) <= 2:
		return makeDay(n[0], p.month, atoi(n[1]))
	default:
		return makeDay(n[1], p.month, atoi(n[0]))
	}
}

// parseWeek reads 2015-W21, 2015-W21-2 and week 21 2015.
func (s dateStyle) parseWeek(p dateTokens) (time.Time, assumption, error) {
	n := p.numbers
	weekday := 1
	switch {
	case p.month > 0 || p.week > 1 || len(n) <= p.week:
		return time.Time{}, 0, errNotDate
	case len(n) == 1:
		return time.Time{}, 0, errNoYear
	case len(n) == 3 && p.week == 1:
		weekday = atoi(n[2])
	}
	// The week and the year are the first two numbers, in either order.
	week, year := n[p.week], n[1-p.week]
	if len(year) != 4 || weekday < 1 || weekday > 7 || len(n) == 3 && p.week == 0 {
		return time.Time{}, 0, errNotDate
	}
	day, err := s.weekStart(atoi(year), atoi(week))
	return day.AddDate(0, 0, weekday-1), assumedWeeks, err
}
