package plain

import (
	"fmt"
	"math"
	"strconv"
)

// Fixed gives two decimals, as suits a correlation or a coefficient.
func Fixed(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1000:
		return Significant(v)
	case size < 0.005:
		return "0.00" // never "-0.00"
	}
	return strconv.FormatFloat(v, 'f', 2, 64)
}

// PlusMinus gives an estimate with its standard error, each as [Fixed] does.
func PlusMinus(v, standardError float64) string { return Fixed(v) + " ± " + Fixed(standardError) }

// Significant gives three digits and keeps trailing zeros, as suits a column of
// variances.
func Significant(v float64) string {
	size := math.Abs(v)
	switch {
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e7:
		return strconv.FormatFloat(v, 'e', 1, 64)
	}
	// The factor counts 9.996, which rounds to 10.0, among the tens.
	exponent := int(math.Floor(math.Log10(size * 1.0005)))
	return strconv.FormatFloat(v, 'f', max(0, 2-exponent), 64)
}

// Amount gives at most three digits of a value in any units, as suits a dose.
func Amount(x float64) string { return strconv.FormatFloat(Round(x, 3), 'g', 6, 64) }

// Share gives a share of variance as a percentage. Unlike a chance, for which
// there is [Percent], it may be negative.
func Share(share float64) string {
	switch {
	case math.Abs(share) < 0.005:
		return "0%"
	case share < -9.99:
		return "<-999%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// Change gives a shift on the log scale as a percentage with its sign.
func Change(shift float64) string {
	percent := 100 * math.Expm1(min(shift, 20)) // The cap keeps it to eleven digits.
	switch size := math.Abs(percent); {
	case size >= 10:
		return fmt.Sprintf("%+.0f%%", percent)
	case size >= 0.1:
		return fmt.Sprintf("%+.1f%%", percent)
	default:
		return fmt.Sprintf("%+.1g%%", percent)
	}
}

// PValue gives three decimals, and never rounds a p-value to zero.
func PValue(p float64) string {
	if p < 0.001 {
		return "<0.001"
	}
	return fmt.Sprintf("%.3f", p)
}
