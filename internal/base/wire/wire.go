// Package wire is the binary encoding of stored records. A type describes its
// layout once, in a method that takes a *Codec, and that method both writes and
// reads it.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
)

// ErrMalformed is the error of a record that does not match its layout.
var ErrMalformed = errors.New("malformed record")

// Codec writes the values that it is shown, or reads into them.
type Codec struct {
	buf     []byte
	reading bool
	failed  bool
	// format is that of the record being read.
	format int
}

// Append appends the record that layout describes to dst.
func Append(dst []byte, layout func(*Codec)) []byte {
	c := Codec{buf: dst}
	layout(&c)
	return c.buf
}

// Read fills the values that layout describes from data in the newest format.
func Read(data []byte, layout func(*Codec)) error { return ReadFormat(math.MaxInt, data, layout) }

// ReadFormat is [Read] for data in the given format.
func ReadFormat(format int, data []byte, layout func(*Codec)) error {
	c := Codec{buf: data, reading: true, format: format}
	layout(&c)
	if c.failed || len(c.buf) > 0 {
		return ErrMalformed
	}
	return nil
}

// Reading reports whether values are being filled in.
func (c *Codec) Reading() bool { return c.reading }

// Since reports whether the record has what came with a format. One that is
// being written has everything.
func (c *Codec) Since(format int) bool { return !c.reading || c.format >= format }

// Fail marks the record being read as malformed. Later values read as zero.
func (c *Codec) Fail() { c.failed, c.buf = true, nil }

// Uint64 codes an unsigned integer.
func (c *Codec) Uint64(v *uint64) {
	if !c.reading {
		c.buf = binary.AppendUvarint(c.buf, *v)
		return
	}
	u, n := binary.Uvarint(c.buf)
	*v = u
	if n <= 0 {
		c.Fail()
		return
	}
	c.buf = c.buf[n:]
}

// Int codes a signed integer of any size. It is first mapped to an unsigned one
// as 0, -1, 1, -2, ... to 0, 1, 2, 3, ..., so that small ones of either sign are short.
func Int[T ~int | ~int8 | ~int16 | ~int32 | ~int64](c *Codec, v *T) {
	u := uint64(int64(*v)<<1) ^ uint64(int64(*v)>>63)
	c.Uint64(&u)
	if c.reading {
		*v = T(int64(u>>1) ^ -int64(u&1))
	}
}

// Int codes an int.
func (c *Codec) Int(v *int) { Int(c, v) }

// Bool codes a switch.
func (c *Codec) Bool(v *bool) {
	var u uint64
	if *v {
		u = 1
	}
	c.Uint64(&u)
	if c.reading {
		*v = u != 0
	}
}

// Float codes a number exactly, in eight bytes.
func (c *Codec) Float(v *float64) {
	switch {
	case !c.reading:
		c.buf = binary.LittleEndian.AppendUint64(c.buf, math.Float64bits(*v))
	case len(c.buf) < 8:
		*v = 0
		c.Fail()
	default:
		*v = math.Float64frombits(binary.LittleEndian.Uint64(c.buf))
		c.buf = c.buf[8:]
	}
}

// Floats codes a list of numbers with its length.
func (c *Codec) Floats(v *[]float64) {
	n := c.length(len(*v))
	if c.reading {
		*v = make([]float64, n)
	}
	for i := range *v {
		c.Float(&(*v)[i])
	}
}

// Single codes a single-precision number exactly, in four bytes.
func (c *Codec) Single(v *float32) {
	switch {
	case !c.reading:
		c.buf = binary.LittleEndian.AppendUint32(c.buf, math.Float32bits(*v))
	case len(c.buf) < 4:
		*v = 0
		c.Fail()
	default:
		*v = math.Float32frombits(binary.LittleEndian.Uint32(c.buf))
		c.buf = c.buf[4:]
	}
}

// Singles codes single-precision numbers whose count both sides know.
func (c *Codec) Singles(v []float32) {
	buf := c.buf
	switch {
	case !c.reading:
		for _, x := range v {
			buf = binary.LittleEndian.AppendUint32(buf, math.Float32bits(x))
		}
	case len(buf) < 4*len(v):
		clear(v)
		c.Fail()
		return
	default:
		for i := range v {
			v[i] = math.Float32frombits(binary.LittleEndian.Uint32(buf))
			buf = buf[4:]
		}
	}
	c.buf = buf
}

// String codes text.
func (c *Codec) String(v *string) {
	n := c.length(len(*v))
	if c.reading {
		*v = string(c.buf[:n])
		c.buf = c.buf[n:]
	} else {
		c.buf = append(c.buf, *v...)
	}
}

// Bytes codes raw bytes. Those read are a part of the record, not a copy.
func (c *Codec) Bytes(v *[]byte) {
	n := c.length(len(*v))
	if c.reading {
		*v = c.buf[:n]
		c.buf = c.buf[n:]
	} else {
		c.buf = append(c.buf, *v...)
	}
}

// Slice codes a list with its length. Each element must take at least a byte.
func Slice[T any](c *Codec, v *[]T, element func(*T)) {
	n := c.length(len(*v))
	if c.reading {
		*v = nil
		if n > 0 {
			*v = make([]T, n)
		}
	}
	for i := range *v {
		element(&(*v)[i])
	}
}

// length codes a length, refusing one longer than the bytes that remain.
func (c *Codec) length(n int) int {
	u := uint64(n)
	c.Uint64(&u)
	if c.reading && u > uint64(len(c.buf)) {
		c.Fail()
		return 0
	}
	return int(u)
}
