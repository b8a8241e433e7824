package plain

import (
	"fmt"
	"strconv"
)

// Rate rounds a rate to the digits that matter in the field.
func Rate(x float64) string {
	switch {
	case x == 0:
		return "0"
	case x < 0.001:
		return "<0.001"
	case x < 9.95:
		return strconv.FormatFloat(x, 'g', 2, 64)
	case x < 1e9:
		return strconv.FormatFloat(x, 'f', 0, 64)
	default:
		return strconv.FormatFloat(x, 'e', 1, 64)
	}
}

// Percent never rounds a share to a certainty that it is not.
func Percent(share float64) string {
	switch {
	case share > 0 && share < 0.01:
		return "<1%"
	case share > 0.99 && share < 1:
		return ">99%"
	default:
		return fmt.Sprintf("%.0f%%", 100*share)
	}
}

// Chance words a forecast's probability. No forecast is certain, even where its
// probability has been rounded to 1.
func Chance(probability float64) string { return Percent(min(probability, 0.999)) }

// Round keeps the given number of significant digits.
func Round(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // It reads what it wrote.
	return x
}
