package wire_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/forecastd/forecastd/internal/base/wire"
)

// sample has a field of every kind.
type sample struct {
	Unsigned uint64
	Signed   int
	Small    int8
	On       bool
	Float    float64
	Floats   []float64
	Single   float32
	Singles  [2]float32
	Text     string
	Raw      []byte
	Names    []string
}

func (s *sample) code(c *wire.Codec) {
	c.Uint64(&s.Unsigned)
	c.Int(&s.Signed)
	wire.Int(c, &s.Small)
	c.Bool(&s.On)
	c.Float(&s.Float)
	c.Floats(&s.Floats)
	c.Single(&s.Single)
	c.Singles(s.Singles[:])
	c.String(&s.Text)
	c.Bytes(&s.Raw)
	wire.Slice(c, &s.Names, c.String)
}

var known = sample{300, -2, 1, true, 1, []float64{-2}, 1, [2]float32{0.5, -2}, "ü", []byte{7}, []string{"a", ""}}

// knownBytes follows from the definitions of varints and of IEEE 754. Stores hold this layout, so it may never change.
const knownBytes = "\xac\x02" + "\x03" + "\x02" + "\x01" +
	"\x00\x00\x00\x00\x00\x00\xf0\x3f" + "\x01\x00\x00\x00\x00\x00\x00\x00\xc0" +
	"\x00\x00\x80\x3f" + "\x00\x00\x00\x3f\x00\x00\x00\xc0" +
	"\x02\xc3\xbc" + "\x01\x07" + "\x02\x01a\x00"

func TestLayoutIsFixed(t *testing.T) {
	if got := wire.Append([]byte("before"), known.code); string(got) != "before"+knownBytes {
		t.Errorf("wrote %q", got)
	}
	var got sample
	if err := wire.Read([]byte(knownBytes), got.code); err != nil || !reflect.DeepEqual(got, known) {
		t.Errorf("read %+v, %v", got, err)
	}
}

func TestIntegersAreTheStandardVarints(t *testing.T) {
	for _, n := range []int64{0, -1, 1, 63, 64, -64, -65, math.MaxInt64, math.MinInt64} {
		data := wire.Append(nil, func(c *wire.Codec) { wire.Int(c, &n) })
		var back int64
		err := wire.Read(data, func(c *wire.Codec) { wire.Int(c, &back) })
		if err != nil || back != n || !bytes.Equal(data, binary.AppendVarint(nil, n)) {
			t.Errorf("%d is % x, and reads as %d, %v", n, data, back, err)
		}
	}
}

func TestFloatsKeepEveryBit(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1), math.SmallestNonzeroFloat64, 0.1} {
		var back float64
		err := wire.Read(wire.Append(nil, func(c *wire.Codec) { c.Float(&x) }), func(c *wire.Codec) { c.Float(&back) })
		if err != nil || math.Float64bits(back) != math.Float64bits(x) {
			t.Errorf("%v reads as %v, %v", x, back, err)
		}
	}
}

func TestRecordOfAnyOtherLengthIsMalformed(t *testing.T) {
	longer := []byte(knownBytes + "\x00")
	for n := range len(longer) + 1 {
		err := wire.Read(longer[:n], new(sample).code)
		if n != len(knownBytes) && !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%d of %d bytes: %v", n, len(knownBytes), err)
		}
	}
}

func TestLengthPastTheRecordAllocatesNothing(t *testing.T) {
	var list []string
	err := wire.Read(binary.AppendUvarint(nil, 1<<60), func(c *wire.Codec) { wire.Slice(c, &list, c.String) })
	if !errors.Is(err, wire.ErrMalformed) || list != nil {
		t.Errorf("%d elements, %v", len(list), err)
	}
}

func TestValuesAfterAFailureReadAsZero(t *testing.T) {
	got := known
	err := wire.Read([]byte(knownBytes), func(c *wire.Codec) {
		c.Fail()
		got.code(c)
	})
	if !errors.Is(err, wire.ErrMalformed) || fmt.Sprint(got) != fmt.Sprint(sample{}) {
		t.Errorf("read %+v, %v", got, err)
	}
}
