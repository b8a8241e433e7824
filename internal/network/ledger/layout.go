package ledger

import (
	"math"
	"slices"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/base/wire"
)

// Code describes the stored layout of a settled period's entries. Each name is
// written once, and an entry repeats nothing that it shares with the one before.
func (p *Period) Code(c *wire.Codec) {
	var (
		seen     = make([]string, 0, 4)
		previous *Entry
	)
	wire.Slice(c, &p.Entries, func(e *Entry) {
		shared := previous != nil && !c.Reading() && e.sharesRecord(previous)
		c.Bool(&shared)
		switch {
		case !shared:
			codeTime(c, &e.Time)
			c.String(&e.Trap)
			codeKindAndSource(c, e)
			codeNumber(c, &e.Effort)
			wire.Int(c, &e.Stamp)
		case previous == nil:
			c.Fail()
		case c.Reading():
			*e = *previous
		}
		seen = codeName(c, &e.Name, seen)
		codeValue(c, e)
		previous = e
	})
}

// Bits beside an entry's kind, which format 1 never sets.
const (
	// hasSource says that a source follows.
	hasSource Kind = 1 << 4
	// hasUnknown says that the source ends with the names of unknown fields.
	hasUnknown Kind = 1 << 5
)

func codeKindAndSource(c *wire.Codec, e *Entry) {
	marked := e.Kind
	if e.Source != nil {
		marked |= hasSource
	}
	if e.Source != nil && e.Source.Unknown != "" {
		marked |= hasUnknown
	}
	wire.Int(c, &marked)
	if c.Reading() {
		e.Kind = marked &^ (hasSource | hasUnknown)
	}
	if marked&hasSource == 0 {
		return
	}
	if c.Reading() {
		e.Source = new(ingest.Source)
	}
	c.String(&e.Source.Via)
	c.String(&e.Source.Problem)
	if marked&hasUnknown != 0 {
		c.String(&e.Source.Unknown)
	}
}

func codeTime(c *wire.Codec, t *ingest.Time) {
	wire.Int(c, &t.Seconds)
	wire.Int(c, &t.Nanos)
	c.Bool(&t.Local)
}

// codeName codes a name's place among those seen, or -1 and the name itself.
func codeName(c *wire.Codec, name *string, seen []string) []string {
	place := slices.Index(seen, *name)
	c.Int(&place)
	switch {
	case place < 0:
		c.String(name)
		return append(seen, *name)
	case place >= len(seen):
		c.Fail()
	case c.Reading():
		*name = seen[place]
	}
	return seen
}

// What stands in place of a whole number.
const (
	// otherNumber is followed by a number in eight bytes. That may be a literal null.
	otherNumber = -1
	// anyNull is a null that is not literal. Format 1 has none.
	anyNull = -2
)

// codeNumber codes a whole number in few bytes, and any other in nine.
func codeNumber(c *wire.Codec, x *float64) {
	whole := asWhole(*x)
	c.Int(&whole)
	codeRest(c, whole, x)
}

func codeValue(c *wire.Codec, e *Entry) {
	whole := asWhole(e.Value)
	if e.null() && !e.Literal {
		whole = anyNull
	}
	c.Int(&whole)
	codeRest(c, whole, &e.Value)
	if c.Reading() {
		e.Literal = e.null() && whole != anyNull
	}
}

func asWhole(x float64) int {
	if x >= 0 && x <= math.MaxInt32 && x == math.Trunc(x) {
		return int(x)
	}
	return otherNumber
}

func codeRest(c *wire.Codec, whole int, x *float64) {
	switch {
	case whole == otherNumber:
		c.Float(x)
	case !c.Reading():
	case whole == anyNull && c.Since(2):
		*x = math.NaN()
	case whole >= 0:
		*x = float64(whole)
	default:
		c.Fail()
	}
}
