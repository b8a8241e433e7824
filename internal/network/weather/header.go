package weather

import (
	"cmp"
	"math/bits"

	"github.com/forecastd/forecastd/internal/base/wire"
)

// Header is a [Record] without its days, which are stored apart from it.
type Header struct {
	own, fed layer
	cover    Cover
}

// A layer describes a station's days from one source. The zero value has none.
type layer struct {
	id          string
	first, last Date
	digest      uint64
}

func layerOf(s *Station) layer {
	if s == nil {
		return layer{}
	}
	return layer{s.ID, s.first, s.Last(), s.Digest(s.Last())}
}

// Header returns the record's header.
func (r Record) Header() Header { return Header{layerOf(r.Own), layerOf(r.Fed), r.Cover} }

// Days returns the record's days as they are stored. The caller must not change them.
func (r Record) Days() (own, fed []byte) {
	if r.Own != nil {
		own = r.Own.readings
	}
	if r.Fed != nil {
		fed = r.Fed.readings
	}
	return own, fed
}

// Record joins the header to what [Record.Days] returned, and reports whether they
// belong together.
func (h Header) Record(own, fed []byte) (r Record, whole bool) {
	r = Record{newStation(h.own.id, h.own.first, own), newStation(h.fed.id, h.fed.first, fed), h.cover}
	return r, r.Header() == h
}

// Summary returns the station's summary.
func (h Header) Summary() Summary {
	own, fed := cmp.Or(h.own, h.fed), cmp.Or(h.fed, h.own)
	return Summary{
		ID: own.id, First: min(own.first, fed.first), Last: max(own.last, fed.last),
		Own: h.own != layer{}, Fed: h.fed != layer{}, Cover: h.cover,
		Digest: h.own.digest ^ bits.RotateLeft64(h.fed.digest, 1),
	}
}

// Code writes or reads the header.
func (h *Header) Code(c *wire.Codec) {
	for _, l := range []*layer{&h.own, &h.fed} {
		c.String(&l.id)
		wire.Int(c, &l.first)
		wire.Int(c, &l.last)
		c.Uint64(&l.digest)
	}
	c.Float(&h.cover.Latitude)
	c.Float(&h.cover.Longitude)
	wire.Int(c, &h.cover.Since)
	wire.Int(c, &h.cover.Fetched)
}
