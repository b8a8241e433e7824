package online

import (
	"encoding/binary"
	"encoding/hex"
	"math"

	"github.com/cespare/xxhash/v2"
)

// digest returns the id of a message. It hashes the values rather than their
// JSON, which a backtest never needs. A prediction's species, lead, start and
// levels are left out where the rest of the message fixes them. buffer is memory
// to reuse.
func (f *Forecast) digest(buffer *[]byte) string {
	h := hashed((*buffer)[:0])
	for _, s := range [...]string{f.Site, f.Name, f.Origin, f.Step, f.Unit, f.Model.Kind} {
		h = h.text(s)
	}
	h = h.numbers(float64(f.Model.Order), float64(f.Model.Periods), float64(len(f.Observed)), float64(len(f.Forecasts)))
	for _, o := range f.Observed {
		h = h.text(o.Start).numbers(o.Rate).optional(o.Threshold).text(o.Unit)
		if o.Shown != nil {
			h = h.text(o.Shown.Name).numbers(o.Shown.Factor)
		}
	}
	for _, interval := range f.Forecasts[0].Intervals {
		h = h.numbers(interval.Level)
	}
	for i := range f.Forecasts {
		p := &f.Forecasts[i]
		if p.Lead == 1 {
			h = h.text(p.Species)
		}
		if p.OutOfSeason() {
			h = h.text("out of season")
		}
		h = h.numbers(p.Median, p.Mean).optional(p.Exceedance).optional(p.Threshold)
		for _, interval := range p.Intervals {
			h = h.numbers(interval.Lower, interval.Upper)
		}
	}
	if r := f.Record; r != nil {
		h = h.text("record").numbers(float64(r.Forecasts)).optional(r.Skill)
		for _, c := range r.Coverage {
			h = h.numbers(c.Covered)
		}
	}
	if s := f.Stability; s != nil {
		h = h.text("stability").numbers(s.SpectralRadius, s.InteractionShare, s.Reactivity)
		h = h.numbers(s.SpectralRadiusInterval.Lower, s.SpectralRadiusInterval.Upper)
	}
	if c := f.Coherence; c != nil {
		h = h.text("coherence").numbers(c.R, c.Entropy)
	}
	*buffer = h
	return hex.EncodeToString(binary.BigEndian.AppendUint64(h[:0], xxhash.Sum64(h)))
}

// hashed is the input of a digest.
type hashed []byte

func (h hashed) text(s string) hashed { return append(binary.AppendUvarint(h, uint64(len(s))), s...) }

func (h hashed) numbers(values ...float64) hashed {
	for _, v := range values {
		h = binary.LittleEndian.AppendUint64(h, math.Float64bits(v))
	}
	return h
}

func (h hashed) optional(v *float64) hashed {
	if v == nil {
		return append(h, 0)
	}
	return append(h, 1).numbers(*v)
}
