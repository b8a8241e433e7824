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
		names    = make([]string, 0, 4)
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
		names = codeName(c, &e.Name, names)
		codeNumber(c, &e.Value)
		previous = e
	})
}

// hasSource is a bit beside an entry's kind, which says that a source follows.
// Format 1 never sets it.
const hasSource Kind = 1 << 4

func codeKindAndSource(c *wire.Codec, e *Entry) {
	marked := e.Kind
	if e.Source != nil {
		marked |= hasSource
	}
	wire.Int(c, &marked)
	if c.Reading() {
		e.Kind = marked &^ hasSource
	}
	if marked&hasSource == 0 {
		return
	}
	if c.Reading() {
		e.Source = new(ingest.Source)
	}
	c.String(&e.Source.Via)
	c.String(&e.Source.Problem)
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

// codeNumber codes a whole number in few bytes, or -1 and any other in eight.
func codeNumber(c *wire.Codec, x *float64) {
	whole := -1
	if *x >= 0 && *x <= math.MaxInt32 && *x == math.Trunc(*x) {
		whole = int(*x)
	}
	c.Int(&whole)
	if whole < 0 {
		c.Float(x)
	} else if c.Reading() {
		*x = float64(whole)
	}
}
