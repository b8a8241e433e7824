package online

import (
	"math"
	"strconv"
)

// rateDigits is the number of significant digits of a published rate. More
// would only lengthen messages.
const rateDigits = 6

// roundRate rounds x, which is not negative, to its significant digits.
func roundRate(x float64) float64 {
	if x == 0 {
		return 0
	}
	if !(x >= 1e-9 && x < 1e6) {
		return roundDigits(x, rateDigits)
	}
	// These powers of ten are exact, so the quotient prints with no further digits.
	power := 1.0
	if x < 100 {
		power = 1e4
	} else if x < 1e4 {
		power = 100
	}
	for x*power < 1e5 {
		power *= 10
	}
	return math.RoundToEven(x*power) / power
}

// roundDigits rounds a number of any size, by way of its text.
func roundDigits(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // It reads its own output.
	return rounded
}

// roundShare rounds a probability, or another number of about that size, to six places.
func roundShare(x float64) float64 { return unsignedZero(math.RoundToEven(x*1e6) / 1e6) }

// unsignedZero turns −0, which JSON would show with its sign, into 0.
func unsignedZero(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}
