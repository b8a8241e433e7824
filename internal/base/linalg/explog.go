package linalg

import "math"

// A forecast takes some hundreds of exponentials and logarithms. These are good
// to 1e-10, and several times faster than package math's.

const tableSize = 128

var (
	expTable [tableSize]uint64 // the bits of 2^(i/tableSize)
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
func Exp(x float64) float64 {
	// Adding 1.5·2⁵² rounds to a whole number k, and leaves it in the low bits.
	k := x*(tableSize/math.Ln2) + 0x1.8p52
	bits := math.Float64bits(k)
	r := x - (k-0x1.8p52)*(math.Ln2/tableSize)
	return math.Float64frombits(expTable[bits%tableSize]+bits/tableSize<<52) * (1 + r + r*r*(0.5+r*(1.0/6)))
}

// Log returns ln x for a finite x above 1e-300. Otherwise its result means nothing.
func Log(x float64) float64 {
	bits := math.Float64bits(x)
	t := &logTable[bits>>45%tableSize]
	r := math.Float64frombits(bits&(1<<52-1)|1023<<52)*t.inverse - 1
	return float64(int(bits>>52)-1023)*math.Ln2 + t.log + r + r*r*(r*(1.0/3)-0.5)
}
