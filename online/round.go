package online

import (
	"math"
	"strconv"
)

// digits is the number of significant digits of a published rate. More would
// only lengthen messages.
const digits = 6

// decimals returns the number of decimal places, up to 15, that give x its
// digits, and 10 to that power. It reports false if x is too large or too small
// to be written so.
func decimals(x float64) (places int, power float64, ok bool) {
	if !(x >= 1e-9 && x < 1e6) {
		return 0, 0, false
	}
	// 1233/4096 is log₁₀ 2, so the binary exponent gives the decimal one or one less.
	places = digits - 1 - (int(math.Float64bits(x)>>52)-1023)*1233>>12
	// One less where that reaches 1e6. A branch here would be mispredicted a third of the time.
	places -= int((math.Float64bits(1e6) - 1 - math.Float64bits(x*powersOfTen[places])) >> 63)
	return places, powersOfTen[places], true
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// roundRate rounds x, which is not negative, to its significant digits.
func roundRate(x float64) float64 {
	if _, power, ok := decimals(x); ok {
		return float64(int64(x*power+0.5)) / power
	}
	if x == 0 {
		return 0
	}
	return roundDigits(x, digits)
}

func roundDigits(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // It reads its own output.
	return rounded
}

// roundShare rounds a probability or another number of about that size. Adding
// zero turns −0 into 0.
func roundShare(x float64) float64 { return math.RoundToEven(x*1e6)/1e6 + 0 }
