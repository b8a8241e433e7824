// Package fastmath holds an exponential and a logarithm that are good to 1e-10.
//
// An update of three species takes some 700 of them. With package math's in
// their place, the whole backtest command takes about a fifth more CPU time, and
// an update is no longer 80 times cheaper than statsmodels' (docs/performance.md).
// Use package math wherever a call is not made for each count or quantile.
//
// Both look up a nearby value in a table and correct it with a cubic, after Tang
// (1989, 1990), ACM Transactions on Mathematical Software.
package fastmath

import "math"

// A float64 is (1 + fraction)·2^(exponent − exponentBias).
const (
	fractionBits = 52
	fractionMask = 1<<fractionBits - 1
	exponentBias = 1023
)

const (
	tableBits = 7
	tableSize = 1 << tableBits
)

var (
	// expTable holds the bits of 2^(i/tableSize).
	expTable [tableSize]uint64
	// logTable holds 1/c and ln c for the middle c of each part of [1, 2).
	logTable [tableSize]struct{ inverse, log float64 }
)

func init() {
	for i := range tableSize {
		expTable[i] = math.Float64bits(math.Exp2(float64(i) / tableSize))
		middle := 1 + (float64(i)+0.5)/tableSize
		logTable[i].inverse, logTable[i].log = 1/middle, math.Log(middle)
	}
}

// Exp returns e^x for x from −700 to 700. Beyond that its result means nothing.
//
//	e^x = 2^(k/tableSize)·e^r,  with k whole and r small
func Exp(x float64) float64 {
	// A sum this large has no bits to spare for a fraction, so it holds k in its lowest.
	const large = 1.5 * (1 << fractionBits)
	sum := x*(tableSize/math.Ln2) + large
	k := math.Float64bits(sum)
	r := x - (sum-large)*(math.Ln2/tableSize)
	// The whole part of k/tableSize is added to the exponent.
	return math.Float64frombits(expTable[k%tableSize]+k/tableSize<<fractionBits) * (1 + r + r*r*(0.5+r*(1.0/6)))
}

// Log returns ln x for a finite x above 1e-300. Otherwise its result means nothing.
//
//	ln x = n·ln 2 + ln c + ln(1 + r),  where x = 2^n·c·(1 + r) and r is small
func Log(x float64) float64 {
	bits := math.Float64bits(x)
	c := &logTable[bits>>(fractionBits-tableBits)%tableSize]
	r := math.Float64frombits(bits&fractionMask|exponentBias<<fractionBits)*c.inverse - 1
	return float64(int(bits>>fractionBits)-exponentBias)*math.Ln2 + c.log + r + r*r*(r*(1.0/3)-0.5)
}
