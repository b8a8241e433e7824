package sheet

import (
	"math"
	"regexp"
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
		separator := digits[len(digits)-4] // It stands before the last three digits.
		whole = strings.ReplaceAll(whole, string(separator), "")
	} else if mark == '.' {
		// The text is already as ParseFloat wants it.
		whole = text
		hasMark = false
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
	point = parseNumber(text, '.')
	switch {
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
