package weather

import (
	"bytes"
	"encoding/binary"
	"math"
)

// readings holds successive days as they are kept, in memory and in the store. A
// day is three little-endian int16: the minimum and maximum in hundredths of a
// degree, and rain in tenths of a millimetre. Files and messages both pass through
// this form, so both give the same sums.
type readings []byte

const (
	dayBytes      = 6
	absent        = math.MinInt16
	perDegree     = 100
	perMillimetre = 10
)

var unknownDay = pack(Unknown(0))

func unknownReadings(days int) readings { return bytes.Repeat(unknownDay[:], days) }

func (r readings) days() int { return len(r) / dayBytes }

func (r readings) slice(from, to int) readings { return r[from*dayBytes : to*dayBytes] }

func (r readings) isUnknown(at int) bool { return [dayBytes]byte(r.slice(at, at+1)) == unknownDay }

func (r readings) day(at int, date Date) Day {
	packed := r.slice(at, at+1)
	return Day{date, fromFixed(packed[0:], perDegree), fromFixed(packed[2:], perDegree), fromFixed(packed[4:], perMillimetre)}
}

func (r readings) set(at int, day Day) {
	packed := pack(day)
	copy(r.slice(at, at+1), packed[:])
}

func pack(day Day) (packed [dayBytes]byte) {
	putFixed(packed[0:], day.Min, perDegree)
	putFixed(packed[2:], day.Max, perDegree)
	putFixed(packed[4:], day.Rain, perMillimetre)
	return packed
}

func putFixed(dst []byte, value, scale float64) {
	fixed := int16(absent)
	if !math.IsNaN(value) {
		fixed = int16(math.Round(value * scale))
	}
	binary.LittleEndian.PutUint16(dst, uint16(fixed))
}

func fromFixed(src []byte, scale float64) float64 {
	fixed := int16(binary.LittleEndian.Uint16(src))
	if fixed == absent {
		return math.NaN()
	}
	return float64(fixed) / scale
}

// kept returns the day to the precision that is kept.
func (d Day) kept() Day {
	packed := pack(d)
	return readings(packed[:]).day(0, d.Date)
}
